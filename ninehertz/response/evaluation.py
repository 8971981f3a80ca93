"""Leave-one-patient-out results for the responder model."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ninehertz.circadian.day import MIN_DAY_ROWS, StatusName
from ninehertz.patient import DayState
from ninehertz.response.model import FORMS, Estimate, Form, ResponderModel
from ninehertz.response.training import (
    LabelledPatient,
    check_distinct,
    fit_model,
    training_examples,
)
from ninehertz.response.verdict import can_be_scored, judge_evidence
from ninehertz.stats.classes import auroc, balanced_accuracy

Protocol = Literal["clinic", "paper"]
PROTOCOL_STATES: dict[Protocol, tuple[DayState, ...]] = {
    "clinic": ("persistent", "response"),
    "paper": ("pre_dbs", "persistent", "response"),
}


@dataclass(frozen=True)
class ScoredDay:
    """A day with enough samples. `status` is what the clinic would have been told."""

    code: str
    state: DayState
    estimate: Estimate | None
    status: StatusName


@dataclass(frozen=True)
class Scores:
    """Days pooled. A score that needs both classes is None if the days hold only one."""

    auroc: float | None
    balanced_accuracy: float | None
    brier: float | None
    coverage: float | None
    n_days: int


def score_days(
    patient: LabelledPatient,
    model: ResponderModel,
    form: Form | None = None,
    *,
    artefact_rule: bool = True,
) -> list[ScoredDay]:
    """Without `form`, each day gets the form that the service would use."""
    verdicts = judge_evidence(patient.evidence, patient.patient, model, form=form)
    return [
        ScoredDay(
            patient.code,
            patient.state(each),
            model.estimate(each, form)
            if can_be_scored(each, patient.patient, artefact_rule=artefact_rule)
            else None,
            verdict.status,
        )
        for each, verdict in zip(patient.evidence, verdicts, strict=True)
        if each.day.values.n_samples >= MIN_DAY_ROWS
    ]


def held_out_models(
    cohort: Sequence[LabelledPatient], *, artefact_rule: bool = True
) -> list[ResponderModel]:
    """For each patient, the model fitted on all the others."""
    check_distinct(cohort)
    training_examples(cohort, artefact_rule=artefact_rule, spare=1)
    return [
        fit_model([other for other in cohort if other is not each], artefact_rule=artefact_rule)
        for each in cohort
    ]


def held_out_days(
    cohort: Sequence[LabelledPatient],
    models: Sequence[ResponderModel],
    form: Form | None = None,
    *,
    artefact_rule: bool = True,
) -> list[ScoredDay]:
    return [
        day
        for patient, model in zip(cohort, models, strict=True)
        for day in score_days(patient, model, form, artefact_rule=artefact_rule)
    ]


def pooled_scores(days: Sequence[ScoredDay], protocol: Protocol = "clinic") -> Scores:
    labelled = [day for day in days if day.state in PROTOCOL_STATES[protocol]]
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
    """On the clinic's protocol: each form, and "as_served", which is delta where it can be."""
    models = held_out_models(cohort)
    return {
        form or "as_served": pooled_scores(held_out_days(cohort, models, form))
        for form in (None, *FORMS)
    }


def unseen_scores(cohort: Sequence[LabelledPatient], model: ResponderModel) -> Scores:
    """A fitted model's scores on those of the patients who did not help train it."""
    unseen = [patient for patient in cohort if not model.trained_on(patient.keys)]
    return pooled_scores([day for patient in unseen for day in score_days(patient, model)])
