"""What the days up to each day show: recent predictability, its baseline, and signal quality."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ninehertz._utils.arrays import Floats, Mask
from ninehertz.circadian.monitor import MonitorDay
from ninehertz.patient import Patient
from ninehertz.percept.lead_flags import LeadFlag
from ninehertz.response.change import Ar1Change, ar1_changes
from ninehertz.response.days import Calendar, by_setup
from ninehertz.response.suspicion import Screening, Suspicion, before_dbs, screen

HALF_LIFE_DAYS = 5
MEMORY_DAYS = 30
RECENT_DAYS = 14
MIN_RECENT_DAYS = 3
FRESH_DAYS = 3
ARTEFACT_DAYS = 7
MIN_BASELINE_DAYS = 5
LATE_BASELINE_DAYS = 14
MAX_ODD_DAYS = 2
# About three times predictability's scatter from day to day.
ODD_DISTANCE = 0.2
_WEIGHTS = 0.5 ** (np.arange(MEMORY_DAYS) / HALF_LIFE_DAYS)
FULL_EFFECTIVE_DAYS = float(_WEIGHTS.sum() ** 2 / np.sum(_WEIGHTS**2))


@dataclass(frozen=True)
class Level:
    """Mean predictability over some days, in its usual and its strict form."""

    usual: float
    strict: float


@dataclass(frozen=True)
class Baseline:
    """The pre-DBS days with the same sensing set-up: all of them, and the last 14 of them.

    `without_odd` leaves out up to two days that lie far from the others.
    """

    n_days: int
    whole: Level
    late: Level
    without_odd: Level


@dataclass(frozen=True)
class Trimmed:
    """The level without the two days that pull it furthest one way; `odd` if they lie far off."""

    level: Level
    odd: bool


@dataclass(frozen=True)
class Recent:
    """Recent predictability. `fresh` means that one of the last three days counts in it."""

    level: Level
    fresh: bool
    effective_days: float
    without_lowest: Trimmed
    without_highest: Trimmed


@dataclass(frozen=True)
class Evidence:
    """`recent` is None with too few recent whole days. The shares are of recent samples.

    `suspicions` are the day's own, or those of the days in `recent` if too few others are clean.
    `training_level` keeps the lone noisy days that `recent` leaves out: where the outcome is
    known, they are taken as the patient's own. It is None on a day that is not fit to train on.
    """

    day: MonitorDay
    screening: Screening
    suspicions: frozenset[Suspicion]
    recent: Recent | None
    baseline: Baseline | None
    ar1: Ar1Change
    dropped_share: float
    tall_share: float
    lower_at_night: bool
    training_level: float | None


def gather_evidence(
    days: Sequence[MonitorDay], patient: Patient, flags: Sequence[LeadFlag] = ()
) -> list[Evidence]:
    """The evidence on each day. From the start of DBS, it rests on no later day."""
    days = [day.numbered(patient) for day in days]  # They may be stored under another DBS start.
    evidence = [each for own in by_setup(days) for each in _setup_evidence(own, patient, flags)]
    return sorted(evidence, key=lambda each: each.day.values.date)


def _setup_evidence(
    days: Sequence[MonitorDay], patient: Patient, flags: Sequence[LeadFlag]
) -> list[Evidence]:
    calendar, screenings = Calendar(days), screen(days, patient, flags)
    levels = np.array([(d.values.predictability, d.strict_predictability) for d in days], float)
    clean = np.array([each.clean for each in screenings])
    live = np.array([not each.noisy_day for each in screenings])
    trusted = np.array([not (each.noise or each.suspicions) for each in screenings])
    from_clean = _recent(calendar, levels, clean)
    from_live, from_trusted = (
        from_clean if (counts == clean).all() else _recent(calendar, levels, counts)
        for counts in (live, trusted)
    )
    baseline = _baseline(levels[clean & np.array([before_dbs(day) for day in days])])
    changes = ar1_changes(days, clean)

    def share(counts: Sequence[int]) -> Floats:
        """In the last week, or as the estimate weighs the days, whichever is the worse."""
        some, total = (
            np.nan_to_num(calendar.recent(each, MEMORY_DAYS))
            for each in (counts, [day.values.n_samples for day in days])
        )
        week = np.arange(MEMORY_DAYS) < ARTEFACT_DAYS
        return np.maximum(some @ week / (total @ week), some @ _WEIGHTS / (total @ _WEIGHTS))

    dropped = share([day.values.n_dropped for day in days])
    tall = share([day.n_tall for day in days])
    nights = [None if day.values.daytime_ma is None else day.lower_at_night for day in days]
    lower_at_night = calendar.mean(nights, RECENT_DAYS, MIN_RECENT_DAYS) >= 0.5
    rows = calendar.recent(np.arange(len(days)), RECENT_DAYS)
    evidence = []
    for i, day in enumerate(days):
        recent, suspicions = from_clean[i], screenings[i].suspicions
        if suspicions:
            recent = from_live[i]
        elif recent is None:
            earlier = rows[i][np.isfinite(rows[i])].astype(int)
            recent = from_live[i]
            suspicions = suspicions.union(*(screenings[j].suspicions for j in earlier))
        training = from_trusted[i] if trusted[i] else None
        evidence.append(
            Evidence(
                day=day,
                screening=screenings[i],
                suspicions=suspicions,
                recent=recent,
                baseline=baseline,
                ar1=changes[i],
                dropped_share=float(dropped[i]),
                tall_share=float(tall[i]),
                lower_at_night=bool(lower_at_night[i]),
                training_level=training.level.usual if training else None,
            )
        )
    return evidence


def _recent(calendar: Calendar, levels: Floats, counts: Mask) -> list[Recent | None]:
    """From the days that `counts` marks. `levels` has a column for each form of the feature."""
    usual, strict = (calendar.recent(np.where(counts, c, np.nan), MEMORY_DAYS) for c in levels.T)
    whole = np.isfinite(usual)
    usual, strict, weights = np.nan_to_num(usual), np.nan_to_num(strict), whole * _WEIGHTS

    def means(weights: Floats) -> Floats:
        sums = np.column_stack([(each * weights).sum(axis=1) for each in (usual, strict)])
        return sums / np.maximum(weights.sum(axis=1, keepdims=True), 1e-9)

    def trimmed(direction: int) -> list[Trimmed]:
        pull = np.where(whole, direction * (usual - level[:, :1]) * weights, -np.inf)
        furthest = np.argsort(-pull, axis=1, kind="stable")[:, :MAX_ODD_DAYS]
        others = weights.copy()
        np.put_along_axis(others, furthest, 0, axis=1)
        rest = means(others)
        distance = direction * (np.take_along_axis(usual, furthest, axis=1) - rest[:, :1])
        odd = distance.max(axis=1) > ODD_DISTANCE
        return [Trimmed(Level(*a), b) for a, b in zip(rest.tolist(), odd.tolist(), strict=True)]

    level = means(weights)
    without_lowest, without_highest = trimmed(-1), trimmed(1)
    enough = whole[:, :RECENT_DAYS].sum(axis=1) >= MIN_RECENT_DAYS
    fresh = whole[:, :FRESH_DAYS].sum(axis=1) > 0
    effective_days = weights.sum(axis=1) ** 2 / np.maximum((weights**2).sum(axis=1), 1e-9)
    return [
        Recent(
            level=Level(*level[i].tolist()),
            fresh=bool(fresh[i]),
            effective_days=float(effective_days[i]),
            without_lowest=without_lowest[i],
            without_highest=without_highest[i],
        )
        if enough[i]
        else None
        for i in range(len(levels))
    ]


def _baseline(levels: Floats) -> Baseline | None:
    levels = levels[np.isfinite(levels[:, 0])]
    if len(levels) < MIN_BASELINE_DAYS:
        return None
    distance = np.abs(levels[:, 0] - np.median(levels[:, 0]))
    odd = [i for i in np.argsort(-distance)[:MAX_ODD_DAYS] if distance[i] > ODD_DISTANCE]
    parts = (levels, levels[-LATE_BASELINE_DAYS:], np.delete(levels, odd, axis=0))
    return Baseline(len(levels), *(Level(*part.mean(axis=0).tolist()) for part in parts))
