"""The rules that stand between the model's estimate and what is said about a day."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Literal

from ninehertz.circadian.day import MIN_DAY_ROWS
from ninehertz.circadian.monitor import WHOLE_DAY_HOURS, MonitorDay
from ninehertz.patient import Patient
from ninehertz.percept.records import STUDY_FREQUENCY_HZ, near_study_frequency
from ninehertz.response.evidence import (
    FRESH_DAYS,
    MIN_BASELINE_DAYS,
    MIN_RECENT_DAYS,
    RECENT_DAYS,
    Evidence,
    gather_evidence,
)
from ninehertz.response.model import Estimate, Form, ResponderModel

StatusName = Literal["likely_responder", "likely_non_responder", "uncertain", "cannot_say"]
MAX_ARTEFACT_SHARE = 0.1
EARLY_DAYS = 30
# Recorded days that a verdict and its alerts can look back on.
CONTEXT_DAYS = 40


@dataclass(frozen=True)
class Verdict:
    """`early_response` marks a responder-like signal in the first 30 days of stimulation."""

    evidence: Evidence
    status: StatusName
    reasons: tuple[str, ...]
    probability: float | None = None
    interval: tuple[float, float] | None = None
    form: Form | None = None
    early_response: bool = False


def judge_days(
    days: Sequence[MonitorDay], patient: Patient, model: ResponderModel
) -> list[Verdict]:
    start = patient.dbs_start or _first_stimulation(days)
    return [judge(each, patient, model, start) for each in gather_evidence(days, patient.dbs_start)]


def landmarks(days: Sequence[MonitorDay], patient: Patient) -> set[date]:
    """The days that verdicts rest on for ever. With them, the last CONTEXT_DAYS are enough."""
    before = [day for day in days if patient.state_on(day.values.date) == "pre_dbs"]
    # A baseline's set-up is whatever was known by the end of its segment.
    ends = {day.segment: day for day in days}
    found = {day.values.date for each in before for day in (each, ends[each.segment])}
    return found | {start} if (start := _first_stimulation(days)) else found


def judge(
    evidence: Evidence,
    patient: Patient,
    model: ResponderModel,
    start: date | None,
    form: Form | None = None,
) -> Verdict:
    """The verdict on one day. `start` is when stimulation began, or the latest it can have."""
    obstacles = signal_obstacles(evidence)
    day = evidence.day.values.date
    if patient.dbs_start and day < patient.dbs_start:
        obstacles.append(
            f"The data end before DBS starts ({patient.dbs_start}); they form the pre-DBS baseline."
        )
    estimate = None if obstacles else model.estimate(evidence, form)
    if estimate is None:
        return Verdict(evidence, "cannot_say", tuple(obstacles))

    responder_like = estimate.probability > 0.5
    early = responder_like and start is not None and 0 <= (day - start).days <= EARLY_DAYS
    doubts = _doubts(evidence, estimate, patient, early) if responder_like else []
    if not evidence.fresh:
        doubts.append(
            f"None of the last {FRESH_DAYS} days was recorded whole, so this rests on earlier days."
        )
    # The model knows nothing of these doubts, so they stretch its interval to even odds.
    low = min(estimate.low, 0.5) if doubts else estimate.low
    high = max(estimate.high, 0.5) if doubts else estimate.high
    status: StatusName = "uncertain"
    if low > 0.5:
        status = "likely_responder"
    elif high < 0.5:
        status = "likely_non_responder"
    reasons = (_finding(evidence, estimate, model), *doubts)
    interval = (low, high)
    return Verdict(evidence, status, reasons, estimate.probability, interval, estimate.form, early)


def signal_obstacles(evidence: Evidence, *, artefact_rule: bool = True) -> list[str]:
    """Why the signal cannot be judged on this day; empty if it can."""
    obstacles = [evidence.day.fault] if evidence.day.fault else []
    if off_band(evidence.day):
        obstacles.append(
            f"The sensing frequency is {evidence.day.setup[2]:g} Hz, and the biomarker is known "
            f"only near {STUDY_FREQUENCY_HZ} Hz. Set the active group to sense there."
        )
    if artefact_rule and evidence.dropped_share > MAX_ARTEFACT_SHARE:
        obstacles.append(
            f"{evidence.dropped_share:.0%} of recent samples were dropped as artefact (the limit "
            f"is {MAX_ARTEFACT_SHARE:.0%}), and what is left can mimic a response. "
            "Check the impedances and the sensing channel."
        )
    if evidence.level is None:
        obstacles.append(
            f"Too few days: {MIN_RECENT_DAYS} of the last {RECENT_DAYS} need a usable, varying "
            f"signal in {WHOLE_DAY_HOURS} of their hours, with one sensing set-up. "
            "Upload again after a few more days of recording."
        )
    elif evidence.day.values.n_samples < MIN_DAY_ROWS:
        obstacles.append(f"The day has fewer than {MIN_DAY_ROWS} samples.")
    return obstacles


def off_band(day: MonitorDay) -> bool:
    frequency_hz = day.setup[2]
    return frequency_hz is not None and not near_study_frequency(frequency_hz)


def _first_stimulation(days: Sequence[MonitorDay]) -> date | None:
    """The latest day on which DBS can have started: the first that was not at 0 mA."""
    return next((day.values.date for day in days if day.values.stim_ma != 0), None)


def _finding(evidence: Evidence, estimate: Estimate, model: ResponderModel) -> str:
    assert evidence.level is not None
    recent = f"Recent predictability is {evidence.level.usual:.2f}"
    if estimate.form == "delta" and evidence.baseline:
        return (
            f"{recent}, against {evidence.baseline.whole.usual:.2f} in the "
            f"{evidence.baseline.n_days}-day pre-DBS baseline. A fall of more than "
            f"{-model.delta.threshold:.2f} points to a response."
        )
    return (
        f"{recent}; below {model.absolute.threshold:.2f} points to a response. There is no pre-DBS "
        f"baseline of {MIN_BASELINE_DAYS} days with this sensing set-up, and baselines differ "
        "between patients, so the interval is wide."
    )


def _doubts(evidence: Evidence, estimate: Estimate, patient: Patient, early: bool) -> list[str]:
    """Other things than a response that could explain a responder-like signal."""
    day = evidence.day.values
    doubts = []
    if early:
        doubts.append(
            f"DBS {'started' if patient.dbs_start else 'may have started'} within the last "
            f"{EARLY_DAYS} days, too early to tell a response from overstimulation, which also "
            "abolishes the rhythm."
        )
    if patient.state_on(day.date) == "disinhibited":
        doubts.append("A disinhibited state is on record, which can look like a response.")
    if patient.dbs_start is None and day.stim_ma == 0:
        doubts.append("There is no stimulation and no DBS start date, so this may be a baseline.")
    if evidence.tall_share > MAX_ARTEFACT_SHARE:
        doubts.append(
            f"{evidence.tall_share:.0%} of recent samples stand far above the rest. "
            "That many spikes of artefact would mimic a response."
        )
    elif estimate.spikes_could_explain:
        doubts.append("Much of the loss of predictability is in spikes, which may be artefact.")
    if estimate.drift_could_explain:
        doubts.append("Predictability had already drifted down in the two weeks before DBS.")
    return doubts
