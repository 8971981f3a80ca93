"""A day as the patient page draws it. It is stored, as years of days take seconds to draw."""

import base64
from dataclasses import dataclass

import numpy as np

from ninehertz._utils.arrays import Floats
from ninehertz.circadian.circular import profile_if_drawable
from ninehertz.circadian.clock import SLOTS_PER_DAY
from ninehertz.circadian.local_days import CleanDay
from ninehertz.patient import Patient

# A z-score travels as one signed byte: in steps of 0.05, up to 6.35 either way.
Z_STEP, Z_MISSING = 0.05, -128


@dataclass(frozen=True)
class Picture:
    """A row of the heat map, and the circular profile if there is one.

    Each is 144 bytes in base64, which need no padding, so those of several days can be joined.
    """

    heatmap: str
    profile: str | None
    acrophase_h: float | None


def draw_day(day: CleanDay, patient: Patient) -> Picture:
    heatmap, profile = _packed(_by_slot(day)), profile_if_drawable(day, patient)
    if profile is None:
        return Picture(heatmap, None, None)
    return Picture(
        heatmap, _packed(profile.z), profile.acrophase_h and round(profile.acrophase_h, 2)
    )


def _by_slot(day: CleanDay) -> Floats:
    """By clock time. When the clocks go back, the repeated hour shows the mean of both."""
    present = np.isfinite(day.z)
    slot = np.rint(day.hour[present] * 3600).astype(int) // 600
    count = np.bincount(slot, minlength=SLOTS_PER_DAY)
    return np.bincount(slot, day.z[present], SLOTS_PER_DAY) / np.where(count, count, np.nan)


def _packed(z: Floats) -> str:
    steps = np.clip(np.rint(z / Z_STEP), -127, 127)
    return base64.b64encode(np.nan_to_num(steps, nan=Z_MISSING).astype(np.int8).tobytes()).decode()
