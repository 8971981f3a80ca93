"""Stored models that combine the EEG with a patient's clinical values."""

import json
from dataclasses import replace

import numpy as np
import pytest
import safetensors.numpy
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import expit, logit
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from ninehertz import InputError, eeg
from ninehertz.eeg.evaluation.fusion import fit_stage, fusion_limits, predict_stage
from ninehertz.eeg.evaluation.variables import checked_values, describe, given_values
from ninehertz.eeg.models.file import unpack
from ninehertz.tables.rows import Row
from tests.eeg.builders import QUICK, SITES

pytestmark = pytest.mark.usefixtures("read_once")
OPTIONS = {"pipeline": "psd-forest", "settings": {"segment_s": 10, "trees": 10}, "plan": QUICK}


def with_columns(files, **columns):
    return [
        replace(file, row=Row(i, {name: str(values[i]) for name, values in columns.items()}))
        for i, file in enumerate(files)
    ]


@pytest.fixture(scope="module")
def cache_dir(tmp_path_factory):
    return tmp_path_factory.mktemp("features")


@pytest.fixture(scope="module")
def fused(files, cache_dir):
    """The DOCS is 0 to 2 in controls and 20 to 22 in the rest. The first subject has none."""
    docs = ["", *(20 * (i % 2) + i % 3 for i in range(1, 16))]
    rated = with_columns(files, docs_total=docs, sex="MMff" * 4)
    return eeg.train(rated, fuse=["DOCS total", "sex"], cache_dir=cache_dir, **OPTIONS)


@pytest.fixture(scope="module")
def patient(reader):
    return reader.read(eeg.simulate_eeg(99, "slow", effect=1.5, duration_s=30, channels=SITES))


def test_the_card_gives_the_values_that_it_needs_and_each_parts_results(fused):
    card = eeg.read_card(fused)
    docs, sex = card.fusion.variables
    assert (card.format_version, docs.range, sex.categories) == (2, (0, 24.2), ["f", "m"])
    assert (card.results.subjects, card.recordings, card.fusion.eeg_alone.subjects) == (15, 15, 15)
    assert "Left out, for lack of DOCS total: 1 of 16 subjects." in card.notes
    assert card.fusion.without_eeg.accuracy == 1
    assert "The EEG adds nothing clear" in " ".join(card.limits)
    assert card.results.examples is None
    real = card.model_copy(update={"simulated": False})
    assert "uses DOCS total and sex as well as the EEG" in real.standing


def test_a_score_is_the_regression_on_the_eegs_own_score_and_the_values(
    fused, files, patient, cache_dir
):
    alone = eeg.train(files[1:], cache_dir=cache_dir, **OPTIONS)
    from_eeg = eeg.score(patient, alone).probabilities["slow"]
    stage = {n.removeprefix("fusion."): a for n, a in unpack(fused)[1].items() if "fusion." in n}
    chances = []
    for docs in (1, 21):
        found = eeg.score(patient, fused, values={"sex": " F", "docs_total": docs, "age": 30})
        row = (np.array([from_eeg, docs, 1, 0]) - stage["centre"]) / stage["scale"]
        chances.append(found.probabilities["slow"])
        assert logit(chances[-1]) == pytest.approx((row @ stage["slopes"] + stage["intercepts"])[0])
        assert found.values == {"DOCS total": docs, "sex": "f"}
        assert "The model does not use age." in found.notes
    assert chances[0] < chances[1] > 0.5
    assert eeg.read_card(alone).fusion is None


@pytest.mark.parametrize(
    ("values", "reason"),
    [
        (None, "needs the patient's DOCS total (a number from 0 to 24.2). The model needs"),
        ({"DOCS total": float("nan"), "sex": "f"}, "needs the patient's DOCS total"),
        ({"DOCS total": 25, "sex": "f"}, "DOCS total is '25'"),
        ({"DOCS total": -1, "sex": "f"}, "DOCS total is '-1'"),
        ({"DOCS total": "high", "sex": "f"}, "DOCS total is 'high'"),
        ({"DOCS total": True, "sex": "f"}, "DOCS total is 'True'"),
        ({"DOCS total": 5, "sex": "female"}, "trained for one of f, m"),
    ],
)
def test_there_is_no_score_without_usable_values(fused, patient, values, reason):
    found = eeg.score(patient, fused, values=values)
    assert (found.status, found.probabilities, found.values) == ("cannot_score", None, {})
    assert reason in found.reason


@pytest.mark.parametrize(
    ("values", "reason"), [([31], "a dictionary"), ({"Sex": "f", "sex": "m"}, "given twice")]
)
def test_faulty_values_are_an_error(fused, patient, values, reason):
    with pytest.raises(InputError, match=reason):
        eeg.score(patient, fused, values=values)


@pytest.mark.parametrize(
    ("column", "reason"),
    [
        ([7] * 16, "same site"),
        (["north"] * 15 + ["south"], "Only one subject has the site 'south'"),
        ([""] * 6 + list(range(10)), "Only 5 subjects of control have site"),
    ],
)
def test_a_column_that_cannot_be_stored_is_refused(files, cache_dir, column, reason):
    with pytest.raises(InputError, match=reason):
        eeg.train(with_columns(files, site=column), fuse=["site"], cache_dir=cache_dir, **OPTIONS)


def test_a_fused_model_cannot_pass_for_one_of_eeg_alone(fused):
    card, weights = unpack(fused)
    document = json.dumps(card.model_dump(mode="json") | {"fusion": None})
    with pytest.raises(InputError, match="does not describe its weights"):
        eeg.read_card(safetensors.numpy.save(weights, metadata={"ninehertz.eeg.card": document}))


def test_the_second_stage_equals_scikit_learns():
    rng, labels = np.random.default_rng(0), np.repeat([0, 1], [30, 20])
    rows = np.column_stack([expit(rng.normal(2 * labels - 1)), rng.normal(40 + 5 * labels, 9)])
    scores = np.column_stack([1 - rows[:, 0], rows[:, 0]])
    regression = LogisticRegression(class_weight="balanced", solver="newton-cholesky", tol=1e-12)
    expected = make_pipeline(StandardScaler(), regression).fit(rows, labels).predict_proba(rows)
    found = predict_stage(fit_stage(scores, rows[:, 1:], labels), scores, rows[:, 1:])
    # A gradient under 1e-6, over a curvature of at least 1/50, on rows no longer than 4.
    np.testing.assert_allclose(found, expected, atol=1e-6 * 50 * 4 / 4)


def test_an_eeg_score_that_is_worse_than_chance_gets_no_weight_and_the_card_says_so(fused):
    labels = np.arange(12) % 2
    wrong, ages = np.eye(2)[1 - labels], np.arange(12.0)[:, None]
    weights = fit_stage(wrong, ages, labels)
    assert (predict_stage(weights, wrong, ages) == predict_stage(weights, 1 - wrong, ages)).all()
    card = eeg.read_card(fused)
    fusion = card.fusion.model_copy(update={"weighs_eeg": False})
    card = card.model_copy(update={"fusion": fusion, "simulated": False})
    assert "rests on DOCS total and sex alone" in card.standing
    assert "gives the EEG no weight" in " ".join(fusion_limits(card.results, fusion))


@given(st.lists(st.integers(-(10**6), 10**6), min_size=2, unique=True), st.sampled_from([1, 1000]))
def test_every_value_that_trained_a_model_is_accepted(numbers, divisor):
    values = [number / divisor for number in numbers]
    variables = [describe("Y-BOCS", values)]
    for value in values:
        assert checked_values(variables, given_values({"y bocs": value})) == {"Y-BOCS": value}
