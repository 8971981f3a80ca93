from dataclasses import asdict, replace

import numpy as np
import pytest
import statsmodels.api as sm

from ninehertz import InputError, Patient, StatePeriod
from ninehertz.cohort import read_cohort
from ninehertz.response.cohort_model import labelled_patient
from ninehertz.response.evaluation import held_out_days, held_out_models, pooled_scores
from ninehertz.response.evidence import gather_evidence
from ninehertz.response.model import FORMS, ResponderModel, shipped_model
from ninehertz.response.training import LabelledPatient, fit_model
from tests.builders import monitor, on, power, timeline


@pytest.fixture(scope="module")
def cohort(shared):
    return [labelled_patient(member) for member in read_cohort(shared / "cohort")]


@pytest.fixture(scope="module")
def models(cohort):
    return held_out_models(cohort)


def simulated(state, seed):
    patient = Patient("UTC", on(6), (StatePeriod(state, on(14), on(24)),))
    lfp = power(24, responds_from=6 if state == "response" else None, seed=seed)
    return LabelledPatient.from_days(str(seed), patient, monitor(timeline(lfp), patient))


def test_recent_predictability_is_a_mean_with_a_half_life_of_five_days():
    lfp = power(20)
    lfp[12 * 144 : 15 * 144] = np.nan
    patient = Patient("UTC", on(8))
    days = monitor(timeline(lfp), patient)
    values = np.array([day.values.predictability for day in days])
    age = np.array([(on(19) - day.values.date).days for day in days])

    last = gather_evidence(days, patient)[-1]

    assert last.recent.level.usual == pytest.approx(np.average(values, weights=0.5 ** (age / 5)))
    assert last.baseline.whole.usual == pytest.approx(values[:8].mean())


def test_the_shipped_model_is_what_the_cohort_gives(cohort):
    fitted, shipped = fit_model(cohort), shipped_model()

    for form in FORMS:
        assert asdict(getattr(fitted, form)) == pytest.approx(asdict(getattr(shipped, form)), 2e-3)
    assert fitted.baseline_sd == pytest.approx(shipped.baseline_sd, 2e-3)
    assert fitted.provenance.items() <= shipped.provenance.items()


@pytest.mark.parametrize("form", FORMS)
def test_the_curve_equals_a_balanced_statsmodels_fit(cohort, form):
    x, y = (np.concatenate(c) for c in zip(*(each.examples(form) for each in cohort), strict=True))
    weights = np.where(y, 1 / y.mean(), 1 / (1 - y.mean()))
    glm = sm.GLM(y.astype(float), sm.add_constant(x), sm.families.Binomial(), var_weights=weights)
    intercept, slope = glm.fit().params

    curve = getattr(fit_model(cohort), form)

    assert (curve.threshold, curve.steepness) == pytest.approx((-intercept / slope, -slope), 2e-3)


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
    assert not [d for d in days if d.state == "persistent" and d.status == "likely_responder"]


def test_the_absolute_interval_allows_for_a_baseline_as_low_as_b010s(cohort, models):
    days = held_out_days(cohort, models, "absolute")

    lows = [d.estimate.low for d in days if (d.code, d.state) == ("B010", "pre_dbs") and d.estimate]

    assert len(lows) > 40
    assert np.mean(np.array(lows) < 0.5) > 0.5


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

    six = model.estimate(evidence)
    three = replace(model, delta=replace(model.delta, n_patients=3)).estimate(evidence)

    assert three.low < six.low < six.probability < six.high < three.high


def test_a_model_survives_json_and_a_later_format_is_refused():
    source = shipped_model().to_json()

    assert ResponderModel.from_json(source) == shipped_model()
    with pytest.raises(InputError):
        ResponderModel.from_json(source.replace('"format": 1', '"format": 2'))
