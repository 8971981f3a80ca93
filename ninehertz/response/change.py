"""The change in `ar1_r2` from its pre-DBS baseline."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ninehertz._utils.arrays import Mask
from ninehertz.circadian.ar1 import TRAINING_DAYS
from ninehertz.circadian.monitor import MonitorDay
from ninehertz.response.days import Calendar, optional

MIN_BASELINE_VALUES = 5
CHANGE_DAYS, MIN_CHANGE_VALUES = 14, 5
WEEK_DAYS, MIN_WEEK_VALUES = 7, 4
_MIN_CLEAN_BASELINE_VALUES = 2


@dataclass(frozen=True)
class Ar1Change:
    """`change` is over 14 days, as the authors define it. The baseline has `n_baseline` values.

    `clean_change` (14 days) and `clean_week` (7) leave out the days that noise or the device may
    have shaped, and a day that was fitted on two such days. `rough_change` is `clean_change`
    from however few values there are.
    """

    baseline: float | None
    n_baseline: int
    change: float | None
    clean_change: float | None
    clean_week: float | None
    rough_change: float | None


def ar1_changes(days: Sequence[MonitorDay], clean: Mask) -> list[Ar1Change]:
    """For days of one set-up."""
    calendar = Calendar(days)
    r2 = np.array([day.values.ar1_r2 for day in days], float)
    number = np.array([day.values.day for day in days], float)
    clean_r2 = np.where(clean & (calendar.mean(clean, TRAINING_DAYS + 1) > 0.5), r2, np.nan)
    before, clean_before = (each[(number < 0) & np.isfinite(each)] for each in (r2, clean_r2))
    baseline = before.mean() if len(before) >= MIN_BASELINE_VALUES else np.nan
    usable = len(clean_before) >= _MIN_CLEAN_BASELINE_VALUES
    rough_baseline = clean_before.mean() if usable else np.nan
    clean_baseline = np.nan if np.isnan(baseline) else rough_baseline

    after, clean_after = (np.where(number >= 1, each, np.nan) for each in (r2, clean_r2))
    change = calendar.mean(after, CHANGE_DAYS, MIN_CHANGE_VALUES) - baseline
    clean_change = calendar.mean(clean_after, CHANGE_DAYS, MIN_WEEK_VALUES) - clean_baseline
    clean_week = calendar.mean(clean_after, WEEK_DAYS, MIN_WEEK_VALUES) - clean_baseline
    rough_change = calendar.mean(clean_after, CHANGE_DAYS) - rough_baseline
    mean_before = float(before.mean()) if len(before) else None
    return [
        Ar1Change(
            baseline=None if number[i] < 0 else mean_before,
            n_baseline=len(before),
            change=optional(change[i]),
            clean_change=optional(clean_change[i]),
            clean_week=optional(clean_week[i]),
            rough_change=optional(rough_change[i]),
        )
        for i in range(len(days))
    ]
