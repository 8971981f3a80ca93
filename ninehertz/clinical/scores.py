"""Totals on a rating scale, and their change from baseline."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from ninehertz.clinical.scales import SCALES
from ninehertz.errors import InputError


@dataclass(frozen=True)
class ScaleScore:
    date: date
    scale: str
    total: int

    def __post_init__(self) -> None:
        scale = SCALES[self.scale]
        if not 0 <= self.total <= scale.max_total:
            raise InputError(f"A {scale.name} total is 0 to {scale.max_total}, not {self.total}.")


def baseline(scores: Sequence[ScaleScore], scale: str, dbs_start: date | None) -> ScaleScore | None:
    """The last score on this scale up to the day that DBS started. Scales are never mixed."""
    before = [s for s in scores if s.scale == scale and dbs_start and s.date <= dbs_start]
    return max(before, key=lambda score: score.date, default=None)


def reduction_percent(score: ScaleScore, start: ScaleScore | None) -> float | None:
    """Negative if worse; None without a baseline above zero that precedes the score."""
    if start is None or not start.total or score.date <= start.date:
        return None
    # Multiplied first, so that exactly 35% comes out as exactly 35.
    return 100 * (start.total - score.total) / start.total


def is_response(scale: str, reduction: float | None) -> bool | None:
    """None without a reduction, or on a scale that does not rate the OCD."""
    needed = SCALES[scale].response_percent
    return None if reduction is None or needed is None else reduction >= needed
