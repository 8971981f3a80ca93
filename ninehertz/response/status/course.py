"""The state machine behind the status: what the days so far have settled, and what they ask.

The signal alone cannot tell a response from noise, or a relapse from a slow swing. Timing can. A
change that comes with the start of stimulation is an answer; a later one is a question.
"""

from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, timedelta
from typing import Literal

from ninehertz.patient import ClinicalState, Patient, StatePeriod
from ninehertz.response.evidence.windows import WINDOW_DAYS, Evidence

# Engagement begins at the threshold of Zhou et al. 2026, and holds until about half has gone.
THRESHOLD, RELEASE = -0.185, -0.09
HIGH, LOW = 0.75, 0.25
LAST_TRUSTED_DAY = 21
# Until then overstimulation, which also abolishes the rhythm, cannot be told from a response.
EARLY_DAYS = 30
LASTING_DAYS = 14
RETURN_DAYS = 5
QuestionKind = Literal["signal_change", "relapse"]
# The state that goes against the signal in each question.
_CONTRARY: dict[QuestionKind, ClinicalState] = {
    "signal_change": "persistent",
    "relapse": "response",
}
_DAY = timedelta(1)


@dataclass(frozen=True)
class Spell:
    """An engagement. A lasting one outlives its end, as a question.

    `was_high` means that the probability has been high within it, after the first month.
    """

    began: date
    trusted: bool
    was_high: bool = False

    def is_lasting(self, last_day: date) -> bool:
        """A gap counts, as the signal may have held through it. So does having been relied on."""
        return (last_day - self.began).days + 1 >= LASTING_DAYS or (self.trusted and self.was_high)


@dataclass(frozen=True)
class Course:
    """All that later days need to know of the days up to `until`. It carries over gaps.

    `measured` means that engagement has had a value. `n_back` counts the days running, from
    `back_since`, with a 7-day change near the baseline. `returned` dates an open return.
    """

    until: date = date.min
    early_change: float | None = None
    probability: Literal["high", "low"] | None = None
    measured: bool = False
    engaged_since: date | None = None
    spell: Spell | None = None
    back_since: date | None = None
    n_back: int = 0
    returned: date | None = None

    @property
    def question(self) -> tuple[QuestionKind, date] | None:
        """The open one, and its first day."""
        if self.returned:
            return "relapse", self.returned
        if self.engaged_since and self.spell and not self.spell.trusted:
            return "signal_change", self.engaged_since
        return None


def advance(
    course: Course, evidence: Evidence, probability: float | None, patient: Patient
) -> Course:
    """With one more day. `probability` is the delta form's. Days it includes change nothing."""
    day = evidence.day.values
    if day.date <= course.until:
        return course
    course = with_states(course, patient, day.date - _DAY)
    if not evidence.screening.findings:
        if probability is not None:
            course = replace(course, probability=_held(course, probability))
        if evidence.change is not None and day.day is not None:
            if day.day <= WINDOW_DAYS:
                course = replace(course, early_change=evidence.change)
            course = _follow_return(_follow_engagement(course, evidence), evidence)
    return with_states(course, patient, day.date)


def with_states(course: Course, patient: Patient, until: date) -> Course:
    """With the clinical states of the days after `course.until`, up to `until`."""
    for period in sorted(patient.states, key=lambda each: each.start):
        spell = course.spell
        if not spell or period.start > until or period.last_day <= course.until:
            continue
        if period.state == "response" and course.engaged_since:
            course = replace(course, spell=replace(spell, trusted=True))
        elif (
            period.state == "persistent"
            and course.returned
            and (not spell.trusted or _speaks_of(period, course.returned, course.until + _DAY))
        ):
            course = replace(
                course, engaged_since=None, spell=None, back_since=None, n_back=0, returned=None
            )
    return replace(course, until=until) if until > course.until else course


def is_answered(course: Course, patient: Patient, last_day: date) -> bool:
    """Whether a state goes against the open question, which ends its alert and leaves it open."""
    if not course.question:
        return False
    (kind, since), today = course.question, patient.local_date(datetime.now(UTC))
    return any(
        period.state == _CONTRARY[kind]
        and period.start <= course.until
        and _speaks_of(period, since, last_day)
        and (period.start >= since or period.last_day <= today)  # An end yet to come is a guess.
        for period in patient.states
    )


def _speaks_of(period: StatePeriod, since: date, day: date) -> bool:
    """A state that was left open before the signal changed is no answer to that change."""
    return period.start >= since or (period.end is not None and period.end >= day)


def _held(course: Course, probability: float) -> Literal["high", "low"] | None:
    if probability >= HIGH or (course.probability == "high" and probability > 0.5):
        return "high"
    if probability <= LOW or (course.probability == "low" and probability < 0.5):
        return "low"
    return None


def _follow_engagement(course: Course, evidence: Evidence) -> Course:
    day, spell = evidence.day.values, course.spell
    assert evidence.change is not None and day.day is not None
    course = replace(course, measured=True)
    # A fall that the last week has already left behind begins nothing.
    begins = evidence.change <= THRESHOLD and (evidence.week_change or RELEASE) <= RELEASE
    if begins or (course.engaged_since and evidence.change <= RELEASE):
        fell_before = (evidence.baseline.late_change or 0) <= THRESHOLD
        spell = spell or Spell(day.date, trusted=day.day <= LAST_TRUSTED_DAY and not fell_before)
        high = course.probability == "high" and day.day > EARLY_DAYS
        spell = replace(spell, was_high=spell.was_high or high)
        return replace(course, engaged_since=course.engaged_since or day.date, spell=spell)
    if spell and spell.is_lasting(day.date - _DAY):
        returned = course.returned or course.back_since or day.date
        return replace(course, engaged_since=None, returned=returned)
    return replace(course, engaged_since=None, spell=None)


def _follow_return(course: Course, evidence: Evidence) -> Course:
    """A return may show before the window has let go of the days that were engaged."""
    today, week, spell = evidence.day.values.date, evidence.week_change, course.spell
    if week is None or evidence.change is None or not (spell and spell.is_lasting(today)):
        return course
    if week > RELEASE:
        course = replace(course, back_since=course.back_since or today, n_back=course.n_back + 1)
    else:
        course = replace(course, back_since=None, n_back=0)
    if course.engaged_since and week <= THRESHOLD:
        return replace(course, returned=None)
    both_gone = spell.was_high and course.probability != "high" and evidence.change > THRESHOLD
    if course.n_back >= RETURN_DAYS or both_gone:
        return replace(course, returned=course.returned or course.back_since or today)
    return course
