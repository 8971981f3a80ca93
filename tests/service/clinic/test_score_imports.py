"""Tables of scores for one patient or many, and the scales that do not rate OCD."""

import re

import pytest

from tests.builders import document, on, power
from tests.service.clinic.test_clinical import pdf_text


def send(service, table, path="", data=None, **params):
    files = {"file": table.encode()}
    return service.http.post(f"{path}/scores/import", files=files, data=data, params=params)


def totals(chart):
    return [score["total"] for score in chart.json("scores")]


@pytest.mark.postgres
def test_a_cohort_is_tried_imported_and_undone(service):
    one, two = service.patient(), service.patient()
    send(service, f"date,ybocs\n{on(0)},30", one.path).raise_for_status()
    rows = [f"{one.code},{on(0)},30,2", f"{two.code.upper()},{on(0)},28,", f"nobody,{on(0)},9,"]
    table = "\n".join(["study_id,date,ybocs,ymrs", *rows])

    tried = send(service, table, dry_run=True).json()
    assert (totals(one), totals(two)) == ([30], [])
    audit = service.client("admin").get("/audit", params={"patient_id": two.id}).json()["items"]
    assert [each["action"] for each in audit if "import" in each["route"]] == ["read"]

    done = send(service, table).json()
    assert tried == done | {"import_id": None}
    assert (done["added"], done["repeated"]) == (2, 1)
    assert done["skipped"] == ["Row 4: no patient has the code 'nobody'."]
    assert (totals(one), totals(two)) == ([30, 2], [28])

    undo = f"/scores/imports/{done['import_id']}"
    assert service.http.delete(undo).json() == {"withdrawn": 2}
    assert (totals(one), totals(two)) == ([30], [])
    assert [score["total"] for score in two.json("withdrawn")["scores"]] == [28]
    assert service.http.delete(undo).status_code == 404


@pytest.mark.postgres
def test_one_conflict_stores_nothing_for_anyone(service):
    first, last = sorted((service.patient(), service.patient()), key=lambda chart: chart.id)
    send(service, f"date,ybocs\n{on(0)},30", last.path).raise_for_status()

    reply = send(service, f"code,date,ybocs\n{first.code},{on(0)},20\n{last.code},{on(0)},31")

    assert reply.status_code == 409 and f"Row 3, {last.code}" in reply.json()["detail"]
    assert totals(first) == []


def test_one_patients_table_may_not_name_another(service):
    own, other = service.patient(), service.patient()
    table, columns = "study_id,seen,ybocs\n{},2025-01-14,30", {"columns": '{"seen": "date"}'}

    refused = send(service, table.format(other.code), own.path, columns)
    assert refused.status_code == 422 and "another patient" in refused.text
    assert send(service, table.format("X-9"), own.path, {"columns": "["}).status_code == 422
    assert "'X-9'" in send(service, table.format("X-9"), own.path, columns).json()["warnings"][0]
    assert (totals(own), totals(other)) == ([30], [])


def test_the_page_stores_only_what_was_previewed(service):
    chart, visitor = service.patient(), service.browser("clinician")
    table, csrf = b"<b>Seen</b>,ybocs\n2025-01-14,30", visitor.csrf()

    def post(step, content=table, **fields):
        data, files = {"csrf": csrf, **fields}, {"file": content}
        return visitor.post(f"{chart.path}/scores/{step}", data=data, files=files)

    def hidden(reply):
        return dict(re.findall(r'type="hidden" name="(\w+)" value="(\w+)"', reply.text))

    unread = post("preview")
    assert "No column is known to hold the date" in unread.text and "<b>" not in unread.text
    roles = {"role:b_seen_b": "date"}
    seen = hidden(post("preview", **hidden(unread), **roles))

    assert post("import", table + b"\n2025-02-14,9", **seen, **roles).status_code == 409
    assert post("import", **seen, **roles, **{"role:ybocs": "madrs"}).status_code == 409
    assert totals(chart) == []
    assert "1 score added" in post("import", **seen, **roles).text
    audit = service.browser("admin").page("/admin/audit", patient=chart.id).text
    assert "previewed a table of scores" in audit


@pytest.mark.slow
def test_mood_is_no_response_and_mania_stands_beside_the_alert(service):
    chart = service.patient(dbs_start=on(1))
    chart.upload(document(power(3), code=chart.code))
    state = {"state": "disinhibited", "start": str(on(1)), "end": str(on(2))}
    service.http.put(f"{chart.path}/states", json=[state]).raise_for_status()
    rows = f"{on(0)},30,40,30,2\n{on(2)},29,,,\n{on(3)},,4,3,21"
    send(service, f"date,ybocs,madrs,hamd17,ymrs\n{rows}", chart.path).raise_for_status()
    chart.settled("status")

    mood = [score for score in chart.json("scores") if score["scale"] != "ybocs"]
    assert [(score["responder"], score["disagrees"]) for score in mood] == [(None, None)] * 6
    visitor = service.browser("viewer")
    for text in (visitor.page(chart.path).text, pdf_text(chart.get("report.pdf"))):
        assert "sleep loss. Latest YMRS: 21 on 4 Jan 2025, after 2 on 1 Jan 2025." in text
        assert "MADRS 4 on 4 Jan 2025, 90.0% lower than baseline." in text
        assert "Y-BOCS 29 on 3 Jan 2025" in text and "meets" not in text
    assert visitor.page(f"{chart.path}/scores").text.count("Not compared with the status") == 6


def test_a_table_may_be_over_a_megabyte_and_its_preview_stays_short(service):
    chart, visitor = service.patient(), service.browser("clinician")
    rows = [f"{code},{on(-n)},30,{'x' * 2000}" for code in (chart.code, "?") for n in range(300)]
    table = "\n".join(["code,date,ybocs,note", *rows])

    page = visitor.post(
        "/scores/preview", data={"csrf": visitor.csrf()}, files={"file": table.encode()}
    ).text

    assert page.count("<td><strong>30") == page.count("<li>") == 200
    assert "first 200 of 300 scores" in page and "Row 601: no patient has" in page
    assert len(send(service, table).json()["scores"]) == 300
