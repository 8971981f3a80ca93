"""Engagement: has stimulation changed the signal as it did in those who went on to respond?

The method and its threshold are those of Zhou et al. 2026. Nothing here is fitted.
"""

from dataclasses import dataclass, replace
from datetime import date

from ninehertz.circadian.day import EngagementState
from ninehertz.response.change import CHANGE_DAYS, MIN_BASELINE_VALUES, MIN_CHANGE_VALUES
from ninehertz.response.evidence import Evidence

THRESHOLD = -0.185
LOW_BASELINE = 0.3
ESTABLISHED_DAYS = 28
RELAPSE_CHANGE, RELAPSE_DAYS = -0.09, 5


@dataclass(frozen=True)
class Engagement:
    """Whether stimulation has changed the signal as it did in those who went on to respond.

    Attributes
    ----------
    state, reason
        "engaged", "not_engaged", "too_early" or "cannot_say", and a sentence that says why.
    baseline, change
        The pre-DBS `ar1_r2`, and how far the last 14 days' mean lies from it. `change` is None
        unless the state is "engaged" or "not_engaged".
    early_change
        The change over days 1 to 14 of DBS.
    threshold
        A change at or below this counts as engaged.
    since
        The first day of the present run of engaged days.

    References
    ----------
    Zhou et al. 2026, manuscript, https://github.com/ProvenzaLab/PerceptPredictability

    Examples
    --------
    >>> engagement = analysis.status.engagement
    >>> engagement.state, engagement.change <= engagement.threshold
    ('engaged', True)
    """

    state: EngagementState
    reason: str
    change: float | None = None
    early_change: float | None = None
    threshold: float = THRESHOLD
    since: date | None = None
    baseline: float | None = None


@dataclass(frozen=True)
class Streak:
    """Recorded days in a row. Days on which nothing can be said neither count nor break it."""

    since: date
    n_days: int = 1


@dataclass(frozen=True)
class Course:
    """All that later days need to know about engagement up to the day `until`.

    `established` is the start of the latest engaged run of 28 days, `recovered` the run of days
    back near the baseline since then, and `relapse` the start of one that reached five days.
    """

    until: date = date.min
    early_change: float | None = None
    engaged: Streak | None = None
    established: date | None = None
    recovered: Streak | None = None
    relapse: date | None = None


def read_engagement(evidence: Evidence, obstacle: str | None) -> Engagement:
    """The day's state, as yet without what the course adds. `obstacle` is why there is none."""
    ar1, number = evidence.ar1, evidence.day.values.day
    if obstacle:
        return Engagement("cannot_say", obstacle)
    if number is None:
        return Engagement("cannot_say", "Engagement needs the DBS start date.")
    if number < 0:
        return Engagement("too_early", "DBS has not started. These days form the baseline.")
    if ar1.baseline is None or ar1.n_baseline < MIN_BASELINE_VALUES:
        return Engagement(
            "cannot_say",
            f"Engagement needs a value on {MIN_BASELINE_VALUES} pre-DBS days, which takes a week "
            f"of recording with this sensing set-up. There are {ar1.n_baseline}.",
        )
    if ar1.change is None:
        return Engagement(
            "too_early" if number < CHANGE_DAYS else "cannot_say",
            f"Engagement needs a value on {MIN_CHANGE_VALUES} of the last {CHANGE_DAYS} days, "
            "counting from the day after DBS started.",
            baseline=ar1.baseline,
        )
    if not is_confirmed(evidence):
        return Engagement(
            "cannot_say",
            "The change rests on days that noise or the device may have shaped.",
            baseline=ar1.baseline,
        )
    engaged = ar1.change <= THRESHOLD
    reason = (
        f"The daily AR(1) R² has changed by {ar1.change:+z.2f} from its pre-DBS baseline of "
        f"{ar1.baseline:.2f}. A change of {THRESHOLD} or below counts as engaged."
    )
    if ar1.baseline < LOW_BASELINE:
        reason += " So low a baseline has little room to fall."
    state: EngagementState = "engaged" if engaged else "not_engaged"
    return Engagement(state, reason, ar1.change, baseline=ar1.baseline)


def is_confirmed(evidence: Evidence) -> bool:
    """Whether the clean days alone put the change on the same side of the threshold."""
    change, clean = evidence.ar1.change, evidence.ar1.clean_change
    return change is not None and clean is not None and (change > THRESHOLD) == (clean > THRESHOLD)


def advance(course: Course, evidence: Evidence, engagement: Engagement) -> Course:
    """The course with one more day. Days that it already includes leave it as it is."""
    day = evidence.day.values
    if day.date <= course.until:
        return course
    course = replace(course, until=day.date)
    if engagement.change is None:
        return course
    if day.day is not None and day.day <= CHANGE_DAYS:
        course = replace(course, early_change=engagement.change)

    engaged = _extend(course.engaged, day.date) if engagement.state == "engaged" else None
    course = replace(course, engaged=engaged)
    if engaged and engaged.n_days >= ESTABLISHED_DAYS:
        course = replace(course, established=engaged.since)

    week = evidence.ar1.clean_week
    if week is None or not course.established:
        return course
    recovered = _extend(course.recovered, day.date) if week > RELAPSE_CHANGE else None
    relapse = None if week <= THRESHOLD else course.relapse
    if recovered and recovered.n_days >= RELAPSE_DAYS:
        relapse = relapse or recovered.since
    return replace(course, recovered=recovered, relapse=relapse)


def with_course(engagement: Engagement, course: Course) -> Engagement:
    since = course.engaged.since if course.engaged and engagement.state == "engaged" else None
    return replace(engagement, early_change=course.early_change, since=since)


def _extend(run: Streak | None, day: date) -> Streak:
    return Streak(run.since, run.n_days + 1) if run else Streak(day)
