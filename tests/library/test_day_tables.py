"""Days are computed as one array. Here each is worked out alone, with other libraries."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import torch
from hypothesis import given, settings
from hypothesis import strategies as st
from numba import njit
from scipy import ndimage, stats
from scipy.interpolate import PchipInterpolator
from sklearn.metrics import r2_score
from threadpoolctl import threadpool_info, threadpool_limits

from ninehertz import Patient, analysis
from ninehertz.circadian.measures.narrow_product import narrow_product
from ninehertz.circadian.measures.network import L1_PENALTY, Network, in_lines
from ninehertz.circadian.monitor import days as monitor_module
from ninehertz.circadian.monitor import fits
from tests.builders import monitor, power, timeline

N_DAYS = 6
HOUR = np.arange(144) / 6 + 65 / 3600


def rough(seed):
    """With ties, spikes that are no outliers, and gaps that are and are not filled."""
    rng = np.random.default_rng(seed)
    lfp = np.round(power(N_DAYS, seed=seed), -1).reshape(N_DAYS, 144)
    lfp[rng.random(lfp.shape) < 0.03] *= 3
    for day, length in zip(lfp, rng.permutation([0, 1, 3, 5, 12, 13]), strict=True):
        day[rng.integers(1, 130) :][:length] = np.nan
    return lfp


def scores(values):
    values = pd.Series(values)
    return pd.Series(stats.norm.ppf((values.rank() - 0.5) / values.count()))


def filled(day):
    gap = pd.Series(np.isnan(day)).groupby(np.isfinite(day).cumsum()).transform("sum")
    known = np.flatnonzero(np.isfinite(day))
    return np.where(gap <= 12, PchipInterpolator(known, day[known])(range(144)), day)


def z_series(days):
    return pd.Series(stats.zscore(days, axis=1, ddof=1, nan_policy="omit").ravel())


def predicted_r2(z, design, n_training_days):
    rows = pd.concat([design, z], axis=1).dropna()
    start = len(z) - 144
    train, test = rows.loc[start - 144 * n_training_days : start - 1], rows.loc[start:]
    fit = sm.OLS(train.iloc[:, -1].to_numpy(), train.iloc[:, :-1].to_numpy()).fit()
    return r2_score(test.iloc[:, -1], fit.predict(test.iloc[:, :-1].to_numpy()))


@settings(max_examples=8)
@given(st.integers(0, 1000))
def test_a_day_equals_the_plain_arithmetic(seed):
    lfp = rough(seed)
    today, z, whole_z = lfp[-1], z_series(lfp), z_series(list(map(filled, lfp)))
    spike = (scores(today) - scores(today).rolling(7, 1, center=True).median()).abs() > 1.5
    waves = np.column_stack([np.ones(144), np.cos(HOUR * np.pi / 12), np.sin(HOUR * np.pi / 12)])
    terms = np.column_stack([waves, HOUR])
    trend = terms @ sm.OLS(np.log(today), terms, missing="drop").fit().params
    steps = [scores(day).diff()[1:].fillna(0) for day in lfp[-3:]]
    spectrum = np.sum(np.abs(np.fft.rfft(steps, 576)) ** 2, axis=0)
    lags = sm.add_constant(pd.concat([z.shift(lag) for lag in range(1, 7)], axis=1))

    day = monitor(timeline(lfp.ravel()), window_days=3)[-1]

    expected = {
        "predictability": scores(np.where(spike, np.nan, today)).autocorr(),
        "autocorrelation": scores(today).autocorr(),
        "persistence": scores(np.log(today) - trend).autocorr(),
        "line_height": (spectrum / ndimage.median_filter(spectrum, 81, mode="mirror"))[32:].max(),
        "ar1_r2": predicted_r2(whole_z, whole_z.shift(), 2),
        "linear_ar_r2": predicted_r2(z, lags, 3),
        "cosinor_r2": predicted_r2(z, pd.DataFrame(np.tile(waves, (N_DAYS, 1))), 3),
    }
    found = vars(day) | vars(day.values)
    assert {name: found[name] for name in expected} == pytest.approx(expected, abs=1e-9)


def test_a_day_is_the_same_whichever_days_are_computed_with_it(monkeypatch):
    samples = timeline(np.append(rough(0), rough(1)), channel=np.arange(12 * 144) // 500 % 2)
    together = monitor(samples, window_days=3)
    monkeypatch.setattr(monitor_module, "DAYS_AT_ONCE", 1)

    assert monitor(samples, window_days=3) == together
    assert sum(day.values.linear_ar_r2 is not None for day in together) >= 4


def test_other_cosinor_components_train_no_network_again(monkeypatch):
    samples, patient = timeline(power(4)), Patient("UTC", cosinor_components=2)
    before, expected = (monitor(samples, each, network=True) for each in (None, patient))
    monkeypatch.delattr(fits, "network_r2")

    assert monitor(samples, patient, network=True, previous=before) == expected
    assert expected[-1].values.nonlinear_ar_r2 is not None
    assert expected[-1].values.cosinor_r2 != before[-1].values.cosinor_r2


@pytest.mark.parametrize("n_lags", [1, 6, 144])
def test_a_network_starts_shuffles_and_learns_as_one_of_torchs_does(n_lags):
    table = np.random.default_rng(0).normal(size=(101, n_lags + 1)).astype(np.float32)
    starts = np.arange(0, table.size, n_lags + 1)
    own = Network(table.ravel(), n_lags, np.random.RandomState(7))
    for order in own.shuffles(starts, 3):
        own.train(in_lines(order, 40), np.full(3, 0.01))

    generator = torch.Generator().manual_seed(7)
    network = torch.nn.Sequential(
        torch.nn.Linear(n_lags, 32), torch.nn.ReLU(), torch.nn.Linear(32, 1)
    )
    first, _, second = network
    parts = first.weight.T, first.bias, second.weight, second.bias
    for part, n_inputs in zip(parts, [n_lags, n_lags, 32, 32], strict=True):
        part.detach().copy_((2 * torch.rand(part.shape, generator=generator) - 1) / n_inputs**0.5)
    adam, rows = torch.optim.Adam(network.parameters(), lr=0.01), torch.from_numpy(table)
    for _ in range(3):
        for batch in rows[torch.randperm(101, generator=generator)].split(40):
            error = torch.nn.functional.l1_loss(network(batch[:, :-1]), batch[:, -1:])
            adam.zero_grad()
            (error + L1_PENALTY * sum(each.abs().sum() for each in network.parameters())).backward()
            adam.step()

    with torch.no_grad():
        expected = np.concatenate([part.ravel() for part in parts])
        assert own.weights.ravel()[: len(expected)] == pytest.approx(expected, abs=1e-4)
        assert own.predict(starts) == pytest.approx(network(rows[:, :-1])[:, 0].numpy(), abs=1e-4)


def test_a_network_predicts_nothing_from_a_missing_lag():
    values = np.float32([1, 2, 3, np.nan, 5, 6, 7])

    predicted = Network(values, 2, np.random.RandomState(0)).predict(np.arange(5))

    assert np.isnan(predicted).tolist() == [False, False, True, True, False]


compiled_product = njit(lambda left, right, out: narrow_product(left, right, out))


@given(n_rows=st.integers(0, 13), depth=st.integers(0, 150), order=st.sampled_from("CF"))
def test_the_narrow_product_is_numpys_and_writes_nothing_else(n_rows, depth, order):
    rng = np.random.default_rng(depth)
    left, right = (rng.normal(size=s).astype(np.float32) for s in [(n_rows, depth), (depth, 32)])
    out = np.full((n_rows + 4, 32), 9, np.float32)

    compiled_product(np.asarray(left, order=order), right, out)

    assert out[:n_rows] == pytest.approx(left @ right, abs=1e-4)
    assert (out[n_rows:] == 9).all()


def test_analyze_computes_on_one_thread_and_leaves_the_callers_limit(monkeypatch):
    def n_threads():
        return {each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas"}

    seen = []
    monkeypatch.setattr(analysis, "monitor_days", lambda *_, **__: seen.append(n_threads()) or [])

    with threadpool_limits(2, "blas"):
        analysis.analyze([], Patient("UTC"))
        assert (seen, n_threads()) == ([{1}, {1}], {2})
