"""Both readouts on the published patients."""

from datetime import timedelta

import pytest

from benchmarks.confounds import DAMAGES, Case, days_to_relapse_alert, tally
from ninehertz.cohort import read_cohort
from ninehertz.percept.timeline import merge_timeline
from ninehertz.response.alerts import relapse_alerts
from ninehertz.response.model import shipped_model
from ninehertz.response.verdict import judge_days

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def cases(shared):
    return {
        member.code: Case.of(member.code, member.patient, merge_timeline(member.exports(), "left"))
        for member in read_cohort(shared / "cohort")
    }


def by_day(case):
    verdicts = judge_days(case.days, case.patient, shipped_model())
    return {each.evidence.day.values.day: each for each in verdicts}


@pytest.mark.parametrize(
    ("code", "baseline", "early_change", "n_engaged", "n_days", "first"),
    [  # From a separate implementation of the authors' method.
        ("B001", 0.620, -0.481, 96, 96, 5),
        ("B004", 0.699, -0.380, 236, 236, 5),
        ("B005", 0.553, -0.471, 220, 268, 5),
        ("B002", 0.231, 0.033, 10, 70, 57),
        ("B006", 0.705, 0.067, 0, 164, None),
        ("B010", 0.307, 0.010, 0, 213, None),
    ],
)
def test_engagement(cases, code, baseline, early_change, n_engaged, n_days, first):
    verdicts = by_day(cases[code])
    changes = {
        day: each.evidence.ar1.change
        for day, each in verdicts.items()
        if each.evidence.ar1.change is not None and each.evidence.day.values.ar1_r2 is not None
    }
    engaged = [day for day, change in changes.items() if change <= -0.185]
    early = verdicts[max(day for day in verdicts if day <= 14)].engagement

    assert (early.baseline, early.early_change) == pytest.approx((baseline, early_change), abs=6e-4)
    assert (len(engaged), len(changes), min(engaged, default=None)) == (n_engaged, n_days, first)
    assert early.state == ("engaged" if first == 5 else "not_engaged")
    assert "likely_non_responder" not in {verdicts[day].status for day in engaged}


@pytest.mark.parametrize("code", ["B004", "B006", "B010"])
def test_clean_patients_keep_their_answers(cases, code):
    case = cases[code]
    counts = tally(case, case.days, case.patient.dbs_start + timedelta(31), "left")

    assert counts["right"] >= 0.7 * counts["days"]
    assert counts["wrong"] == 0


def test_the_only_relapse_alert_is_one_spell_of_b005(cases):
    alerted = [
        (code, day)
        for code, case in cases.items()
        for day, verdict in by_day(case).items()
        if relapse_alerts(verdict)
    ]

    assert alerted
    assert all(code == "B005" and 145 <= day <= 165 for code, day in alerted)


@pytest.mark.parametrize("code", ["B001", "B004", "B005"])
def test_a_responders_own_baseline_brings_the_relapse_alert(cases, code):
    assert days_to_relapse_alert(cases[code], seed=0) <= 14


@pytest.mark.parametrize("name", [n for n in DAMAGES if n.startswith(("Noise", "Cycl", "A fifth"))])
@pytest.mark.parametrize("code", ["B005", "B006", "B010"])
def test_no_opposite_status(cases, code, name):
    case = cases[code]
    counts = tally(case, case.damaged(DAMAGES[name], case.onset(1), 1), case.onset(1), "left")

    assert (counts["wrong"], counts["wrong_alone"]) == (0, 0)
