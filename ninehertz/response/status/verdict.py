"""Each day's status: that of the first finding that fits."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta

from ninehertz.circadian.day import MIN_DAY_ROWS, Day
from ninehertz.circadian.monitor.days import MonitorDay
from ninehertz.circadian.monitor.signal import WHOLE_DAY_HOURS
from ninehertz.patient import Patient
from ninehertz.percept.records import Hemisphere
from ninehertz.response.evidence.signal_rules import Finding, before_dbs
from ninehertz.response.evidence.windows import FRESH_DAYS, MIN_VALUES, WINDOW_DAYS, Evidence
from ninehertz.response.model import Estimate, ResponderModel
from ninehertz.response.status.course import EARLY_DAYS, Course, advance, is_answered
from ninehertz.response.status.engagement import LOW_BASELINE, Engagement, read_engagement

# Recorded days that a verdict and its alerts can look back on.
CONTEXT_DAYS = 40
BY_RATINGS = "Go by the ratings: further recordings cannot settle this."
_ANSWER = "Assess the symptoms, and record whether the patient is responding or still ill."
_NEXT_VISIT = "Read the implant again at the next visit, and rate the symptoms."
RIGHT_SIDE = Finding(
    "uncertain",
    "only the right side can be used",
    "Set the left side to sense near 8.79 Hz.",
    "There the signal of non-responders changes too, so it gives no engagement, and the model "
    "was fitted on the left.",
)


@dataclass(frozen=True)
class Verdict:
    """`findings` are all that bear on the day, and the first gives its status."""

    evidence: Evidence
    course: Course
    engagement: Engagement
    estimate: Estimate | None
    findings: tuple[Finding, ...]

    @property
    def date(self) -> date:
        return self.evidence.day.values.date

    @property
    def day(self) -> Day:
        """The day's values with its readouts."""
        return replace(
            self.evidence.day.values,
            probability=self.estimate.probability if self.estimate else None,
            status=self.findings[0].status,
            engagement=self.engagement.state,
            ar1_change=self.evidence.ar1_change,
        )


@dataclass(frozen=True)
class Judge:
    """For one side of one patient. With a `bar`, no day of theirs gets a status."""

    patient: Patient
    model: ResponderModel
    side: Hemisphere = "left"
    bar: Finding | None = None

    def verdicts(self, evidence: Sequence[Evidence], course: Course | None = None) -> list[Verdict]:
        """With the `course` up to some day, earlier days need only be landmarks and context."""
        found, course = [], course or Course()
        for each in evidence:
            estimate = self.model.estimate(each)
            if self.side == "left" and not self.bar:
                delta = estimate.probability if estimate and estimate.form == "delta" else None
                course = advance(course, each, delta, self.patient)
            found.append(self.verdict(each, course, estimate))
        return found

    def verdict(self, evidence: Evidence, course: Course, estimate: Estimate | None) -> Verdict:
        """`course` includes the day, and may include the states of later ones."""
        doubts = [self.bar] if self.bar else []
        if self.patient.indication == "ocd":
            doubts += evidence.screening.findings
        doubts.sort(key=lambda finding: finding.status != "cannot_say")
        sided = [RIGHT_SIDE] if self.side == "right" and not self.bar else []
        obstacle = next((each.reason for each in (*doubts, *sided)), None)
        engagement = read_engagement(evidence, course, obstacle)
        lack = None if self.bar else _lack_of_data(evidence, self.patient)
        # What spoiled the days comes first, as more of the same would not help.
        doubts += [lack, *sided] if lack else sided
        if any(each.status == "cannot_say" for each in doubts):
            findings = (doubts[0]._replace(status="cannot_say"), *doubts[1:])
            return Verdict(evidence, course, engagement, None, findings)
        assert estimate
        read = next(_readings(evidence, course, engagement, estimate, self.patient))
        findings = (*doubts, read) if not doubts or course.question else tuple(doubts)
        return Verdict(evidence, course, engagement, estimate, findings)


def landmarks(days: Sequence[MonitorDay]) -> set[date]:
    """The days that verdicts rest on for ever. With them, the last CONTEXT_DAYS are enough."""
    found = {day.values.date for day in days if before_dbs(day)}
    # A setting that is unknown at first counts as the first that is known.
    for settings in zip(*(day.setup for day in days), strict=True):
        known = [day for day, value in zip(days, settings, strict=True) if value is not None]
        found |= {day.values.date for day in known[:1]}
    return found | {start} if (start := first_stimulation(days)) else found


def first_stimulation(days: Sequence[MonitorDay]) -> date | None:
    """The latest day on which DBS can have started: the first that was not at 0 mA."""
    return next((d.values.date for d in days if d.values.stim_ma != 0 and not d.misdated), None)


def _lack_of_data(evidence: Evidence, patient: Patient) -> Finding | None:
    day, start = evidence.day.values, patient.dbs_start
    if start and before_dbs(evidence.day):
        detail = f"They form the pre-DBS baseline. DBS starts on {start}."
        first_answer = _wait(start + timedelta(MIN_VALUES))
        return Finding("cannot_say", "the recordings end before DBS starts", first_answer, detail)
    if evidence.level is None:
        early = day.day is not None and day.day < MIN_VALUES
        return Finding(
            "cannot_say",
            "it is too early" if early else "too few recent days were recorded",
            _wait(day.date + timedelta(evidence.n_needed)),
            f"Too few days: {MIN_VALUES} of the last {WINDOW_DAYS} need a usable, varying signal "
            f"in {WHOLE_DAY_HOURS} of their hours, with one sensing set-up. There are "
            f"{evidence.n_days}.",
        )
    if day.n_samples < MIN_DAY_ROWS:
        cause = f"the day has fewer than {MIN_DAY_ROWS} samples"
        return Finding("cannot_say", cause, _wait(day.date))
    return None


def _readings(
    evidence: Evidence, course: Course, engagement: Engagement, estimate: Estimate, patient: Patient
) -> Iterator[Finding]:
    """What the two readouts say, in order of precedence. Only the first is ever asked for."""
    day, start = evidence.day.values, patient.dbs_start
    if start is None or day.day is None:
        yield Finding("uncertain", "no DBS start date is on record", "Enter the DBS start date.")
        return
    if estimate.form == "absolute":
        restore = "Restore the sensing channel and frequency that were used before DBS."
        yield Finding(
            "uncertain",
            "there is no pre-DBS baseline to compare with",
            restore if evidence.restorable else BY_RATINGS,
            f"That takes {MIN_VALUES} days with this sensing set-up.",
        )
    if not evidence.fresh:
        cause = f"none of the last {FRESH_DAYS} days was recorded whole and clean"
        yield Finding("uncertain", cause, _wait(day.date + timedelta(1)))
    if evidence.stimulation_off:
        cause = f"stimulation was off on most of the last {WINDOW_DAYS} days"
        yield Finding("uncertain", cause, "Check that stimulation is meant to be off.")
    if course.question:
        yield _question(course, is_answered(course, patient, day.date))
    if engagement.state == "engaged":
        yield _engaged(course, day, start, patient)
    if engagement.state != "not_engaged":
        waits = evidence.baseline.ar1_r2 is not None and not course.measured
        next_step = _wait(day.date + timedelta(2)) if waits else BY_RATINGS
        cause = "it is not known whether stimulation has changed the signal"
        yield Finding("uncertain", cause, next_step, engagement.reason)
    if day.day < WINDOW_DAYS:
        cause = "the signal has not changed yet, but it is too early to tell"
        yield Finding("uncertain", cause, _wait(start + timedelta(WINDOW_DAYS)))
    if (engagement.baseline or 0) < LOW_BASELINE:
        cause = "the baseline is so low that a change could go unseen"
        yield Finding("uncertain", cause, BY_RATINGS, "A few spikes of artefact can lower it so.")
    if course.probability == "low":
        yield Finding("likely_non_responder", "the signal looks as it did before DBS", None)
    detail = "It is not engaged, but the probability is not low: the readouts disagree."
    yield Finding("uncertain", "the signal has changed too little to tell", _NEXT_VISIT, detail)


def _engaged(course: Course, day: Day, start: date, patient: Patient) -> Finding:
    if course.probability != "high" and course.spell and course.spell.was_high:
        cause = "the signal is still changed, but looks less like a responder's than it did"
        return Finding("uncertain", cause, _NEXT_VISIT)
    if course.probability != "high":
        return Finding(
            "uncertain",
            "the signal has changed, but does not yet look like a responder's",
            f"{_NEXT_VISIT} The study's responders took up to six months.",
            "That is the usual course of a future responder.",
        )
    if (day.date - start).days <= EARLY_DAYS:
        return Finding(
            "uncertain",
            "the signal looks like a responder's, but it is too early to tell",
            _wait(start + timedelta(EARLY_DAYS + 1)),
            f"In the first {EARLY_DAYS} days, overstimulation looks the same.",
        )
    if any(
        period.state == "disinhibited"
        and period.start <= course.until
        and period.last_day >= day.date
        for period in patient.states
    ):
        return Finding(
            "uncertain",
            "a disinhibited state is on record, which can look like a response",
            "Enter the end of the disinhibited state once it is over.",
        )
    return Finding("likely_responder", "the signal has changed, and looks like a responder's", None)


def _question(course: Course, answered: bool) -> Finding:
    if course.returned:
        cause, on_record = "the signal went back near its baseline", "responding"
        detail = "A relapse looks like this, and so does a slow swing in the signal."
    else:
        cause, on_record = "the signal fell, but not at the start of stimulation", "still ill"
        detail = "A late response looks like this, and so does noise."
    if not answered:
        return Finding("uncertain", cause, _ANSWER, detail)
    next_step = "Go by the ratings, and record the new state if the patient's changes."
    return Finding(
        "uncertain", f"{cause}; the patient is recorded as {on_record}", next_step, detail
    )


def _wait(last_day: date) -> str:
    """The export of a visit holds whole days up to the one before."""
    return f"Read the implant on {last_day + timedelta(1)} or later, and upload the export."
