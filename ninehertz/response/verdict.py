"""Applying the rules to each day's two readouts."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from ninehertz.circadian.day import StatusName
from ninehertz.circadian.monitor import MonitorDay
from ninehertz.patient import Patient
from ninehertz.percept.lead_flags import lead_flags
from ninehertz.percept.records import Hemisphere, Visit
from ninehertz.response.engagement import Course, Engagement, advance, read_engagement, with_course
from ninehertz.response.evidence import MIN_BASELINE_DAYS, Evidence, gather_evidence
from ninehertz.response.model import Estimate, Form, ResponderModel
from ninehertz.response.reading_checks import Reading
from ninehertz.response.rules import READING_RULES, SIGNAL_RULES
from ninehertz.response.signal_checks import Signal, much_artefact, not_started
from ninehertz.response.suspicion import before_dbs

# Recorded days that a verdict and its alerts can look back on.
CONTEXT_DAYS = 40


@dataclass(frozen=True)
class Verdict:
    """`early_response` marks a responder-like signal in the first 30 days of stimulation."""

    signal: Signal
    engagement: Engagement
    course: Course
    status: StatusName
    reasons: tuple[str, ...]
    probability: float | None = None
    interval: tuple[float, float] | None = None
    form: Form | None = None
    early_response: bool = False

    @property
    def evidence(self) -> Evidence:
        return self.signal.evidence

    @property
    def date(self) -> date:
        return self.evidence.day.values.date


def judge_days(
    days: Sequence[MonitorDay],
    patient: Patient,
    model: ResponderModel,
    visits: Sequence[Visit] = (),
    side: Hemisphere = "left",
    course: Course | None = None,
) -> list[Verdict]:
    """With the `course` up to some day, earlier days need only be landmarks and context."""
    evidence = gather_evidence(days, patient, lead_flags(visits, side))
    return judge_evidence(evidence, patient, model, side=side, course=course)


def judge_evidence(
    evidence: Sequence[Evidence],
    patient: Patient,
    model: ResponderModel,
    *,
    side: Hemisphere = "left",
    course: Course | None = None,
    form: Form | None = None,
) -> list[Verdict]:
    start = patient.dbs_start or _first_stimulation([each.day for each in evidence])
    verdicts: list[Verdict] = []
    for each in evidence:
        so_far = verdicts[-1].course if verdicts else course or Course()
        verdicts.append(judge(Signal(each, patient, side, start), model, so_far, form))
    return verdicts


def landmarks(days: Sequence[MonitorDay]) -> set[date]:
    """The days that verdicts rest on for ever. With them, the last CONTEXT_DAYS are enough."""
    found = {day.values.date for day in days if before_dbs(day)}
    # A setting that is unknown at first counts as the first that is known.
    for settings in zip(*(day.setup for day in days), strict=True):
        known = [day for day, value in zip(days, settings, strict=True) if value is not None]
        found |= {day.values.date for day in known[:1]}
    return found | {start} if (start := _first_stimulation(days)) else found


def judge(
    signal: Signal, model: ResponderModel, course: Course, form: Form | None = None
) -> Verdict:
    """The verdict on one day, given the course before it."""
    evidence = signal.evidence
    met = [(rule, reason) for rule in SIGNAL_RULES if (reason := rule.check(signal))]
    stop = next((reason for rule, reason in met if rule.stops_engagement), None)
    engagement = read_engagement(evidence, stop)
    course = advance(course, evidence, engagement)
    engagement = with_course(engagement, course)

    obstacles = tuple(reason for rule, reason in met if rule.at_most == "cannot_say")
    estimate = None if obstacles else model.estimate(evidence, form)
    if estimate is None:
        # These may be the cause: fast cycling, for one, passes for noise.
        causes = [r for rule, r in met if rule.at_most == "uncertain" and rule.stops_engagement]
        return Verdict(signal, engagement, course, "cannot_say", (*obstacles, *causes))

    reading = Reading(signal, model, estimate, engagement, course)
    remarks = [(rule.at_most, reason) for rule, reason in met]
    remarks += [(rule.at_most, reason) for rule in READING_RULES if (reason := rule.check(reading))]
    low, high = estimate.low, estimate.high
    if any(limit for limit, _ in remarks):
        # The model knows nothing of these doubts, so they stretch its interval to even odds.
        low, high = min(low, 0.5), max(high, 0.5)
    status: StatusName = "uncertain"
    if low > 0.5:
        status = "likely_responder"
    elif high < 0.5:
        status = "likely_non_responder"
    return Verdict(
        signal=signal,
        engagement=engagement,
        course=course,
        status=status,
        reasons=(_finding(evidence, estimate, model), *(reason for _, reason in remarks)),
        probability=estimate.probability,
        interval=(low, high),
        form=estimate.form,
        early_response=reading.early_response,
    )


def can_be_scored(evidence: Evidence, patient: Patient, *, artefact_rule: bool = True) -> bool:
    """Whether the model may be fitted or tested on this day, which may be before DBS."""
    ignored = [not_started] if artefact_rule else [not_started, much_artefact]
    return not any(
        rule.check(Signal(evidence, patient))
        for rule in SIGNAL_RULES
        if rule.at_most == "cannot_say" and rule.check not in ignored
    )


def _first_stimulation(days: Sequence[MonitorDay]) -> date | None:
    """The latest day on which DBS can have started: the first that was not at 0 mA."""
    return next((d.values.date for d in days if d.values.stim_ma != 0 and not d.misdated), None)


def _finding(evidence: Evidence, estimate: Estimate, model: ResponderModel) -> str:
    assert evidence.recent is not None
    recent = f"Recent predictability is {evidence.recent.level.usual:.2f}"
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
