"""What the list, the timeline and the report make of a patient's course."""

import io
import uuid
from dataclasses import replace
from datetime import date

import numpy as np
import pypdf
import pytest
from matplotlib.dates import num2date

from app.clinical.charts import baseline_spans
from app.clinical.schemas import ScoreOut
from app.overview.course import PatientCourse
from app.overview.triage import get_summary, triage
from app.reports.report_figure import course_figure
from app.results.days import stored_day
from ninehertz import Patient, simulate_patient
from tests.builders import both_phases, document, left_verdicts, monitor, on, power, timeline

WARD = uuid.uuid4().hex[:8]


def admit(service, name, export, **details):
    chart = service.patient(code=f"{WARD}-{name}", **details)
    both_phases(export, "DeviceInformation", NeurostimulatorSerialNumber=chart.id)
    chart.upload(both_phases(export, "PatientInformation", PatientId=chart.code)).raise_for_status()
    chart.settled("status")
    return chart


def flags(service, chart):
    return [flag.text for flag in get_summary(service.store, chart.id).flags]


def report_text(chart):
    (page,) = pypdf.PdfReader(io.BytesIO(chart.get("report.pdf").content)).pages
    return " ".join(page.extract_text().split())


def judged(samples, dbs_day=8):
    patient = Patient("UTC", on(dbs_day))
    return left_verdicts(monitor(samples, patient), patient)


def dying_lead():
    """Eight days before DBS, twelve after it, and then ten of noise."""
    return np.append(power(20), np.random.default_rng(0).normal(500, 10, 10 * 144))


@pytest.fixture(scope="module")
def dead(service):
    return admit(service, "b-dead", document(dying_lead()), dbs_start=on(8))


def test_a_relapse_comes_first_on_the_list_and_on_the_report(service, dead):
    admit(service, "a-other-alert", document(power(1), frequency_hz=20))
    simulated = simulate_patient("relapse", baseline_days=8, treatment_days=60, timezone="UTC")
    chart = service.patient(code=f"{WARD}-c-relapse", dbs_start=simulated.patient.dbs_start)
    for export in simulated.exports:
        chart.upload(export).raise_for_status()
    chart.settled("status")

    first_flags = [row.flags[0].text for row in triage(service.store, WARD)]
    assert first_flags[:3] == ["Possible relapse", "Check the left lead", "1 alert"]
    page = service.browser("viewer").page("/", search=WARD).text
    assert page.index("Possible relapse") < page.index("Check the left lead")
    assert "Not engaged" in page
    text = report_text(chart)
    assert "Time zone: UTC. Alert: Possible relapse" in text
    assert "went back near its baseline. Last known" in text and "Engagement: Not engaged" in text


def stored(samples):
    return list(map(stored_day, judged(samples)))


def test_a_dead_lead_is_not_drawn_as_engaged(service, dead):
    last = dead.json("metrics")["days"][-1]
    assert last["ar1_change"] < -0.185 and last["engagement"] == "cannot_say"

    readouts = service.browser("viewer").get(f"{dead.path}/chart.json").json()["readouts"]
    figure = course_figure(stored(timeline(dying_lead())), [], Patient("UTC", on(8)))

    assert "noise" in readouts[last["date"]]["obstacle"]
    assert min(day["change"] for day in readouts.values() if "change" in day) > -0.185
    assert np.nanmin(figure.axes[1].lines[0].get_ydata()) > -0.185
    assert (
        "Cannot say: the signal of the last 3 days cannot be told from noise. Last known"
        in report_text(dead)
    )


def test_artefact_that_hides_the_status_is_flagged(service):
    lfp = power(6)
    lfp[3 * 144 :: 3] *= 1000
    chart = admit(service, "artefact", document(lfp))

    assert "dropped as artefact" in chart.json("status")["reasons"][0]
    assert "Artefact hides the status" in flags(service, chart)


def test_samples_that_stop_long_before_the_visit_are_flagged(service):
    export = document(power(1))
    assert flags(service, admit(service, "whole", export)) == ["Reading overdue"]
    visit = f"{on(42)}T00:01:05Z"
    export |= {"SessionDate": visit, "SessionEndDate": visit}
    offset_s = export["DeviceInformation"]["Final"]["DeviceDateTimeOffsetInSeconds"] + 41 * 86400
    both_phases(
        export, "DeviceInformation", DeviceDateTime=visit, DeviceDateTimeOffsetInSeconds=offset_s
    )

    chart = admit(service, "stopped", export)

    assert flags(service, chart)[0] == "Samples stop 41 days before the visit"


def test_a_baseline_holds_only_for_its_own_sensing_set_up():
    channel = np.repeat([1, 2, 1], [12 * 144, 4 * 144, 3 * 144])
    verdicts = judged(timeline(power(19), channel=channel))
    days = [each.evidence.day.values for each in verdicts]

    spans = baseline_spans([each.evidence.day for each in verdicts], days, Patient("UTC", on(8)))

    assert [(span.start, span.end) for span in spans] == [(on(0), on(11)), (on(16), on(18))]
    entropy = np.mean([day.sample_entropy for day in days[:8]])
    assert spans[1].means["sample_entropy"] == pytest.approx(entropy)
    assert spans[1].means["predictability"] == pytest.approx(
        verdicts[-1].evidence.baseline.predictability
    )


def test_a_far_score_does_not_squeeze_the_reports_recordings():
    scores = [
        ScoreOut.model_construct(date=day, scale="ybocs", total=total, baseline=False)
        for day, total in ((date(2019, 1, 1), 38), (on(-5), 30), (on(80), 12))
    ]

    rated = course_figure(stored(timeline(power(20))), scores, Patient("UTC", on(8))).axes[4]

    assert [num2date(end).date() for end in rated.get_xlim()] == [on(-6), on(20)]
    drawn = {line.get_marker(): list(line.get_ydata()) for line in rated.lines}
    assert (drawn["<"], drawn["o"], drawn[">"]) == ([38], [30], [12])


def test_a_score_before_the_baseline_is_not_said_to_have_none(service):
    chart = service.patient(dbs_start=on(8))
    for day, scale in ((1, "ybocs"), (5, "ybocs"), (20, "ybocs2")):
        score = {"date": str(on(day)), "scale": scale, "total": 30}
        service.http.post(f"{chart.path}/scores", json=score).raise_for_status()

    drawn = service.browser("viewer").get(f"{chart.path}/chart.json").json()
    text = " ".join(score["text"] for score in drawn["scores"])

    assert "2 Jan 2025, before the baseline. Y-BOCS 30 on 6 Jan 2025, the baseline." in text
    assert "Y-BOCS II 30 on 21 Jan 2025; there is no baseline" in text


@pytest.mark.parametrize(
    ("trend", "since_visit", "flagged"),
    [
        (0.47, -0.3, False),
        (-0.3, 0.47, False),
        (0, -0.3, False),
        (-0.3, 0, True),
        (None, -1, True),
    ],
)
def test_the_flag_of_a_falling_probability_agrees_with_the_trend(
    service, dead, trend, since_visit, flagged
):
    course = PatientCourse(trend=trend, since_previous_visit=since_visit)

    summary = replace(get_summary(service.store, dead.id), course=course)

    assert ("Probability falling" in [flag.text for flag in summary.flags]) == flagged
