import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy import signal, stats
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import balanced_accuracy_score, roc_auc_score
from sklearn.model_selection import LeaveOneGroupOut, cross_val_predict
from sklearn.svm import SVC
from statsmodels.stats.meta_analysis import effectsize_smd
from statsmodels.tsa.stattools import acf

from ninehertz import InputError, study
from ninehertz.stats.classes import auroc, balanced_accuracy
from ninehertz.study.classifier import permuted

RNG = st.integers(0, 2**32 - 1).map(np.random.default_rng)
PATIENTS = np.repeat(list("abcde"), 30)
RESPONSE = np.tile(np.arange(30) >= 12, 5) & (PATIENTS < "d")


def series(rng, n):
    return signal.lfilter([1], [1, -0.5], rng.normal(size=n))


def oracle_ess(values):
    lags = min(10, len(values) - 1)
    return len(values) / (1 + 2 * np.abs(acf(values, nlags=lags, fft=False)[1:]).sum())


@given(rng=RNG, n=st.integers(3, 80))
def test_effective_sample_size_uses_absolute_autocorrelations(rng, n):
    values = series(rng, n)

    assert study.effective_sample_size([np.nan, *values]) == pytest.approx(oracle_ess(values))


@given(rng=RNG, effective=st.booleans())
def test_welch_equals_its_definition_and_hedges_equals_statsmodels(rng, effective):
    a, b = series(rng, 25), 1 + 3 * series(rng, 60)
    size = oracle_ess if effective else len
    summary = [value for x in (a, b) for value in (x.mean(), x.std(ddof=1), size(x))]

    found = study.welch_test(a, b, effective=effective)

    t = (a.mean() - b.mean()) / np.sqrt(sum(x.var(ddof=1) / size(x) for x in (a, b)))
    assert (found.t, found.p) == pytest.approx(stats.ttest_ind_from_stats(*summary, False))
    assert found.t == pytest.approx(t)
    assert found.p == pytest.approx(2 * stats.t.sf(abs(t), found.degrees_of_freedom))
    assert found.hedges_g == pytest.approx(effectsize_smd(*summary)[0])


@given(rng=RNG)
def test_the_confidence_interval_is_scipys(rng):
    a, b = series(rng, 25), 1 + 3 * series(rng, 60)

    found, effective = (study.welch_test(a, b, effective=each) for each in (False, True))

    expected = stats.ttest_ind(a, b, equal_var=False).confidence_interval()
    assert (found.low, found.high) == pytest.approx(expected)
    assert found.difference == pytest.approx(a.mean() - b.mean())
    # An interval's ends are the differences that the test would just reject.
    for end in (effective.low, effective.high):
        first, second = ((x.mean(), x.std(ddof=1), oracle_ess(x)) for x in (a - end, b))
        assert stats.ttest_ind_from_stats(*first, *second, False).pvalue == pytest.approx(0.05)


@given(rng=RNG)
def test_a_pooled_test_adds_each_patients_effective_size(rng):
    first, second = [series(rng, 30), 5 + series(rng, 20)], [series(rng, 40)]

    assert study.pooled_test(first, second).p == pytest.approx(
        stats.ttest_ind(np.concatenate(first), second[0], equal_var=False).pvalue
    )
    assert study.pooled_test(first, second, effective=True).n_first == pytest.approx(
        sum(map(oracle_ess, first))
    )


@pytest.mark.parametrize(("a", "b"), [([], [1, 2, 3]), ([1], [1, 2, 3]), ([1, 1], [2, 2])])
def test_a_test_without_data_is_none(a, b):
    assert study.welch_test(a, b) is None


@given(rng=RNG, sign=st.sampled_from([-1, 1]))
def test_the_threshold_is_a_hard_margin_svms(rng, sign):
    a, b = sign * rng.uniform(0, 1, 5), sign * rng.uniform(1.2, 3, 4)
    svm = SVC(kernel="linear", C=1e6).fit(np.append(a, b)[:, None], [0] * 5 + [1] * 4)

    expected = -svm.intercept_[0] / svm.coef_[0, 0]

    assert study.max_margin_threshold(a, b) == pytest.approx(expected, abs=1e-3)
    assert study.max_margin_threshold([*a, b.mean()], b) is None


@given(rng=RNG)
def test_auroc_and_balanced_accuracy_equal_scikit_learns_on_each_row(rng):
    labels = rng.permuted(np.tile(np.arange(30) < 11, (3, 1)), axis=1)
    scores = np.round(labels + rng.normal(size=labels.shape))  # Many ties.

    assert auroc(labels, scores) == pytest.approx(list(map(roc_auc_score, labels, scores)))
    assert balanced_accuracy(labels, scores > 0) == pytest.approx(
        list(map(balanced_accuracy_score, labels, scores > 0))
    )


@given(rng=RNG)
def test_delong_equals_its_definition_by_pairs(rng):
    y = np.arange(50) < 20
    scores = np.round(y + rng.normal(size=50) + rng.normal(size=(2, 50)), 1)
    wins = (np.sign(scores[:, y, None] - scores[:, None, ~y]) + 1) / 2
    covariance = np.cov(wins.mean(axis=2)) / 20 + np.cov(wins.mean(axis=1)) / 30
    aurocs = [roc_auc_score(y, each) for each in scores]
    z = (aurocs[0] - aurocs[1]) / np.sqrt([1, -1] @ covariance @ [1, -1])

    found = study.delong_test(y, *scores)

    assert (found.auroc_first, found.auroc_second) == pytest.approx(aurocs)
    assert (found.z, found.p) == pytest.approx((z, 2 * stats.norm.sf(abs(z))), abs=1e-9)


@given(rng=RNG, effect=st.floats(-3, 3), tails=st.sampled_from([1, 3, 100]))
def test_the_classifier_equals_scikit_learns(rng, effect, tails):
    x = effect * RESPONSE + rng.standard_t(tails, len(RESPONSE))
    model = LogisticRegression(C=np.inf, class_weight="balanced", tol=1e-12, max_iter=10_000)
    options = {"groups": PATIENTS, "cv": LeaveOneGroupOut(), "method": "decision_function"}
    expected = cross_val_predict(model, x[:, None], RESPONSE, **options)
    assume(np.abs(expected).min() > 1e-4)

    found = study.leave_one_patient_out(x, RESPONSE, PATIENTS)

    np.testing.assert_allclose(found.log_odds, expected, rtol=1e-4, atol=1e-4)
    assert found.auroc == pytest.approx(roc_auc_score(RESPONSE, expected), abs=1e-3)
    assert found.balanced_accuracy == pytest.approx(balanced_accuracy_score(RESPONSE, expected > 0))


@pytest.mark.parametrize("outlier", [0, -500], ids=["gentle", "too steep to interpolate"])
def test_a_large_cohorts_classifier_equals_scikit_learns(outlier):
    patients = np.arange(900) % 3
    response = np.arange(900) < 300
    x = np.random.default_rng(0).normal(-2 * response)
    x[0] += outlier
    model = LogisticRegression(
        C=np.inf, class_weight="balanced", solver="newton-cholesky", tol=1e-12
    )
    options = {"groups": patients, "cv": LeaveOneGroupOut(), "method": "decision_function"}

    found = study.leave_one_patient_out(x, response, patients)

    expected = cross_val_predict(model, x[:, None], response, **options)
    np.testing.assert_allclose(found.log_odds, expected, rtol=1e-6, atol=1e-6)


def test_classes_that_do_not_overlap_score_perfectly():
    x = 3 * RESPONSE + np.random.default_rng(0).random(len(RESPONSE))

    found = study.leave_one_patient_out(x, RESPONSE, PATIENTS)

    assert (found.auroc, found.balanced_accuracy) == (1, 1)
    assert (
        study.permutation_test(x, RESPONSE, PATIENTS, "shuffle", n_permutations=99).p_auroc == 0.01
    )


def test_a_shift_turns_each_patients_labels_and_a_shuffle_mixes_them():
    groups, rng = np.split(np.arange(150), 5), np.random.default_rng(0)
    turns = {tuple(np.roll(RESPONSE[:30], shift)) for shift in range(30)}

    shifted, shuffled = (permuted(RESPONSE, groups, k, 400, rng) for k in ("shift", "shuffle"))

    assert set(map(tuple, shifted[:, :30])) == turns
    assert not shifted[:, 90:].any()
    assert shuffled[:, 90:].any(axis=1).all()
    assert (shuffled.sum(axis=1) == RESPONSE.sum()).all()


def test_a_feature_that_only_tells_patients_apart_passes_the_shuffle_and_fails_the_shift():
    x = 3 * (PATIENTS < "d") + np.random.default_rng(0).normal(size=150)

    shuffle, shift = (
        study.permutation_test(x, RESPONSE, PATIENTS, kind, n_permutations=500).p_auroc
        for kind in ("shuffle", "shift")
    )

    assert shuffle < 0.01 < 0.05 < shift


def test_one_responder_cannot_be_left_out():
    with pytest.raises(InputError, match="two patients"):
        study.leave_one_patient_out(np.arange(150), PATIENTS == "a", PATIENTS)
