"""A patient's status, as the library returns it and the service stores and serves it."""

from dataclasses import dataclass
from datetime import date, datetime
from zoneinfo import ZoneInfo

from ninehertz._utils.display import Brief, Rows, estimate_text, simulated_row
from ninehertz.alerts import AlertDetail
from ninehertz.circadian.day import StatusName
from ninehertz.percept.indication import Indication
from ninehertz.percept.records import Hemisphere
from ninehertz.response.evidence.signal_rules import Finding
from ninehertz.response.model import Form
from ninehertz.response.programming.changes import Change
from ninehertz.response.status.course import QuestionKind
from ninehertz.response.status.engagement import Engagement

STALE_DAYS = 14
_ANSWERS: dict[StatusName, str] = {
    "likely_responder": "Likely responding",
    "likely_non_responder": "Likely not responding",
    "uncertain": "Uncertain",
    "cannot_say": "Cannot say",
}


@dataclass(frozen=True)
class Question:
    """A change in the signal that only the patient's clinical state can explain.

    Attributes
    ----------
    kind, since
        "signal_change" for a late fall or "relapse" for a return, and the day it was first seen.
    engaged_from
        The first day of the engagement in question.
    reprogrammed
        The last programming change before it, with its `date` and `details`, if there was one.
    answered
        A state on record goes against the signal. The question stays open, without an alert.

    Examples
    --------
    >>> late = ninehertz.simulate_patient("late_change", baseline_days=9, treatment_days=49)
    >>> ninehertz.analyze(ninehertz.read_exports(late.exports), late.patient).status.question.kind
    'signal_change'
    """

    kind: QuestionKind
    since: date
    engaged_from: date
    reprogrammed: Change | None
    answered: bool


@dataclass(frozen=True, repr=False)
class Status(Brief):
    """Whether a patient looks like a responder, and how far to trust that.

    Attributes
    ----------
    status
        "likely_responder", "likely_non_responder", "uncertain" or "cannot_say".
    sentence, next_step
        The answer in one sentence, and what would settle it. A "likely" status has no next step.
    question
        What the signal asks of the clinician, if anything; see `Question`.
    probability, interval
        The probability of response and the model's 90% interval; None with "cannot_say".
    standing
        What the probability is worth. Show it wherever the probability is shown.
    alerts, reasons, cautions
        Sentences: what needs attention, why the status is what it is, and those of the reasons
        that should be shown with it.
    as_of, stale
        The last day with enough data, and whether that is over 14 days ago.
    hemisphere, form
        The side used; "delta" if a pre-DBS baseline was used, or else "absolute".
    model, trained_on_patient
        The model's version, and whether this patient helped train it.
    simulated
        The exports came from the simulator.
    pending, error
        In the service: a change is not yet included, and why not if its analysis failed.
    engagement
        Whether stimulation has changed the signal; see `Engagement`.
    indication
        The patient's. With any but "ocd", the status is always "cannot_say".
    alert_details
        For each of `alerts`, its `kind`, `cause`, `severity` and `text`.

    Notes
    -----
    A status on record from an earlier release lacks the fields that came later. They are then
    None or empty.

    Examples
    --------
    >>> analysis.status.sentence
    "Likely responding: the signal has changed, and looks like a responder's."
    """

    status: StatusName
    probability: float | None
    interval: tuple[float, float] | None
    reasons: tuple[str, ...]
    alerts: tuple[str, ...]
    as_of: date | None
    stale: bool
    hemisphere: Hemisphere | None
    model: str
    form: Form | None
    standing: str
    simulated: bool
    trained_on_patient: bool
    pending: bool = False
    engagement: Engagement | None = None
    indication: Indication = "ocd"
    alert_details: tuple[AlertDetail, ...] = ()
    sentence: str | None = None
    next_step: str | None = None
    question: Question | None = None
    cautions: tuple[str, ...] = ()
    error: str | None = None

    def _brief(self) -> Rows:
        status, estimate = str(self.status), None
        if self.as_of:
            status += f", {'last known on' if self.stale else 'as of'} {self.as_of}"
        if self.probability is not None and self.interval:
            estimate = estimate_text(self.probability, self.interval, "90% interval ")
        return {
            "ALERTS": " ".join(self.alerts),
            "status": status + (f", from the {self.hemisphere} side" if self.hemisphere else ""),
            "probability": estimate,
            "standing": self.standing if estimate else None,
            "engagement": self.engagement and self.engagement.state,
            "next step": self.next_step,
            **simulated_row(self.simulated),
            "reasons": " ".join(self.reasons),
        }


def local_today(timezone: str) -> date:
    return datetime.now(ZoneInfo(timezone)).date()


def is_stale(as_of: date | None, today: date) -> bool:
    return as_of is not None and (today - as_of).days > STALE_DAYS


def fresh_status(status: Status) -> StatusName | None:
    """Its name, unless there is no recent day behind it."""
    return status.status if status.as_of and not status.stale else None


def sentence(finding: Finding) -> str:
    return f"{_ANSWERS[finding.status]}: {finding.cause}."
