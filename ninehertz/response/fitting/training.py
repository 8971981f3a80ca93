"""Fitting the responder model on patients with clinical labels."""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations
from typing import Any

import numpy as np

from ninehertz._utils.arrays import Floats, Mask
from ninehertz.circadian.day import MIN_DAY_ROWS
from ninehertz.circadian.measures.predictability import FEATURE_VERSION
from ninehertz.circadian.monitor.days import (
    MONITOR_VERSION,
    MonitorDay,
    MonitorSettings,
    monitor_days,
)
from ninehertz.errors import InputError
from ninehertz.patient import DayState, Patient
from ninehertz.percept.checks.flags import lead_flags
from ninehertz.percept.clocks.dating import dated_visits
from ninehertz.percept.identity import recording_keys, stretch_marks
from ninehertz.percept.records import Export, Visit
from ninehertz.percept.timeline.merging import merge_timeline
from ninehertz.response.evidence.signal_rules import Finding
from ninehertz.response.evidence.windows import WINDOW_DAYS, Evidence, gather_evidence
from ninehertz.response.model import FORMS, Curve, Form, ResponderModel, feature
from ninehertz.response.status.assessment import indication_bar
from ninehertz.response.status.course import EARLY_DAYS
from ninehertz.response.status.verdict import Judge, Verdict

OUTCOME_STATES: tuple[DayState, ...] = ("persistent", "response")
# The interval comes from refitting without each patient, which must leave both classes.
MIN_PATIENTS = 4
MIN_PATIENTS_PER_CLASS = 2
# Classes that do not overlap would give an infinitely steep curve. This is the most that the log
# odds may move for one standard error of the feature.
_MAX_LOG_ODDS_PER_SE = 2.0
_WRONG_WAY = (
    "Response days are not less predictable than ill days in these patients, or only because of "
    "one of them. Check the recorded states."
)
# For each patient: the feature on each labelled day, and whether the day is a response.
Examples = list[tuple[Floats, Mask]]


@dataclass(frozen=True)
class LabelledPatient:
    """A patient's left-side evidence, day by day. `keys` and `marks` recognise the recordings.

    With a `bar`, they are not known to have OCD, and no day of theirs is used.
    """

    code: str
    patient: Patient
    evidence: Sequence[Evidence]
    keys: frozenset[str] = frozenset()
    marks: frozenset[int] = frozenset()
    bar: Finding | None = None

    @classmethod
    def from_days(
        cls, code: str, patient: Patient, days: Sequence[MonitorDay], visits: Sequence[Visit] = ()
    ) -> "LabelledPatient":
        if any(visit.identity.simulated for visit in visits):
            patient = replace(patient, simulated=True)
        evidence = gather_evidence(days, patient, lead_flags(visits, "left"))
        return cls(
            code, patient, evidence, recording_keys(visits), bar=indication_bar(patient, visits)
        )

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

    def verdicts(self, model: ResponderModel) -> list[Verdict]:
        return Judge(self.patient, model, bar=self.bar).verdicts(self.evidence)

    def examples(self, form: Form, after_day: int) -> tuple[Floats, Mask]:
        """The feature on each later labelled, clean day, and whether it is a response."""
        day, value, response = self._labelled[form].T
        return value[day > after_day], response[day > after_day] > 0

    @cached_property
    def _labelled(self) -> dict[Form, Floats]:
        clean = [
            each
            for each in self.evidence
            if each.day.values.n_samples >= MIN_DAY_ROWS
            and not (self.bar or each.screening.findings)
            and self.state(each) in OUTCOME_STATES
        ]
        return {
            form: np.array(
                [
                    (each.day.values.day or 0, value, self.state(each) == "response")
                    for each in clean
                    if (value := feature(each, form)) is not None
                ],
                float,
            ).reshape(-1, 3)
            for form in FORMS
        }


def fit_model(
    cohort: Sequence[LabelledPatient],
    *,
    name: str = "model",
    provenance: dict[str, Any] | None = None,
    without: LabelledPatient | None = None,
) -> ResponderModel:
    """Fit both forms: persistent days against response days, once the course has settled.

    The version is `name` followed by a digest of the fitted numbers. A fit `without` one of the
    cohort is for testing on that patient, and may have too few others for an interval.
    """
    check_distinct(cohort)
    others = [each for each in cohort if each is not without]
    model = _fit(others, settled_after_day(cohort), name, _fit_curve)
    return replace(model, provenance=(provenance or {}) | model.provenance)


def held_out_models(cohort: Sequence[LabelledPatient]) -> list[ResponderModel]:
    """For each patient, the model fitted on all the others. It is for scoring probabilities.

    Its intervals span everything, as real ones would take a fit for every pair of patients.
    """
    check_distinct(cohort)
    after_day = settled_after_day(cohort)
    subsets = ([other for other in cohort if other is not each] for each in cohort)
    return [_fit(others, after_day, "model", _curve_without_interval) for others in subsets]


def _fit(
    cohort: Sequence[LabelledPatient],
    after_day: int,
    name: str,
    fit_curve: Callable[[Examples, float], Curve],
) -> ResponderModel:
    examples = {form: _examples(cohort, form, after_day) for form in FORMS}
    daily_sd = _daily_sd(cohort)
    steepest = _MAX_LOG_ODDS_PER_SE * WINDOW_DAYS**0.5 / daily_sd
    baselines = [
        next(filter(None, (each.baseline.predictability for each in patient.evidence)), np.nan)
        for patient in cohort
    ]
    model = ResponderModel(
        version="",
        delta=fit_curve(examples["delta"], steepest),
        absolute=fit_curve(examples["absolute"], steepest),
        daily_sd=_rounded(daily_sd),
        baseline_sd=_rounded(np.nanstd(baselines, ddof=1)),
        provenance={},
    )
    used = {each.code: len(each.examples("absolute", after_day)[1]) for each in cohort}
    return replace(
        model,
        version=f"{name}-{hashlib.sha256(model.to_json().encode()).hexdigest()[:8]}",
        provenance={
            "monitor_version": MONITOR_VERSION,
            "hemisphere": "left",
            "after_day": after_day,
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


def settled_after_day(cohort: Sequence[LabelledPatient]) -> int:
    """Day 30, or else the end of the first window if too few patients are labelled after that.

    In the first month a future responder is still ill, though their signal has begun to fall.
    """
    for after_day in (EARLY_DAYS, WINDOW_DAYS - 1):
        try:
            for form in reversed(FORMS):
                needs = " and a pre-DBS baseline" if form == "delta" else ""
                classes = [set(own.tolist()) for _, own in _examples(cohort, form, after_day)]
                check_classes(classes, f"with labelled left-side days after day {after_day}{needs}")
        except InputError as error:
            refusal = error
        else:
            return after_day
    raise refusal


def _examples(cohort: Sequence[LabelledPatient], form: Form, after_day: int) -> Examples:
    found = (each.examples(form, after_day) for each in cohort)
    return [(values, response) for values, response in found if len(response)]


def check_classes(classes: Sequence[set[bool]], which: str) -> None:
    """Refuse too few patients. Each has True in `classes` for response days, False for ill."""
    if len(classes) < MIN_PATIENTS:
        raise InputError(
            f"Too few patients: a fit needs {MIN_PATIENTS} {which}, and has {len(classes)}."
        )
    for label, state in ((True, "response"), (False, "persistent")):
        n_patients = sum(label in own for own in classes)
        if n_patients < MIN_PATIENTS_PER_CLASS:
            raise InputError(
                f"A fit needs both classes, each from at least {MIN_PATIENTS_PER_CLASS} patients. "
                f"Of the patients {which}, {n_patients} had {state} days."
            )


def _fit_curve(examples: Examples, steepest: float) -> Curve:
    n_patients = len(examples)
    threshold, steepness = _logistic(examples, steepest)
    subsets = (examples[:i] + examples[i + 1 :] for i in range(n_patients))
    refits = np.array([_logistic(each, steepest) for each in subsets if _has_both_classes(each)])
    jackknife = (n_patients - 1) ** 0.5
    return Curve(
        threshold=_rounded(threshold),
        steepness=_rounded(steepness),
        threshold_se=_rounded(jackknife * refits[:, 0].std()),
        log_steepness_se=_rounded(jackknife * np.log(refits[:, 1]).std()),
        n_patients=n_patients,
    )


def _curve_without_interval(examples: Examples, steepest: float) -> Curve:
    """It is refused when `_fit_curve` would be: a slope has the sign of the classes' difference."""
    sums = np.array([np.bincount(own, values, 2) for values, own in examples])
    counts = np.array([np.bincount(own, minlength=2) for _, own in examples])
    means, has = sums / np.maximum(counts, 1), counts > 0
    n_others = has.sum(axis=0) - has
    ill, responding = ((means.sum(axis=0) - means) / np.maximum(n_others, 1)).T
    if (responding >= ill)[n_others.all(axis=1)].any():
        raise InputError(_WRONG_WAY)
    threshold, steepness = map(_rounded, _logistic(examples, steepest))
    return Curve(threshold, steepness, threshold_se=1, log_steepness_se=0, n_patients=len(examples))


def _has_both_classes(examples: Examples) -> bool:
    return len({label for _, response in examples for label in response.tolist()}) == 2


def _logistic(examples: Examples, steepest: float) -> tuple[float, float]:
    """The two outcomes weigh the same, and so does each patient within one."""
    from sklearn.linear_model import LogisticRegression

    values, response = (np.concatenate(column) for column in zip(*examples, strict=True))
    weight = np.concatenate([1 / np.bincount(own)[own.astype(int)] for _, own in examples])
    weight *= len(weight) / np.bincount(response, weight)[response.astype(int)]
    fit = LogisticRegression(C=np.inf, tol=1e-10, max_iter=1000)
    fit.fit(values[:, None], response, sample_weight=weight)
    slope, intercept = float(fit.coef_[0, 0]), float(fit.intercept_[0])
    if slope >= 0:
        raise InputError(_WRONG_WAY)
    return -intercept / slope, min(-slope, steepest)


def _daily_sd(cohort: Sequence[LabelledPatient]) -> float:
    """From the differences between successive days, which a slow trend hardly touches."""
    series = [np.array([e.day.values.predictability for e in p.evidence], float) for p in cohort]
    return float(np.sqrt(np.nanmean(np.concatenate([np.diff(s) for s in series]) ** 2) / 2))


def _rounded(value: Any) -> float:
    """Four figures: more would only record one machine's rounding."""
    return float(f"{value:.4g}")
