"""Did a change help?"""

from dataclasses import replace

import numpy as np
import pytest
from scipy import signal, stats

from benchmarks.quiet_dates import findings
from ninehertz import Patient
from ninehertz.circadian.setups import Setup
from ninehertz.clinical.scores import ScaleScore
from ninehertz.cohort import read_cohort
from ninehertz.response.evidence.windows import gather_evidence
from ninehertz.response.programming.changes import Change
from ninehertz.response.programming.effects import compare_changes, with_ratings
from ninehertz.stats.steps import step_interval
from tests.builders import on
from tests.library.response.test_state_machine import ENGAGED, ILL, course


def test_days_that_are_not_alike_give_students_interval():
    before, after = np.tile([0.0, 1, 0.2, 0.9], 3), np.tile([2.0, 0.5], 5)
    expected = stats.ttest_ind(after, before).confidence_interval(0.9)

    assert step_interval(before, after)[1:] == pytest.approx(expected)


@pytest.mark.parametrize("rho", [0, 0.3, 0.6])
def test_about_one_interval_in_ten_misses_however_alike_the_days_are(rho):
    days = signal.lfilter([1], [1, -rho], np.random.default_rng(0).normal(size=(600, 59)))[:, 30:]

    intervals = np.array([step_interval(each[:14], each[15:])[1:] for each in days])

    assert np.mean(intervals.prod(axis=1) > 0) == pytest.approx(0.1, abs=0.04)


def compared(days, *dates, scores=(), unsure_days=0):
    noise = np.random.default_rng(0).normal(0, 0.05, len(days))
    days = [
        replace(day, values=replace(day.values, ar1_r2=day.values.ar1_r2 + each))
        for day, each in zip(days, noise, strict=True)
    ]
    changes = [Change(on(day - unsure_days), on(day), ("A change",)) for day in dates]
    return with_ratings(
        compare_changes(changes, gather_evidence(days, Patient("UTC", on(0)))), scores
    )


def test_a_fall_a_rise_nothing_and_too_few_days():
    found = compared(course((40, ILL), (80, ENGAGED), (100, ILL)), 20, 40, 80, 95)

    assert [each.finding for each in found] == [
        "no_clear_change",
        "more_engaged",
        "less_engaged",
        "cannot_say",
    ]
    assert found[1].difference == pytest.approx(-0.4, abs=3 * 0.05 * (2 / 14) ** 0.5)
    assert (found[1].n_days, found[3].n_days, found[3].difference) == ((14, 14), (14, 5), None)


@pytest.mark.parametrize("fault", [{"setup": Setup(1, 2, 8.79)}, {"modes": ("cycling",)}])
def test_another_channel_or_cycling_is_no_effect(fault):
    days = course((40, ILL), (60, ENGAGED))
    days = [replace(day, **fault) if day.values.day > 40 else day for day in days]

    assert compared(days, 40)[0].finding == "cannot_say"


@pytest.mark.parametrize("unsure_days", [0, 1])
def test_a_rating_on_the_day_of_a_change_is_the_one_before_it(unsure_days):
    scores = [ScaleScore(on(day), "ybocs", total) for day, total in ((0, 34), (20, 30), (70, 22))]

    both = compared(course((80, ILL)), 0, 20, scores=scores, unsure_days=unsure_days)
    first, second = (each.ratings[0] for each in both)
    crowded = compared(course((80, ILL)), 20, 50, scores=scores)[0].ratings[0]

    assert (first.before, first.after, first.other_changes) == (scores[0], scores[1], False)
    assert (second.before, second.after, second.other_changes) == (scores[1], scores[2], False)
    assert (crowded.after, crowded.other_changes) == (scores[2], True)


@pytest.mark.slow
def test_few_quiet_dates_of_real_patients_show_a_clear_change(shared):
    members = (each for each in read_cohort(shared / "cohort") if each.code in ("B006", "B010"))
    first, second = map(findings, members)
    found = first + second

    assert 0.05 < (found["more_engaged"] + found["less_engaged"]) / found["no_clear_change"] < 0.25
