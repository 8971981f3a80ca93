"""Predictability in each quarter of the day: does a change come from sleep, or from waking hours?

It is a control for a study, and never enters the status.
"""

import numpy as np
import pandas as pd

from ninehertz._utils.arrays import Floats
from ninehertz.circadian.measures.predictability import lag_one
from ninehertz.circadian.side import Side
from ninehertz.patient import DayState
from ninehertz.stats.comparisons import mean_interval, welch_test

HOURS = ("00-06", "06-12", "12-18", "18-24")
# Of a quarter's 36. With n pairs, pure noise has a mean r² of about 1 / n.
MIN_PAIRS = 30
_STATES: tuple[DayState, ...] = ("pre_dbs", "persistent", "response", "disinhibited", "unlabelled")
_VALUES = ("r2", "low", "high", "change", "change_low", "change_high", "p")
_COUNTS = {"state": "str", "hours": "str", "n_days": "int64", "n_left_out": "int64"}
_COLUMNS = _COUNTS | dict.fromkeys(_VALUES, "float64")


def time_of_day_table(side: Side) -> pd.DataFrame:
    """A row for each state and quarter, as `Analysis.time_of_day` describes."""
    days = side.recording.clean(range(len(side.recording)))
    states = np.array([side.patient.state_on(day) for day in days.dates()], object)
    # The squared correlation of each sample with the next, where both lie in one quarter.
    quarter = np.floor(days.hour / (24 / len(HOURS)))
    parts = [np.where(quarter == index, days.power, np.nan) for index in range(len(HOURS))]
    daily = lag_one(np.stack(parts, axis=1), MIN_PAIRS) ** 2
    # Another channel, band or device has another r², which would pass for an effect of DBS.
    own, setups = ~(days.misdated | days.in_mode("ganged")), days.setup_number
    before = own & (states == "pre_dbs")
    if own.any():
        own &= setups == np.bincount(setups[before if before.any() else own]).argmax()
    daily[~own] = np.nan

    rows = []
    for state in (each for each in _STATES if each in states):
        for hours, r2 in zip(HOURS, daily.T, strict=True):
            values = r2[states == state]
            n_days = int(np.isfinite(values).sum())
            row = {"state": state, "hours": hours, "n_days": n_days}
            row["n_left_out"] = len(values) - n_days
            if n_days:
                row |= _estimates(values, r2[(states == "pre_dbs") & (state != "pre_dbs")])
            rows.append(row)
    return pd.DataFrame(rows, columns=list(_COLUMNS)).astype(_COLUMNS)


def _estimates(r2: Floats, before: Floats) -> dict[str, float]:
    """With too few days an interval is the whole range: no interval would look like certainty."""
    mean, low, high = mean_interval(r2)
    found = {"r2": mean, "low": np.fmax(low, 0), "high": np.fmin(high, 1)}
    if np.isfinite(before).any():
        found |= {"change": mean - np.nanmean(before), "change_low": -1, "change_high": 1}
    if test := welch_test(r2, before, effective=True):
        found |= {"change_low": max(test.low, -1), "change_high": min(test.high, 1), "p": test.p}
    return found
