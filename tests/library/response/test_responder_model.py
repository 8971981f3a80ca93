from dataclasses import asdict, replace

import numpy as np
import pytest
import statsmodels.api as sm

from benchmarks.model_card import fit_shipped_model, published
from ninehertz import InputError, Patient, StatePeriod
from ninehertz.cohort import read_cohort
from ninehertz.response.evidence.windows import gather_evidence
from ninehertz.response.fitting.cohort import labelled_patient
from ninehertz.response.fitting.evaluation import held_out_days, pooled_scores
from ninehertz.response.fitting.training import LabelledPatient, fit_model, held_out_models
from ninehertz.response.model import FORMS, ResponderModel, shipped_model
from tests.builders import monitor, on, power, timeline


@pytest.fixture(scope="module")
def cohort(shared):
    """Those whom the shipped model is fitted on."""
    return [labelled_patient(each) for each in published(shared / "cohort") if each.code != "B002"]


@pytest.fixture(scope="module")
def models(cohort):
    return held_out_models(cohort)


def simulated(state, seed):
    patient = Patient("UTC", on(6), (StatePeriod(state, on(14), on(24)),))
    lfp = power(24, responds_from=6 if state == "response" else None, seed=seed, depth=0.7)
    return LabelledPatient.from_days(str(seed), patient, monitor(timeline(lfp), patient))


def test_recent_predictability_is_the_mean_of_14_calendar_days_from_day_1():
    lfp = power(30)
    lfp[12 * 144 : 15 * 144] = np.nan
    patient = Patient("UTC", on(8))
    days = monitor(timeline(lfp), patient)
    values = np.array([day.values.predictability for day in days])
    age = np.array([(on(29) - day.values.date).days for day in days])

    evidence = gather_evidence(days, patient)

    assert evidence[-1].level == pytest.approx(values[age < 14].mean())
    assert evidence[-1].baseline.predictability == pytest.approx(values[:8].mean())
    # Days 1 to 3, 7 and 8 are the first five.
    assert [each.level for each in evidence[:14]] == [None] * 13 + [
        pytest.approx(values[9:14].mean())
    ]


@pytest.mark.slow
def test_the_shipped_model_is_what_the_cohort_gives(shared):
    fitted, shipped = fit_shipped_model(shared / "cohort"), shipped_model()

    for form in FORMS:
        assert asdict(getattr(fitted, form)) == pytest.approx(asdict(getattr(shipped, form)), 2e-3)
    assert fitted.baseline_sd == pytest.approx(shipped.baseline_sd, 2e-3)
    for name in ("training_days", "training_keys", "after_day"):
        assert fitted.provenance[name] == shipped.provenance[name]


@pytest.mark.parametrize("form", FORMS)
def test_the_curve_equals_a_balanced_statsmodels_fit(cohort, form):
    examples = [each.examples(form, 30) for each in cohort]
    x, y = (np.concatenate(column) for column in zip(*examples, strict=True))
    # Each of the three responders, and each of the two others, has days of one outcome only.
    weights = np.concatenate([np.where(own, 1 / 3, 1 / 2) / len(own) for _, own in examples])
    glm = sm.GLM(y.astype(float), sm.add_constant(x), sm.families.Binomial(), var_weights=weights)
    intercept, slope = glm.fit().params

    curve = getattr(fit_model(cohort), form)

    steepest = 2 * 14**0.5 / shipped_model().daily_sd
    expected = (-intercept / slope, min(-slope, steepest))
    assert (curve.threshold, curve.steepness) == pytest.approx(expected, 2e-3)


def test_a_held_out_model_never_saw_its_patient(cohort, models):
    for patient, model in zip(cohort, models, strict=True):
        assert {each.code for each in cohort} - set(model.provenance["training_days"]) == {
            patient.code
        }


def test_held_out_results_on_the_clinics_protocol(cohort, models):
    days = held_out_days(cohort, models)

    scores = pooled_scores(days)

    assert scores.auroc >= 0.95
    assert scores.balanced_accuracy >= 0.90
    assert scores.brier <= 0.08
    assert scores.coverage >= 0.88
    # From a separate implementation.
    crossings = [model.delta.threshold for model in models]
    assert (min(crossings), max(crossings)) == pytest.approx((-0.053, -0.035), abs=1e-3)


@pytest.mark.slow
def test_too_few_settled_patients_bring_in_the_days_after_the_first_window(shared):
    """As published, B010 is labelled for a month, and B002's later days are all artefact."""
    model = fit_model([labelled_patient(each) for each in read_cohort(shared / "cohort")])

    assert (model.provenance["after_day"], model.provenance["training_days"]["B010"]) == (13, 17)


def test_classes_that_do_not_overlap_give_a_finite_curve():
    model = fit_model([simulated(s, i) for i, s in enumerate(["response", "persistent"] * 2)])

    assert -0.25 < model.delta.threshold < -0.03
    assert model.delta.steepness < 200


@pytest.mark.parametrize(
    ("states", "cause"),
    [
        (["response", "persistent", "response"], "Too few patients"),
        (["persistent"] * 4, "both classes"),
    ],
)
def test_a_cohort_that_cannot_support_a_model_is_refused(states, cause):
    with pytest.raises(InputError, match=cause):
        fit_model([simulated(state, seed) for seed, state in enumerate(states)])


def test_fewer_training_patients_widen_the_interval():
    evidence = simulated("persistent", 0).evidence[-1]
    model = shipped_model()

    five = model.estimate(evidence)
    three = replace(model, delta=replace(model.delta, n_patients=3)).estimate(evidence)

    assert three.low < five.low < five.probability < five.high < three.high


def test_a_model_survives_json_and_a_later_format_is_refused():
    source = shipped_model().to_json()

    assert ResponderModel.from_json(source) == shipped_model()
    with pytest.raises(InputError):
        ResponderModel.from_json(source.replace('"format": 1', '"format": 2'))
