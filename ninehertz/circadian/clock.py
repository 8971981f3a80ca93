"""UTC times as the patient's own calendar days and clock times."""

from datetime import date, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from ninehertz._utils.arrays import Floats, Ints
from ninehertz.percept.records import SAMPLE_INTERVAL_S

DAY_S = 86400
SLOTS_PER_DAY = 144
SLOT_HOURS: Floats = np.arange(SLOTS_PER_DAY) / 6
_EPOCH = date(1970, 1, 1)


def local_clock(time_s: Ints, timezone: str) -> tuple[Ints, Ints]:
    """Each time's local day, counted from 1970, and its clock time in seconds."""
    utc = pd.DatetimeIndex(time_s.astype("datetime64[s]"), tz="UTC")
    wall_s = utc.tz_convert(ZoneInfo(timezone)).tz_localize(None).as_unit("s").asi8
    return np.divmod(wall_s, DAY_S)


def ends_mid_day(time_s: Ints, timezone: str) -> bool:
    """Whether the next sample would still belong to the last one's day."""
    days, _ = local_clock(np.append(time_s[-1:], time_s[-1:] + SAMPLE_INTERVAL_S), timezone)
    return bool(len(days) and days[0] == days[1])


def to_date(day: int) -> date:
    return _EPOCH + timedelta(days=int(day))
