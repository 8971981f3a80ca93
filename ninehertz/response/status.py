"""A patient's status: the latest verdict, with its reasons and alerts."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from zoneinfo import ZoneInfo

from ninehertz._utils.display import Brief, Rows, simulated_row
from ninehertz._utils.percent import estimate_text
from ninehertz.circadian.day import MIN_DAY_ROWS, StatusName
from ninehertz.patient import Patient
from ninehertz.percept.clock_reset import misdated_visits
from ninehertz.percept.identity import recording_keys
from ninehertz.percept.indication import INDICATION_NAMES, Indication, indication_of
from ninehertz.percept.lead_flags import lead_flags
from ninehertz.percept.records import READER_VERSION, Hemisphere, Visit, off_band
from ninehertz.percept.visits import current_visits
from ninehertz.response import alerts
from ninehertz.response.alerts import AlertDetail
from ninehertz.response.engagement import Engagement
from ninehertz.response.model import Form, ResponderModel
from ninehertz.response.signal_checks import NOT_OCD, ganged
from ninehertz.response.suspicion import flagged
from ninehertz.response.verdict import Verdict, judge

STALE_DAYS = 14
# The programmer has no entry for the study's target; clinics choose "Other".
_STUDY_TARGET = re.compile(
    "OTHER|UNKNOWN|UNDEFINED|^VC|^VS|^A?L?IC$|^NAC|BNST|ACCUMB|CAPSULE|STRIAT"
)
_NO_ENGAGEMENT = Engagement("cannot_say", "There is no day with enough samples.")


@dataclass(frozen=True, repr=False)
class Status(Brief):
    """Whether a patient looks like a responder, and how far to trust that.

    Attributes
    ----------
    status
        "likely_responder", "likely_non_responder", "uncertain" or "cannot_say".
    probability, interval
        The probability of response and its 90% interval; None with "cannot_say".
    standing
        What the probability is worth. Show it wherever the probability is shown.
    alerts, reasons
        Sentences: what needs attention, and why the status is what it is.
    as_of, stale
        The last day with enough data, and whether that is over 14 days ago.
    hemisphere, form
        The side used; "delta" if a pre-DBS baseline was used, or else "absolute".
    model, trained_on_patient
        The model's version, and whether this patient helped train it.
    simulated
        The exports came from the simulator.
    pending
        In the service, a change is not yet included. Always False in the library.
    engagement
        Whether stimulation has changed the signal; see `Engagement`.
    indication
        The patient's. With any but "ocd", the status is always "cannot_say".
    alert_details
        For each of `alerts`, its `kind`, `cause`, `severity` and `text`.

    Examples
    --------
    >>> low, high = analysis.status.interval
    >>> 0.5 < low <= analysis.status.probability <= high
    True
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
    engagement: Engagement = _NO_ENGAGEMENT
    indication: Indication = "ocd"
    alert_details: tuple[AlertDetail, ...] = ()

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
            "engagement": self.engagement.state,
            **simulated_row(self.simulated),
            "reasons": " ".join(self.reasons),
        }


def local_today(timezone: str) -> date:
    return datetime.now(ZoneInfo(timezone)).date()


def is_stale(as_of: date | None, today: date) -> bool:
    return as_of is not None and (today - as_of).days > STALE_DAYS


def patient_status(
    verdicts: Mapping[Hemisphere, Sequence[Verdict]],
    visits: Sequence[Visit],
    patient: Patient,
    model: ResponderModel,
    as_of: date | None = None,
) -> Status:
    """The status now, or as the days and visits up to `as_of` give it."""
    today, trained = as_of or date.max, model.trained_on(recording_keys(visits))
    misdated = [v for v in misdated_visits(visits) if _surely_held(v, patient) <= today]
    visits = [visit for visit in visits if _surely_held(visit, patient) <= today]
    known = {
        side: [v for v in each if v.date <= today and not v.evidence.day.misdated]
        for side, each in verdicts.items()
    }
    sides = {side: usable for side, each in known.items() if (usable := _until_last_full(each))}
    side = _choose_side(sides)
    last = _with_later_flags(sides[side][-1], visits, model) if side else None

    found = alerts.relapse_alerts(sides["left"][-1]) if "left" in sides else []
    found += alerts.device_alerts(visits, patient) + alerts.lead_alerts(visits, patient)
    for each_side, each in sides.items():
        if last and not is_stale(each[-1].date, last.date):
            found += alerts.signal_alerts(each, each_side, patient)
    judged = sides[side] if side and patient.indication == "ocd" else []
    found += alerts.disinhibition_alerts(judged, patient, model, today)
    found = alerts.in_order(found + alerts.sensing_alerts(visits, patient))

    if patient.indication != "ocd":
        reasons = [NOT_OCD]
    elif misdated:
        last, side = None, None
        reasons = [_misdated_reason(visit, patient) for visit in misdated]
    elif last:
        reasons = [*last.reasons, *_limits(last, side, visits, patient)]
        if side == "right" and "left" in sides and (why := ganged(sides["left"][-1].signal)):
            reasons.append(why)
        if last.form == "delta" and (
            n_days := _stimulated_before_dbs(sides[side or "left"], patient)
        ):
            reasons.append(
                f"Stimulation was on during {n_days} of the days before the DBS start date, so "
                "they may be no true baseline. Check that date."
            )
        if trained and last.probability is not None:
            reasons.append("This patient helped train the model, so its estimate is flattered.")
    elif part_days := [each[-1] for each in known.values() if each]:
        reasons = [*part_days[0].reasons]
    elif any(verdicts.values()):
        reasons = [f"There are no samples up to {today}."]
    else:
        reasons = ["There are no samples yet. Upload an export with a timeline."]
    last_day = last.date if last else None
    return Status(
        status=last.status if last else "cannot_say",
        probability=last.probability if last else None,
        interval=last.interval if last else None,
        reasons=tuple(reasons),
        alerts=tuple(alert.text for alert in found),
        alert_details=tuple(found),
        as_of=last_day,
        stale=is_stale(last_day, as_of or local_today(patient.timezone)),
        hemisphere=side,
        model=model.version,
        form=last.form if last else None,
        standing=model.standing,
        simulated=patient.simulated,
        trained_on_patient=trained,
        indication=patient.indication,
        engagement=last.engagement if last else Engagement("cannot_say", reasons[0]),
    )


def _surely_held(visit: Visit, patient: Patient) -> date:
    """A visit with two possible dates must not reach back to days before its true one."""
    day, dispute = patient.local_date(visit.time), visit.dispute
    if dispute is None or dispute.wrong:
        return day
    later = patient.local_date(max(dispute.tablet, dispute.implant.time))
    return later if later <= local_today(patient.timezone) else day


def _misdated_reason(visit: Visit, patient: Patient) -> str:
    export = f"The export of {patient.local_date(visit.time)}"
    if visit.dispute and visit.dispute.wrong is None:
        return (
            f"{export} has one wrong clock, the tablet's or the implant's, and nothing shows "
            "which. Upload the export of the visit before or after it, or withdraw it."
        )
    return (
        f"{export} was dated by a wrong clock, so its samples cannot be placed among the others. "
        "Withdraw it."
    )


def _with_later_flags(verdict: Verdict, visits: Sequence[Visit], model: ResponderModel) -> Verdict:
    """A fault found at today's visit counts, though the last full day was before it."""
    signal, evidence = verdict.signal, verdict.evidence
    found = flagged(evidence.day, date.max, signal.patient, lead_flags(visits, signal.side))
    screening = replace(evidence.screening, suspicions=evidence.screening.suspicions | found)
    evidence = replace(evidence, screening=screening, suspicions=evidence.suspicions | found)
    return judge(replace(signal, evidence=evidence), model, verdict.course)


def _stimulated_before_dbs(verdicts: Sequence[Verdict], patient: Patient) -> int:
    before = [each for each in verdicts if patient.state_on(each.date) == "pre_dbs"]
    return sum(bool(each.evidence.day.values.stim_ma) for each in before)


def _until_last_full(verdicts: Sequence[Verdict]) -> Sequence[Verdict]:
    stop = len(verdicts)
    while stop and verdicts[stop - 1].evidence.day.values.n_samples < MIN_DAY_ROWS:
        stop -= 1
    return verdicts[:stop]


def _choose_side(sides: Mapping[Hemisphere, Sequence[Verdict]]) -> Hemisphere | None:
    """The left, unless it has stopped recording its own lead near 9 Hz and the right has not.

    Artefact on the left is no reason to turn to the right, which shares the device.
    """
    if len(sides) < 2:
        return next(iter(sides), None)
    left, right = sides["left"][-1], sides["right"][-1]
    return "right" if _is_lost(left, right) and not _is_lost(right, left) else "left"


def _is_lost(own: Verdict, other: Verdict) -> bool:
    day = own.evidence.day
    return (
        off_band(day.setup.frequency_hz) or "ganged" in day.modes or is_stale(own.date, other.date)
    )


def _limits(
    verdict: Verdict, side: Hemisphere | None, visits: Sequence[Visit], patient: Patient
) -> list[str]:
    """The ways in which this patient lies outside the study."""
    limits = []
    if side == "right":
        limits.append("Only the right side can be used.")
    for visit in current_visits(visits):
        target = visit.leads[side].target if side in visit.leads else None
        if target and not _STUDY_TARGET.search(target):
            limits.append(
                f"The lead target is {target}, not the study's ventral capsule and striatum."
            )
        if (found := indication_of(visit.diagnosis)) and found != "ocd":
            name = visit.diagnosis if found == "other" else INDICATION_NAMES[found]
            limits.append(f"The diagnosis on the device is {name}, not the study's OCD.")
    if verdict.probability is not None and verdict.evidence.day.setup.frequency_hz is None:
        limits.append("The exports do not give the sensing frequency; 8.79 Hz is assumed.")
    if any(visit.reader_version < READER_VERSION for visit in visits):
        limits.append(
            "Some exports have not been read again from their originals, so they were not "
            "checked for cycling, adaptive stimulation or the device's flags."
        )
    if verdict.probability is not None and patient.dbs_start is None:
        limits.append("No DBS start date is on record. Enter it so that a baseline can be used.")
    return list(dict.fromkeys(limits))
