"""The one way from a patient's days to their statuses, for the library and the service alike."""

import re
from bisect import bisect_right
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from itertools import takewhile

from ninehertz.alerts import device_alerts, reading_alerts, reading_steps
from ninehertz.circadian.day import MIN_DAY_ROWS, Day, StatusName
from ninehertz.circadian.monitor.days import MonitorDay
from ninehertz.patient import Patient
from ninehertz.percept.checks.flags import lead_flags
from ninehertz.percept.clocks.resets import misdated_visits
from ninehertz.percept.identity import recording_keys
from ninehertz.percept.indication import contradicts_ocd
from ninehertz.percept.records import HEMISPHERES, READER_VERSION, Hemisphere, Visit, off_band
from ninehertz.percept.visits import current_visits
from ninehertz.response.evidence.signal_rules import GANGED, Finding, flagged
from ninehertz.response.evidence.windows import Evidence, gather_evidence
from ninehertz.response.model import ResponderModel, arithmetic
from ninehertz.response.programming.changes import programming_changes
from ninehertz.response.status import alerts
from ninehertz.response.status.answer import Question, Status, is_stale, local_today, sentence
from ninehertz.response.status.course import Course, is_answered, with_states
from ninehertz.response.status.engagement import Engagement
from ninehertz.response.status.verdict import Judge, Verdict

Days = Mapping[Hemisphere, Sequence[Day]]
# The programmer has no entry for the study's target; clinics choose "Other".
_STUDY_TARGET = re.compile(
    "OTHER|UNKNOWN|UNDEFINED|^VC|^VS|^A?L?IC$|^NAC|BNST|ACCUMB|CAPSULE|STRIAT"
)
NOT_OCD = Finding(
    "cannot_say",
    "response is judged only for OCD",
    "Go by the ratings. If the patient does have OCD, correct the indication.",
    "The rhythm, the metrics and the device's records apply as usual.",
)
CONFIRM_INDICATION = "Confirm that the patient has OCD, or correct the indication."
_NIGHTS = (
    "Stimulation is lower or off on most nights. That is usual in OCD, but it adds a daily swing "
    "to the signal, which can hide a response."
)


@dataclass(frozen=True)
class Assessment:
    """Each side's verdicts, from which the status on any date follows."""

    verdicts: dict[Hemisphere, list[Verdict]]
    visits: Sequence[Visit]
    patient: Patient
    model: ResponderModel
    read_all_days: Callable[[], Days]

    @property
    def days(self) -> dict[Hemisphere, list[Day]]:
        return {side: [each.day for each in own] for side, own in self.verdicts.items()}

    @property
    def evidence(self) -> dict[Hemisphere, list[Evidence]]:
        return {side: [each.evidence for each in own] for side, own in self.verdicts.items()}

    @cached_property
    def _rightly_dated(self) -> dict[Hemisphere, list[Verdict]]:
        return {
            side: [each for each in own if not each.evidence.day.misdated]
            for side, own in self.verdicts.items()
        }

    def status(
        self, as_of: date | None = None, *, today: date | None = None, reading_due: bool = True
    ) -> Status:
        """Today's, or as the days, visits and states up to `as_of` give it.

        Without `reading_due`, there is no alert to read the implant: a folder of old exports
        does not say when that was last done.
        """
        patient, model = self.patient, self.model
        until, today = as_of or date.max, as_of or today or local_today(patient.timezone)
        visits = [visit for visit in self.visits if _surely_held(visit, patient) <= until]
        known = {
            side: own[: bisect_right(own, until, key=lambda verdict: verdict.date)]
            for side, own in self._rightly_dated.items()
        }
        sides = {side: usable for side, own in known.items() if (usable := _until_last_full(own))}
        side = _choose_side({each: own[-1].evidence.day for each, own in sides.items()})
        latest = {each: self._today(own[-1], each, visits, today) for each, own in sides.items()}
        last = latest[side] if side else None
        question = self._question(latest["left"], visits, until) if "left" in latest else None

        found = alerts.question_alerts(question) + device_alerts(visits, patient)
        for each_side, own in sides.items():
            if last and not is_stale(own[-1].date, last.date):
                found += alerts.signal_alerts(own, each_side, patient)
        bar = indication_bar(patient, self.visits)
        judged = sides[side] if side and not bar else []
        found += alerts.disinhibition_alerts(judged, patient, model, until)
        found += reading_alerts(visits, patient, today) if reading_due else []
        found.sort(key=lambda alert: alert.severity != "urgent")

        misdated = [v for v in misdated_visits(self.visits) if _surely_held(v, patient) <= until]
        if bar:
            findings: Sequence[Finding] = last.findings if last else [bar]
        elif misdated:
            findings, last, side = [_misdated(visit, patient) for visit in misdated], None, None
        elif last:
            findings = last.findings
        else:
            findings = self._without_a_full_day(known, until)
        estimate, trained = last and last.estimate, model.trained_on(recording_keys(self.visits))
        reasons, cautions = [finding.reason for finding in findings], []
        if last and side and bar is not NOT_OCD:
            cautions = _cautions(last, sides, side, visits, patient)
            if estimate:
                reasons += [arithmetic(model, last.evidence)]
                reasons += [_NIGHTS] if last.evidence.lower_at_night else []
                if trained:
                    cautions.append("This patient helped make the model, so it flatters them.")
        return Status(
            status=findings[0].status,
            sentence=sentence(findings[0]),
            next_step=findings[0].next_step,
            question=question,
            probability=estimate.probability if estimate else None,
            interval=(estimate.low, estimate.high) if estimate else None,
            reasons=(*reasons, *cautions),
            cautions=tuple(cautions),
            alerts=tuple(alert.text for alert in found),
            alert_details=tuple(found),
            as_of=last.date if last else None,
            stale=is_stale(last.date if last else None, today),
            hemisphere=side,
            model=model.version,
            form=estimate.form if estimate else None,
            standing=model.standing,
            simulated=patient.simulated,
            trained_on_patient=trained,
            indication=patient.indication,
            engagement=last.engagement if last else Engagement("cannot_say", reasons[0]),
        )

    def next_change(self, today: date) -> date | None:
        """The next day on which the calendar alone may change the status or its alerts."""
        ends = [end for each in self.patient.states for end in (each.start, each.last_day)]
        days = (
            *(end for end in ends if end < date.max),
            *reading_steps(self.visits, self.patient),
        )
        return min((day for day in days if day > today), default=None)

    def _today(
        self, last: Verdict, side: Hemisphere, visits: Sequence[Visit], today: date
    ) -> Verdict:
        """The last full day, with the faults found and the states recorded since."""
        evidence, screening = last.evidence, last.evidence.screening
        later = flagged(evidence.day, [each for each in lead_flags(visits, side) if not each.until])
        screening = replace(screening, findings=tuple(dict.fromkeys([*screening.findings, *later])))
        judge = Judge(self.patient, self.model, side, indication_bar(self.patient, self.visits))
        course = with_states(last.course, self.patient, today)
        return judge.verdict(replace(evidence, screening=screening), course, last.estimate)

    def _question(self, last: Verdict, visits: Sequence[Visit], until: date) -> Question | None:
        course = last.course
        if not (course.question and course.spell):
            return None
        kind, since = course.question
        days = self.read_all_days() or {
            side: [each.evidence.day.values for each in own]
            for side, own in self._rightly_dated.items()
        }
        days = {side: [day for day in own if day.date <= until] for side, own in days.items()}
        changes = programming_changes(visits, days, self.patient)
        before = next((change for change in reversed(changes) if change.earliest <= since), None)
        answered = is_answered(course, self.patient, last.date)
        return Question(kind, since, course.spell.began, before, answered)

    def _without_a_full_day(
        self, known: Mapping[Hemisphere, Sequence[Verdict]], until: date
    ) -> Sequence[Finding]:
        if part_days := [own[-1] for own in known.values() if own]:
            return part_days[0].findings
        when = f"up to {until}" if any(self.verdicts.values()) else "yet"
        upload = "Upload an export with a timeline."
        return [Finding("cannot_say", f"there are no samples {when}", upload)]


def assess(
    days: Mapping[Hemisphere, Sequence[MonitorDay]],
    visits: Sequence[Visit],
    patient: Patient,
    model: ResponderModel,
    *,
    courses: Mapping[Hemisphere, Course] | None = None,
    read_all_days: Callable[[], Days] = dict,
) -> Assessment:
    """Judge each side's days.

    A side in `courses` resumes from there, and needs only its landmarks and the days since.
    `read_all_days` then gives every rightly dated day, in which an open question looks for what
    was reprogrammed.
    """
    bar = indication_bar(patient, visits)
    verdicts = {
        side: Judge(patient, model, side, bar).verdicts(
            gather_evidence(own, patient, lead_flags(visits, side)), (courses or {}).get(side)
        )
        for side, own in days.items()
    }
    return Assessment(verdicts, visits, patient, model, read_all_days)


def settled_statuses(
    dates: Collection[date],
    read_last_full: Callable[[Hemisphere, Collection[date]], Mapping[date, MonitorDay]],
    visits: Sequence[Visit],
    patient: Patient,
) -> dict[date, StatusName | None]:
    """The `fresh_status` on those dates on which it is simply that of the last full day.

    That is all of them, but for a wrong clock, or a fault or a state recorded since that day.
    `read_last_full` gives a side's last full day up to each date that has one, judged already.
    """
    if misdated_visits(visits) or any(
        visit.dispute and not visit.dispute.wrong for visit in visits
    ):
        return {}
    flags = [flag for side in HEMISPHERES for flag in lead_flags(visits, side)]
    news = [patient.local_date(at) for flag in flags for at in (flag.since, flag.until) if at]
    news = sorted([*news, *(period.start for period in patient.states)])
    left = read_last_full("left", dates)
    doubted = [day for day in dates if day not in left or _is_lost(left[day], day)]
    sides: dict[Hemisphere, Mapping[date, MonitorDay]] = {"left": left}
    sides["right"] = read_last_full("right", doubted) if doubted else {}
    found: dict[date, StatusName | None] = {}
    for day in dates:
        latest = {side: own[day] for side, own in sides.items() if day in own}
        last = latest[side].values if (side := _choose_side(latest)) else None
        if last is None or is_stale(last.date, day):
            found[day] = None
        elif bisect_right(news, last.date) == bisect_right(news, day):
            found[day] = last.status
    return found


def indication_bar(patient: Patient, visits: Sequence[Visit]) -> Finding | None:
    """Why this patient gets no status at all, if so."""
    if patient.indication != "ocd":
        return NOT_OCD
    if not patient.indication_confirmed and (found := contradicts_ocd(visits)):
        return Finding("cannot_say", "the exports contradict OCD", CONFIRM_INDICATION, found)
    return None


def _surely_held(visit: Visit, patient: Patient) -> date:
    """A visit with two possible dates must not reach back to days before its true one."""
    day, dispute = patient.local_date(visit.time), visit.dispute
    if dispute is None or dispute.wrong:
        return day
    later = patient.local_date(max(dispute.tablet, dispute.implant.time))
    return later if later <= local_today(patient.timezone) else day


def _misdated(visit: Visit, patient: Patient) -> Finding:
    export = f"the export of {patient.local_date(visit.time)}"
    if visit.dispute and visit.dispute.wrong is None:
        return Finding(
            "cannot_say",
            f"{export} has one wrong clock",
            "Upload the export of the visit before or after it, or withdraw it.",
            "It is the tablet's or the implant's, and nothing shows which.",
        )
    detail = "Its samples cannot be placed among the others."
    return Finding("cannot_say", f"{export} was dated by a wrong clock", "Withdraw it.", detail)


def _until_last_full(verdicts: Sequence[Verdict]) -> Sequence[Verdict]:
    stop = len(verdicts)
    while stop and verdicts[stop - 1].evidence.day.values.n_samples < MIN_DAY_ROWS:
        stop -= 1
    return verdicts[:stop]


def _choose_side(sides: Mapping[Hemisphere, MonitorDay]) -> Hemisphere | None:
    """The left, unless it has stopped recording its own lead near 9 Hz and the right has not.

    It goes by each one's last full day. Artefact on the left is no reason to turn to the right,
    which shares the device.
    """
    if len(sides) < 2:
        return next(iter(sides), None)
    left, right = sides["left"], sides["right"]
    turn = _is_lost(left, right.values.date) and not _is_lost(right, left.values.date)
    return "right" if turn else "left"


def _is_lost(last: MonitorDay, on: date) -> bool:
    behind = is_stale(last.values.date, on)
    return off_band(last.setup.frequency_hz) or "ganged" in last.modes or behind


def _cautions(
    last: Verdict,
    sides: Mapping[Hemisphere, Sequence[Verdict]],
    side: Hemisphere,
    visits: Sequence[Visit],
    patient: Patient,
) -> list[str]:
    """The ways in which this patient lies outside the study, or their record may be wrong."""
    found = []
    if side == "right" and "left" in sides and "ganged" in sides["left"][-1].evidence.day.modes:
        found.append(GANGED.reason.replace("This side", "The left side"))
    for visit in current_visits(visits):
        target = visit.leads[side].target if side in visit.leads else None
        if target and not _STUDY_TARGET.search(target):
            found.append(
                f"The lead target is {target}, not the study's ventral capsule and striatum."
            )
    if last.estimate and last.estimate.form == "absolute":
        found.append(
            "Without a baseline no relapse can be seen, and the probability was on the wrong side "
            "for two of the study's six patients."
        )
    if last.estimate and last.evidence.day.setup.frequency_hz is None:
        found.append("The exports do not give the sensing frequency; 8.79 Hz is assumed.")
    if any(visit.reader_version < READER_VERSION for visit in visits):
        found.append("Some exports have not been read again from their originals, as is due.")
    days = (each.evidence.day.values for each in sides[side])
    n_days = sum(bool(day.stim_ma) for day in takewhile(lambda day: (day.day or 0) < 0, days))
    if n_days and last.estimate and last.estimate.form == "delta":
        found.append(
            f"Stimulation was on during {n_days} of the days before the DBS start date, so they "
            "may be no true baseline. Check that date."
        )
    return list(dict.fromkeys(found))
