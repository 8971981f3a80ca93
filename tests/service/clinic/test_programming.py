"""The programming history of the demo's patient and of real ones, by route, page and report."""

import base64
import io
from datetime import date

import numpy as np
import pypdf
import pytest

from ninehertz.simulated_device.patient import simulate_device_patient
from tests.builders import document, on, power
from tests.library.response.test_programming import channel, export, with_group_b


@pytest.fixture(scope="module")
def chart(service):
    simulated = simulate_device_patient(on(50), "UTC")
    chart = service.patient(dbs_start=on(0))
    for each in simulated.exports:
        chart.upload(each.replace(simulated.code.encode(), chart.code.encode())).raise_for_status()
    for day, total in ((-2, 35), (21, 30), (23, 12), (42, 28)):
        score = {"date": str(on(day)), "scale": "ybocs", "total": total}
        service.http.post(f"{chart.path}/scores", json=score).raise_for_status()
    assert chart.json("programming")["pending"]
    chart.settled("status")
    return chart


def test_each_period_has_its_settings_dose_and_scores(chart):
    found = chart.json("programming")

    periods, left = found["periods"], [period["left"] for period in found["periods"]]
    assert not found["pending"]
    assert [change["date"] for change in found["changes"]] == [str(on(n)) for n in (0, 21, 42)]
    assert [(p["days"], p["too_short"]) for p in periods] == [
        (9, True),
        (21, False),
        (21, False),
        (9, True),
    ]
    assert [side["programs"][0]["amplitude_ma"] for side in left] == [0, 3, 4.2, 4.2]
    assert [side["night"]["usual"] for side in left] == [0, 3, 2.5, 0]
    assert [side["hours_on"] for side in left] == [0, 24, 24, 16]
    # The score of day 23 is the end of nothing, and must not pass for the first period's.
    totals = [
        [s[end] and s[end]["total"] for s in p["scores"] for end in ("start", "end")]
        for p in periods
    ]
    assert totals == [[None, 35], [35, 30], [30, 28], [28, None]]


def test_a_score_shows_at_once_in_a_history_that_was_worked_out_before_it(service, chart):
    before, score = chart.json("programming"), {"date": str(on(20)), "scale": "hamd17", "total": 9}

    added = service.http.post(f"{chart.path}/scores", json=score).json()
    found = chart.json("programming")
    service.http.delete(f"{chart.path}/scores/{added['id']}").raise_for_status()

    assert found["periods"][1]["scores"][0]["end"]["total"] == 9
    assert found["changes"][1]["ratings"][-1]["before"]["total"] == 9
    assert chart.json("programming") == before


def test_the_change_in_predictability_is_the_mean_of_the_periods_days_less_the_baseline(chart):
    days = [day for day in chart.json("metrics")["days"] if day["predictability"] is not None]

    def mean(first, last):
        return np.mean([day["predictability"] for day in days if first <= day["day"] <= last])

    found = chart.json("programming")["periods"][2]["left"]["predictability"]

    assert (found["n_days"], found["mean"]) == (20, pytest.approx(mean(22, 41)))
    assert found["change"] == pytest.approx(mean(22, 41) - mean(-9, -1))


def test_the_page_and_the_report_say_the_same(service, chart):
    visitor = service.browser("viewer")
    page = visitor.get(f"{chart.path}/programming").raise_for_status().text
    (sheet,) = pypdf.PdfReader(io.BytesIO(chart.get("report.pdf").content)).pages
    report = " ".join(sheet.extract_text().split())

    for words in (
        "(1a 52%, 1b 24%, 1c 24%)− case+",
        "off at night",
        f"Y-BOCS 30 ({on(21).day} {on(21):%b}) → 28 ({on(42).day} {on(42):%b})",
        "oo short to judge",
    ):
        assert words in page
        assert words in report

    # The last day ends at 10:00, after a night with stimulation off.
    assert visitor.get(f"{chart.path}/chart.json").json()["series"]["stim_ma"][-2:] == [4.2, None]
    drawn = visitor.get(f"{chart.path}/programming/amplitude.json").json()
    steps = np.frombuffer(base64.b64decode(drawn["amplitudes"]), np.uint8).reshape(-1, 144)
    assert steps[drawn["dates"].index(str(on(30)))].tolist() == [25] * 42 + [42] * 96 + [25] * 6


def test_what_was_tried_is_on_the_page_and_in_the_report(service):
    chart = service.patient()
    morning = with_group_b(export(20, code=chart.code), [(5, 9, "B"), (15, 9, "A")])
    morning["DiagnosticData"]["EventLogs"].append(
        {"DateTime": f"{on(16)}T10:00:00Z", "AdbsStatus": "OFF"}
    )
    first, afternoon = (with_group_b(export(day, code=chart.code), []) for day in (0, 20.25))
    for made in (first, morning, afternoon):
        for phase in ("Initial", "Final"):
            channel(made, phase)["AdaptiveTherapyStatus"] = "RUNNING"
    channel(morning)["RateInHertz"] = channel(afternoon, "Initial")["RateInHertz"] = 185
    for made in (first, morning, afternoon):
        chart.upload(made).raise_for_status()

    page = service.browser("viewer").get(f"{chart.path}/programming").text
    (sheet,) = pypdf.PdfReader(io.BytesIO(chart.get("report.pdf").content)).pages
    report = " ".join(sheet.extract_text().split())

    for words in ("10:00 to 16:00: Left rate 150 Hz → 185 Hz", "adaptive off for 4 of 20 days"):
        assert words in page and words in report
    assert "Also used for 10 days" in page and "<div>60</div>" in page
    assert "group B for 10 days: 4 mA, 60 µs, 150 Hz" in report


def test_a_patient_without_exports_has_no_periods(service):
    chart = service.patient()

    assert chart.json("programming")["periods"] == []
    assert (
        "no settings on record" in service.browser("viewer").get(f"{chart.path}/programming").text
    )


@pytest.mark.slow
def test_the_programmers_demo_was_recorded_in_another_group_than_it_arrived_in(own_service, shared):
    chart = own_service.start().patient("Europe/Berlin")
    chart.upload(next(shared.glob("percept/exports/*DEMO*")).read_bytes())
    chart.settled("status")

    found = chart.json("programming")

    # The event log switches to group D at midnight on 9 April, and back as the visit begins.
    assert [date.fromisoformat(c["date"]) for c in found["changes"]] == [
        date(2025, 4, 9),
        date(2025, 6, 2),
    ]
    # Therapy was off from before the first period until midnight on 1 January.
    assert (found["periods"][0]["start"], found["periods"][0]["left"]["days_off"]) == (
        "2024-12-04",
        28,
    )
    recorded = found["periods"][1]["left"]
    assert (recorded["group"], recorded["adaptive"]) == ("D", True)
    assert recorded["programs"][0]["limits_ma"] == [2.5, 3.3]
    drawn = (
        own_service.browser("viewer").get(f"{chart.path}/chart.json").json()["series"]["stim_ma"]
    )
    assert sum(ma is not None and 2.5 <= ma <= 3.3 for ma in drawn) > 40
    assert recorded["predictability"]["mean"] is None


def test_the_tab_and_the_chart_say_whether_a_change_helped(service):
    chart, day = service.patient(dbs_start=on(10)), np.arange(22 * 144) // 144
    lfp, stim_ma = power(22, responds_from=10, depth=0.6), np.where(day < 10, 0, 4)
    chart.upload(document(lfp, code=chart.code, stim_ma=stim_ma)).raise_for_status()
    service.http.post(
        f"{chart.path}/scores", json={"date": str(on(2)), "scale": "ybocs", "total": 30}
    )
    r2 = [each["ar1_r2"] for each in chart.settled()["days"]]
    viewer = service.browser("viewer")

    (change,) = chart.json("programming")["changes"]
    (drawn,) = viewer.get(f"{chart.path}/chart.json").json()["changes"]

    # It was made on day 9 or 10, and both are left out.
    assert change["difference"] == pytest.approx(np.mean(r2[11:]) - np.mean(r2[2:9]))
    assert (change["finding"], change["n_days"]) == ("more_engaged", [7, 11])
    assert drawn["effect"][1] == "Y-BOCS: 30 on 3 Jan 2025 → not rated since."
    assert all(line in viewer.page(f"{chart.path}/programming").text for line in drawn["effect"])
