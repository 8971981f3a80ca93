from .circular import CircularProfile, profiles, slot_sums
from .clock import DAY_S, SLOT_HOURS, SLOTS_PER_DAY, local_clock, to_date
from .day import (
    METRICS,
    MIN_DAY_ROWS,
    Day,
    EngagementState,
    Method,
    StatusName,
    amplitude_by_day_ma,
)
from .measures.dose import dose_grid
from .paper.method import PAPER_VERSION, paper_method
from .side import FigureName, Side
from .state_means import StateMean

__all__ = [
    "DAY_S",
    "METRICS",
    "MIN_DAY_ROWS",
    "PAPER_VERSION",
    "SLOTS_PER_DAY",
    "SLOT_HOURS",
    "CircularProfile",
    "Day",
    "EngagementState",
    "FigureName",
    "Method",
    "Side",
    "StateMean",
    "StatusName",
    "amplitude_by_day_ma",
    "dose_grid",
    "local_clock",
    "paper_method",
    "profiles",
    "slot_sums",
    "to_date",
]
