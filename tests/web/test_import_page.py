import pytest
from playwright.sync_api import expect

from tests.builders import anonymised, encoded, on, zipped
from tests.service.test_imports import visit
from tests.web.browser import new_page

pytestmark = pytest.mark.slow


def test_a_folder_is_proposed_corrected_and_imported(browser, service, tmp_path):
    first, second = (encoded(visit("DROP-A", day, 2, on_from=2)) for day in (0, 2))
    (tmp_path / "2024").mkdir()
    (tmp_path / "2024" / "first.json").write_bytes(first)
    (tmp_path / "unnamed.json").write_bytes(encoded(anonymised(visit("DROP-X"))))
    (tmp_path / "report.pdf").write_bytes(b"%PDF-1.4")
    members = {"a": second, "again": first, "b": encoded(visit("DROP-B")), "cut": first[:700]}
    (tmp_path / "old.zip").write_bytes(zipped(members))
    page = new_page(browser, service, service.browser("clinician"), timezone_id="Europe/Berlin")

    def patients():
        found = service.http.get("/patients", params={"search": "DROP-"}).json()["items"]
        return {each["code"]: each for each in found}

    page.goto("/")
    page.get_by_role("link", name="Import a folder").click()
    page.locator("#folder input").set_input_files(tmp_path)
    a = page.get_by_role("group", name="DROP-A")
    expect(a.get_by_label("DBS start")).to_have_value(str(on(2)))
    expect(page.locator("#left-out")).to_contain_text(f"Broken: {tmp_path.name}/old.zip/cut")
    assert not patients()
    a.get_by_label("DBS start").fill(str(on(3)))
    page.get_by_role("group", name="unnamed.json").get_by_label("Code").fill("DROP-X")
    page.get_by_role("button", name="Confirm and import").click()

    expect(page.locator("#outcome")).to_contain_text("Stored: 4. There already: 1. Left out: 2.")
    assert patients().keys() == {"DROP-A", "DROP-B", "DROP-X"}
    stored = patients()["DROP-A"]
    assert (stored["timezone"], stored["dbs_start"]) == ("Europe/Berlin", str(on(3)))
    exports = service.http.get(f"/patients/{stored['id']}/exports").json()
    assert len(exports) == 2 and len({each["job_id"] for each in exports}) == 1
    assert not page.problems
