from dataclasses import replace
from datetime import UTC, date, datetime

import EntropyHub
import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from sklearn.metrics import r2_score
from statsmodels.tsa.ar_model import AutoReg

from ninehertz import InputError, Patient
from ninehertz.circadian.day import METRICS
from ninehertz.circadian.monitor import days as monitor_module
from ninehertz.percept.values import OVERFLOW
from tests.builders import monitor, power, timeline, times

LFP = power(20)


def daily_z(lfp):
    return stats.zscore(lfp.reshape(-1, 144), axis=1, ddof=1).ravel()


@pytest.mark.parametrize(("window_days", "order"), [(14, 6), (3, 1)])
def test_a_day_is_scored_by_models_fitted_on_the_days_before_it(window_days, order):
    z, start = daily_z(LFP), (19 - window_days) * 144
    window, today = slice(start, 19 * 144), slice(19 * 144, None)
    ar = AutoReg(z[start - order : 19 * 144], order).fit().params
    ar_prediction = ar[0] + sum(ar[k] * np.roll(z, k)[today] for k in range(1, order + 1))
    angle = 2 * np.pi * times(len(z)) / 86400
    design = sm.add_constant(np.column_stack([np.cos(angle), np.sin(angle)]))
    cosinor = sm.OLS(z[window], design[window]).fit()
    rhythm = sm.OLS(z[-720:], design[-720:]).fit()

    day = monitor(timeline(LFP), window_days=window_days, ar_order=order)[19].values

    assert day.linear_ar_r2 == pytest.approx(r2_score(z[today], ar_prediction))
    assert day.cosinor_r2 == pytest.approx(r2_score(z[today], cosinor.predict(design[today])))
    assert day.sample_entropy == pytest.approx(EntropyHub.SampEn(z[today], m=2, r=3.6)[0][-1])
    _, cosine, sine = rhythm.params
    assert day.cosinor_amplitude == pytest.approx(np.hypot(cosine, sine))
    assert day.cosinor_acrophase_h == pytest.approx(np.arctan2(sine, cosine) * 12 / np.pi % 24)
    assert np.log(day.cosinor_p) == pytest.approx(np.log(rhythm.f_pvalue))


def test_the_network_learns_what_a_linear_model_cannot():
    x = [0.3]
    for _ in range(8 * 144 - 1):
        x.append(3.99 * x[-1] * (1 - x[-1]))  # Deterministic, and all but uncorrelated.

    day = monitor(timeline(100 + 1e5 * np.array(x)), network=True)[-1].values

    assert day.linear_ar_r2 < 0.2
    assert day.nonlinear_ar_r2 > 0.9


@pytest.fixture(scope="module")
def rough():
    """Twenty days with spikes, gaps and an overflow, and their results."""
    rng = np.random.default_rng(1)
    lfp = LFP.copy()
    lfp[rng.integers(0, len(lfp), 25)] *= 500
    lfp[rng.integers(0, len(lfp), 25)] = np.nan
    lfp[700:1000], lfp[1500] = np.nan, 71_583_222
    return lfp, monitor(timeline(lfp), network=True)


def assert_same_days(days, expected):
    assert [day.values for day in days] == [day.values for day in expected]


@settings(max_examples=6)
@given(cut=st.integers(150, len(LFP) - 1))
def test_later_samples_never_change_a_completed_day(rough, cut):
    lfp, whole = rough

    early = monitor(timeline(lfp[:cut]), network=True)

    completed = [day for day in early if not day.values.provisional]
    assert len(completed) >= len(early) - 1
    assert_same_days(completed, whole[: len(completed)])
    assert_same_days(monitor(timeline(lfp), network=True, previous=early), whole)


def test_metrics_that_were_left_for_later_come_out_the_same(rough):
    samples = timeline(rough[0])
    quick = monitor_module.monitor_days(
        samples, Patient("UTC"), monitor_module.MonitorSettings(), network=False, metrics=False
    )

    assert not any(day.values.cosinor_r2 for day in quick)
    assert monitor(samples, previous=quick) == monitor(samples)


def test_a_new_day_costs_one_days_work(monkeypatch):
    known = monitor(timeline(LFP[:-144]))
    measured = []
    measure = monitor_module._measure
    monkeypatch.setattr(monitor_module, "_measure", lambda *a: measured.extend(a[2]) or measure(*a))

    days = monitor(timeline(LFP), previous=known)

    assert measured == [days[19].digest]


@pytest.mark.parametrize(
    "change",
    [
        {"ar_order": 2},
        {"patient": Patient("Asia/Kolkata")},
        {"patient": Patient("UTC", None, (), 2)},
    ],
)
def test_stored_days_are_not_reused_under_other_settings(change):
    samples = timeline(LFP[:720])

    assert monitor(samples, previous=monitor(samples), **change) == monitor(samples, **change)


def test_only_an_unfinished_last_day_is_provisional():
    assert [d.values.provisional for d in monitor(timeline(LFP[:288]))] == [False, False]
    assert [d.values.provisional for d in monitor(timeline(LFP[:287]))] == [False, True]


def test_an_outlier_is_dropped_and_counts_as_a_gap():
    spiked, gapped = LFP[:720].copy(), LFP[:720].copy()
    spiked[600:603], gapped[600:603] = (1e6, -1, OVERFLOW), np.nan

    with_spike, with_gap = (monitor(timeline(lfp))[4].values for lfp in (spiked, gapped))

    assert (with_spike.n_samples, with_spike.n_dropped) == (144, 3)
    assert with_spike.ar1_r2 < with_gap.ar1_r2  # Engagement alone keeps outliers.
    assert replace(with_spike, n_samples=141, n_dropped=0, ar1_r2=with_gap.ar1_r2) == with_gap


def test_an_overflow_is_repaired_and_used():
    lfp = LFP[:720].copy()
    lfp[600] = (OVERFLOW + 59 * lfp[600]) / 60

    repaired, clean = (monitor(timeline(each))[4].values for each in (lfp, LFP[:720]))

    assert (repaired.n_repaired, repaired.n_dropped) == (1, 0)
    assert repaired.linear_ar_r2 == pytest.approx(clean.linear_ar_r2, abs=1e-3)


@pytest.mark.parametrize("setting", ["device", "channel", "frequency_hz"])
def test_a_window_never_spans_a_known_change(setting):
    after = np.arange(len(LFP)) >= 10 * 144
    changed = timeline(np.where(after, LFP, 90 * LFP), **{setting: np.where(after, 9.0, 8.0)})
    alone = timeline(np.where(after, LFP, np.nan))

    assert [d.values for d in monitor(changed)[10:]] == [d.values for d in monitor(alone)]


def test_an_unknown_setting_is_no_change():
    frequency_hz = np.where(np.arange(len(LFP)) // 500 % 2, 8.79, np.nan)

    days = monitor(timeline(LFP, frequency_hz=frequency_hz))

    assert [day.values for day in days] == [day.values for day in monitor(timeline(LFP))]


@pytest.mark.parametrize(
    ("zone", "day", "n_samples"),
    [
        ("America/Chicago", date(2025, 3, 9), 138),
        ("America/Chicago", date(2025, 11, 2), 150),
        ("Australia/Lord_Howe", date(2025, 10, 5), 141),
        ("America/Santiago", date(2025, 4, 5), 150),
        ("Asia/Kathmandu", date(2025, 3, 9), 144),
    ],
)
def test_no_sample_is_lost_and_lags_follow_elapsed_time_when_clocks_change(zone, day, n_samples):
    start_s = int(datetime(day.year, day.month, day.day, tzinfo=UTC).timestamp()) - 5 * 86400
    # A period of seven steps, so that an hour lost or invented would break the prediction.
    lfp = 1000 + 300 * np.sin(2 * np.pi * np.arange(8 * 144) / 7)

    days = monitor(timeline(lfp, times(len(lfp), start_s + 65)), Patient(zone))

    found = next(each.values for each in days if each.values.date == day)
    assert (found.n_samples, found.n_dropped) == (n_samples, 0)
    assert found.linear_ar_r2 > 0.999
    assert sum(each.values.n_samples for each in days) == len(lfp)


def test_jitter_around_a_slot_boundary_changes_nothing():
    steady = times(720, times(1)[0] + 535)[:715]
    jitter = np.random.default_rng(0).integers(-3, 4, 715) * (steady % 86400 > 0)

    days = [monitor(timeline(LFP[:715], time_s))[3].values for time_s in (steady, steady + jitter)]

    assert days[0].linear_ar_r2 == pytest.approx(days[1].linear_ar_r2)


@pytest.mark.parametrize(
    ("last_day", "note"),
    [
        (np.full(144, 600.0), "flat"),
        (LFP[:71], "Fewer than 72"),
        (np.full(144, OVERFLOW), "Fewer than 72"),
    ],
)
def test_a_day_that_cannot_be_scored_is_null_with_a_reason(last_day, note):
    day = monitor(timeline(np.append(LFP[:720], last_day)), network=True)[-1].values

    assert [getattr(day, name) for name in METRICS] == [None] * 4
    assert note in day.note


def test_the_first_day_has_nothing_to_fit_on():
    day = monitor(timeline(LFP[:144]), network=True)[0].values

    assert (day.cosinor_r2, day.linear_ar_r2, day.nonlinear_ar_r2) == (None, None, None)
    assert "earlier" in day.note


@pytest.mark.parametrize("options", [{"window_days": 0}, {"ar_order": 0}, {"ar_order": 145}])
def test_impossible_settings_are_refused(options):
    with pytest.raises(InputError, match="must be"):
        monitor(timeline(LFP), **options)
