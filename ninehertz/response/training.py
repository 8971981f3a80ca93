"""Fitting the responder model on patients with clinical labels."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any

import numpy as np

from ninehertz._utils.arrays import Floats, Mask
from ninehertz.circadian.monitor import MONITOR_VERSION, MonitorDay, MonitorSettings, monitor_days
from ninehertz.circadian.predictability import FEATURE_VERSION
from ninehertz.errors import InputError
from ninehertz.patient import DayState, Patient
from ninehertz.percept.dating import dated_visits
from ninehertz.percept.identity import recording_keys, stretch_marks
from ninehertz.percept.lead_flags import lead_flags
from ninehertz.percept.records import Export, Visit
from ninehertz.percept.timeline import merge_timeline
from ninehertz.response.evidence import FULL_EFFECTIVE_DAYS, Evidence, gather_evidence
from ninehertz.response.model import Curve, Form, ResponderModel
from ninehertz.response.verdict import can_be_scored

TRAINING_STATES: tuple[DayState, ...] = ("pre_dbs", "persistent", "response")
# The interval comes from refitting without each patient, which must leave both classes.
MIN_PATIENTS = 4
MIN_PATIENTS_PER_CLASS = 2
# Classes that do not overlap would give an infinitely steep curve. This is the most that the log
# odds may move for one standard error of the feature.
_MAX_LOG_ODDS_PER_SE = 2.0
# For each patient: the feature on each labelled day, and whether the day is a response.
Examples = list[tuple[Floats, Mask]]


@dataclass(frozen=True)
class LabelledPatient:
    """A patient's left-side evidence, day by day. `keys` and `marks` recognise the recordings."""

    code: str
    patient: Patient
    evidence: Sequence[Evidence]
    keys: frozenset[str] = frozenset()
    marks: frozenset[int] = frozenset()

    @classmethod
    def from_days(
        cls, code: str, patient: Patient, days: Sequence[MonitorDay], visits: Sequence[Visit] = ()
    ) -> "LabelledPatient":
        if any(visit.identity.simulated for visit in visits):
            patient = replace(patient, simulated=True)
        evidence = gather_evidence(days, patient, lead_flags(visits, "left"))
        return cls(code, patient, evidence, recording_keys(visits))

    @classmethod
    def from_exports(
        cls, code: str, patient: Patient, exports: Sequence[Export]
    ) -> "LabelledPatient":
        timeline = merge_timeline(exports, "left")
        days = monitor_days(timeline, patient, MonitorSettings(), network=False)
        labelled = cls.from_days(code, patient, days, dated_visits(e.visit for e in exports))
        marks = stretch_marks(timeline.raw) or stretch_marks(merge_timeline(exports, "right").raw)
        return replace(labelled, marks=marks)

    def state(self, evidence: Evidence) -> DayState:
        return self.patient.state_on(evidence.day.values.date)

    def examples(self, form: Form, artefact_rule: bool = True) -> tuple[Floats, Mask]:
        """The feature on each labelled day that can be judged, and whether it is a response."""
        rows = [
            (each.training_level - reference, self.state(each) == "response")
            for each in self.evidence
            if each.training_level is not None
            and (each.baseline or form == "absolute")
            and self.state(each) in TRAINING_STATES
            and can_be_scored(each, self.patient, artefact_rule=artefact_rule)
            for reference in [each.baseline.whole.usual if each.baseline and form == "delta" else 0]
        ]
        table = np.array(rows, float).reshape(-1, 2)
        return table[:, 0], table[:, 1] > 0


def fit_model(
    cohort: Sequence[LabelledPatient],
    *,
    name: str = "model",
    provenance: dict[str, Any] | None = None,
    artefact_rule: bool = True,
) -> ResponderModel:
    """Fit both forms: pre-DBS and persistent days against response days, classes balanced.

    The version is `name` followed by a digest of the fitted numbers.
    """
    check_distinct(cohort)
    examples = training_examples(cohort, artefact_rule=artefact_rule)
    daily_sd = _daily_sd(cohort)
    steepest = _MAX_LOG_ODDS_PER_SE * FULL_EFFECTIVE_DAYS**0.5 / daily_sd
    baselines = [
        next((each.baseline.whole.usual for each in patient.evidence if each.baseline), np.nan)
        for patient in cohort
    ]
    model = ResponderModel(
        version="",
        delta=_fit_curve(examples["delta"], steepest),
        absolute=_fit_curve(examples["absolute"], steepest),
        daily_sd=_rounded(daily_sd),
        baseline_sd=_rounded(np.nanstd(baselines, ddof=1)),
        provenance={},
    )
    used = {each.code: len(each.examples("absolute", artefact_rule)[1]) for each in cohort}
    return replace(
        model,
        version=f"{name}-{hashlib.sha256(model.to_json().encode()).hexdigest()[:8]}",
        provenance={
            **(provenance or {}),
            "monitor_version": MONITOR_VERSION,
            "hemisphere": "left",
            "simulated": any(each.patient.simulated for each in cohort if used[each.code]),
            "feature_version": FEATURE_VERSION,
            "training_days": {code: n_days for code, n_days in used.items() if n_days},
            "training_keys": {each.code: sorted(each.keys) for each in cohort if used[each.code]},
        },
    )


def check_distinct(cohort: Sequence[LabelledPatient]) -> None:
    """Refuse the same patient twice, who would be tested on a model that they had trained."""
    for first, second in combinations(cohort, 2):
        shared = first.marks & second.marks
        # Two courses simulated from one seed begin alike, and are still two patients.
        alike = first.patient.simulated and second.patient.simulated
        if first.code == second.code:
            cause = "they have the same code"
        elif first.keys & second.keys:
            cause = "they share a stimulator or a file"
        elif shared and (not alike or shared in (first.marks, second.marks)):
            cause = "their recordings hold the same samples"
        else:
            continue
        raise InputError(
            f"{first.code} and {second.code} are the same patient twice: {cause}. Keep one, or "
            "put all of that patient's recordings under one code."
        )


def training_examples(
    cohort: Sequence[LabelledPatient], *, artefact_rule: bool = True, spare: int = 0
) -> dict[Form, Examples]:
    """Each form's examples, if they support a fit with any `spare` patients left out."""
    forms: tuple[Form, ...] = ("absolute", "delta")
    return {
        form: _usable([each.examples(form, artefact_rule) for each in cohort], form, spare)
        for form in forms
    }


def _usable(examples: Examples, form: Form, spare: int) -> Examples:
    examples = [(feature, response) for feature, response in examples if len(response)]
    which = "with labelled left-side days" + (" and a pre-DBS baseline" if form == "delta" else "")
    check_classes([set(response.tolist()) for _, response in examples], which, spare)
    return examples


def check_classes(classes: Sequence[set[bool]], which: str, spare: int) -> None:
    """Refuse too few patients. Each has True in `classes` for response days, False for ill."""
    task = "a fit that can be tested on patients left out" if spare else "a fit"
    if len(classes) < MIN_PATIENTS + spare:
        raise InputError(
            f"Too few patients: {task} needs {MIN_PATIENTS + spare} {which}, "
            f"and has {len(classes)}."
        )
    for label, states in ((True, "response"), (False, "pre-DBS or persistent")):
        n_patients = sum(label in own for own in classes)
        if n_patients < MIN_PATIENTS_PER_CLASS + spare:
            raise InputError(
                f"{task.capitalize()} needs both classes, each from at least "
                f"{MIN_PATIENTS_PER_CLASS + spare} patients. Of the patients {which}, "
                f"{n_patients} had {states} days."
            )


def _fit_curve(examples: Examples, steepest: float) -> Curve:
    n_patients = len(examples)
    threshold, steepness = _logistic(examples, steepest)
    refits = np.array(
        [_logistic(examples[:i] + examples[i + 1 :], steepest) for i in range(n_patients)]
    )
    jackknife = (n_patients - 1) ** 0.5
    return Curve(
        threshold=_rounded(threshold),
        steepness=_rounded(steepness),
        threshold_se=_rounded(jackknife * refits[:, 0].std()),
        log_steepness_se=_rounded(jackknife * np.log(refits[:, 1]).std()),
        n_patients=n_patients,
    )


def _logistic(examples: Examples, steepest: float) -> tuple[float, float]:
    from sklearn.linear_model import LogisticRegression

    feature, response = (np.concatenate(column) for column in zip(*examples, strict=True))
    fit = LogisticRegression(C=np.inf, class_weight="balanced", tol=1e-10, max_iter=1000)
    fit.fit(feature[:, None], response)
    slope, intercept = float(fit.coef_[0, 0]), float(fit.intercept_[0])
    if slope >= 0:
        raise InputError(
            "Response days are not less predictable than ill days in these patients, or only "
            "because of one of them. Check the recorded states."
        )
    return -intercept / slope, min(-slope, steepest)


def _daily_sd(cohort: Sequence[LabelledPatient]) -> float:
    """From the differences between successive days, which a slow trend hardly touches."""
    series = [np.array([e.day.values.predictability for e in p.evidence], float) for p in cohort]
    return float(np.sqrt(np.nanmean(np.concatenate([np.diff(s) for s in series]) ** 2) / 2))


def _rounded(value: Any) -> float:
    """Four figures: more would only record one machine's rounding."""
    return float(f"{value:.4g}")
