"""Leave-one-patient-out results for the responder model."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ninehertz.circadian.day import MIN_DAY_ROWS
from ninehertz.patient import DayState
from ninehertz.response.fitting.training import OUTCOME_STATES, LabelledPatient, held_out_models
from ninehertz.response.model import FORMS, Estimate, Form, ResponderModel
from ninehertz.stats.classes import auroc, balanced_accuracy


@dataclass(frozen=True)
class ScoredDay:
    """A day with enough samples."""

    code: str
    state: DayState
    estimate: Estimate | None


@dataclass(frozen=True)
class Scores:
    """Days pooled. A score that needs both classes is None if the days hold only one."""

    auroc: float | None
    balanced_accuracy: float | None
    brier: float | None
    coverage: float | None
    n_days: int


def score_days(
    patient: LabelledPatient, model: ResponderModel, form: Form | None = None
) -> list[ScoredDay]:
    """Without `form`, each day gets the form that the service would use."""
    return [
        ScoredDay(
            patient.code,
            patient.state(each.evidence),
            each.estimate and model.estimate(each.evidence, form),
        )
        for each in patient.verdicts(model)
        if each.evidence.day.values.n_samples >= MIN_DAY_ROWS
    ]


def held_out_days(
    cohort: Sequence[LabelledPatient], models: Sequence[ResponderModel], form: Form | None = None
) -> list[ScoredDay]:
    pairs = zip(cohort, models, strict=True)
    return [day for patient, model in pairs for day in score_days(patient, model, form)]


def pooled_scores(days: Sequence[ScoredDay]) -> Scores:
    """On the days labelled response or persistent."""
    labelled = [day for day in days if day.state in OUTCOME_STATES]
    response = np.array([day.state == "response" for day in labelled if day.estimate])
    probability = np.array([day.estimate.probability for day in labelled if day.estimate])
    both = len(set(response)) == 2
    return Scores(
        auroc=float(auroc(response, probability)) if both else None,
        balanced_accuracy=float(balanced_accuracy(response, probability > 0.5)) if both else None,
        brier=float(np.mean((probability - response) ** 2)) if len(response) else None,
        coverage=len(response) / len(labelled) if labelled else None,
        n_days=len(response),
    )


def held_out_scores(cohort: Sequence[LabelledPatient]) -> dict[str, Scores]:
    """Each form, and "as_served", which is delta where it can be."""
    models = held_out_models(cohort)
    return {
        form or "as_served": pooled_scores(held_out_days(cohort, models, form))
        for form in (None, *FORMS)
    }


def unseen_scores(cohort: Sequence[LabelledPatient], model: ResponderModel) -> Scores:
    """A fitted model's scores on those of the patients who did not help train it."""
    unseen = [patient for patient in cohort if not model.trained_on(patient.keys)]
    return pooled_scores([day for patient in unseen for day in score_days(patient, model)])
