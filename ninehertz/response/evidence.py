"""What the days up to each day show: recent predictability, its baseline, and signal quality."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from ninehertz._utils.arrays import Floats
from ninehertz.circadian.monitor import MonitorDay
from ninehertz.circadian.recording import Setup

HALF_LIFE_DAYS = 5
MEMORY_DAYS = 30
RECENT_DAYS = 14
MIN_RECENT_DAYS = 3
FRESH_DAYS = 3
ARTEFACT_DAYS = 7
MIN_BASELINE_DAYS = 5
LATE_BASELINE_DAYS = 14
_WEIGHTS = 0.5 ** (np.arange(MEMORY_DAYS) / HALF_LIFE_DAYS)
FULL_EFFECTIVE_DAYS = float(_WEIGHTS.sum() ** 2 / np.sum(_WEIGHTS**2))


@dataclass(frozen=True)
class Level:
    """Mean predictability over some days, in its usual and its strict form."""

    usual: float
    strict: float


@dataclass(frozen=True)
class Baseline:
    """The pre-DBS days with the same sensing set-up: all of them, and the last 14 of them."""

    n_days: int
    whole: Level
    late: Level


@dataclass(frozen=True)
class Evidence:
    """`level` is None with too few recent whole days. The shares are of recent samples.

    `fresh` means that one of the last three days was whole.
    """

    day: MonitorDay
    level: Level | None
    fresh: bool
    effective_days: float
    baseline: Baseline | None
    dropped_share: float
    tall_share: float


def gather_evidence(days: Sequence[MonitorDay], dbs_start: date | None) -> list[Evidence]:
    """The evidence on each day. From the start of DBS, it rests on no later day."""
    evidence: list[Evidence] = []
    segments: dict[int, list[MonitorDay]] = {}
    for day in days:
        segments.setdefault(day.segment, []).append(day)
    for number, segment in segments.items():
        # A setting that was unknown at first may have become known before the segment ended.
        before_dbs = [
            (day, None if key == number else other[-1].setup)
            for key, other in segments.items()
            for day in other
            if key <= number and dbs_start and day.values.date < dbs_start
        ]
        baselines = {setup: _baseline(before_dbs, setup) for setup in {d.setup for d in segment}}
        evidence += _segment_evidence(segment, baselines)
    return evidence


def _segment_evidence(
    days: Sequence[MonitorDay], baselines: dict[Setup, Baseline | None]
) -> list[Evidence]:
    position = np.array([(day.values.date - days[0].values.date).days for day in days])

    def recent(values: Sequence[float] | np.ndarray, weights: Floats = _WEIGHTS) -> Floats:
        calendar = np.zeros(position[-1] + 1)
        calendar[position] = values
        return np.convolve(calendar, weights)[position]

    whole = np.array([day.values.predictability is not None for day in days])
    weight = np.maximum(recent(whole), 1e-9)
    usual = recent([day.values.predictability or 0 for day in days]) / weight
    strict = recent([day.strict_predictability or 0 for day in days]) / weight
    enough = recent(whole, np.ones(RECENT_DAYS)) >= MIN_RECENT_DAYS
    fresh = recent(whole, np.ones(FRESH_DAYS)) > 0
    effective_days = weight**2 / np.maximum(recent(whole, _WEIGHTS**2), 1e-9)

    def share(counts: Sequence[int]) -> Floats:
        """In the last week, or as the estimate weighs the days, whichever is the worse."""
        totals = [day.values.n_samples for day in days]
        windows = (np.ones(ARTEFACT_DAYS), _WEIGHTS)
        return np.maximum(*(recent(counts, window) / recent(totals, window) for window in windows))

    dropped = share([day.values.n_dropped for day in days])
    tall = share([day.n_tall for day in days])
    return [
        Evidence(
            day=day,
            level=Level(float(usual[i]), float(strict[i])) if enough[i] else None,
            fresh=bool(fresh[i]),
            effective_days=float(effective_days[i]),
            baseline=baselines[day.setup],
            dropped_share=float(dropped[i]),
            tall_share=float(tall[i]),
        )
        for i, day in enumerate(days)
    ]


def _baseline(days: Sequence[tuple[MonitorDay, Setup | None]], setup: Setup) -> Baseline | None:
    levels = np.array(
        [
            (day.values.predictability, day.strict_predictability)
            for day, other in days
            if day.values.predictability is not None and (other is None or _agree(other, setup))
        ]
    )
    if len(levels) < MIN_BASELINE_DAYS:
        return None
    whole, late = levels.mean(axis=0), levels[-LATE_BASELINE_DAYS:].mean(axis=0)
    return Baseline(len(levels), Level(*whole.tolist()), Level(*late.tolist()))


def _agree(first: Setup, second: Setup) -> bool:
    return all(a is None or b is None or a == b for a, b in zip(first, second, strict=True))
