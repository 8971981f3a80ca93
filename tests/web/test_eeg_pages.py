import pytest
from playwright.sync_api import expect

from ninehertz import eeg
from tests.eeg.builders import QUICK, SITES
from tests.service.harness import Service
from tests.web.browser import CHROMIUM, chromium, new_page

pytestmark = pytest.mark.skipif(not CHROMIUM, reason="There is no chromium on PATH.")
expect.set_options(timeout=120_000)


def chosen(content):
    return {"name": "<b>Jane Doe.edf", "mimeType": "application/octet-stream", "buffer": content}


def test_from_an_upload_and_a_model_file_to_a_score(tmp_path):
    options = {"duration_s": 30, "channels": SITES, "effect": 2}
    with Service(tmp_path) as service, chromium() as browser:
        chart = service.start().patient()
        page = new_page(browser, service, service.browser("admin"))
        page.on("dialog", lambda dialog: dialog.accept())
        page.goto(f"{chart.path}/exports")
        page.get_by_role("link", name="EEG", exact=True).click()
        expect(page.get_by_text("No EEG has been uploaded.")).to_be_visible()
        page.get_by_label("Upload EEG").set_input_files(
            chosen(eeg.simulate_eeg(1, "slow", **options))
        )
        labels = eeg.simulate_cohort(tmp_path / "cohort", subjects_per_group=4, **options)
        model = eeg.train(eeg.read_labels(labels), plan=QUICK)
        expect(page.locator(".spectra .channel")).to_have_count(len(SITES))
        page.get_by_label("Label for training").fill("Slow")
        page.get_by_role("button", name="Save label").click()
        expect(page.get_by_text("labelled slow")).to_be_visible()

        page.get_by_role("link", name="Register or train one").click()
        expect(page.get_by_text("slow: 1 patient, 1 recording")).to_be_visible()
        page.get_by_label("Model file").set_input_files(chosen(model))
        page.get_by_role("button", name="Register").click()
        page.get_by_role("button", name="Activate", exact=True).click()
        expect(page.get_by_text("In use", exact=True)).to_be_visible()

        page.goto(f"{chart.path}/eeg")
        page.get_by_role("button", name="Score now").click()
        score = page.locator(".score")
        expect(score).to_contain_text("trained on simulated EEG")
        percent = round(100 * chart.json("eeg")[0]["scores"][0]["probabilities"]["slow"])
        expect(score.get_by_role("row", name="slow")).to_contain_text(f"{min(percent, 99)}%")
        score.get_by_role("link").click()
        expect(page.get_by_role("row", name="Balanced accuracy")).to_be_visible()
        assert page.problems == []
