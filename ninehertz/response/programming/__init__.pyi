from .changes import COMPARED, Change, before_and_after, programming_changes
from .effects import ComparedChange, Ratings, compare_changes, with_ratings
from .periods import (
    MIN_JUDGED_DAYS,
    SCORE_REACH,
    Amplitudes,
    GroupTried,
    Predictability,
    SettingsPeriod,
    SidePeriod,
    programming_history,
    with_scores,
)
from .schedule import TRIAL
from .sessions import previous_visit
from .use import DayUse, Stimulation, StretchUse

__all__ = [
    "COMPARED",
    "MIN_JUDGED_DAYS",
    "SCORE_REACH",
    "TRIAL",
    "Amplitudes",
    "Change",
    "ComparedChange",
    "DayUse",
    "GroupTried",
    "Predictability",
    "Ratings",
    "SettingsPeriod",
    "SidePeriod",
    "Stimulation",
    "StretchUse",
    "before_and_after",
    "compare_changes",
    "previous_visit",
    "programming_changes",
    "programming_history",
    "with_ratings",
    "with_scores",
]
