"""What a day's logged amplitudes say about its stimulation."""

from dataclasses import dataclass

import numpy as np

from ninehertz._utils.arrays import Floats

# The device sets amplitudes in tenths of a milliamp.
_STEP_MA = 0.05
_DAYTIME_H, NIGHT_H = (12, 20), (0, 6)
_SAMPLES_AN_HOUR = 6


@dataclass(frozen=True)
class Dose:
    """`daytime_ma` is the most that was held for an hour between noon and 20:00."""

    median_ma: float | None
    daytime_ma: float | None
    n_steps: int
    lower_at_night: bool


def day_dose(hour: Floats, stim_ma: Floats) -> Dose:
    logged = np.isfinite(stim_ma)
    hour, stim_ma = hour[logged], stim_ma[logged]
    daytime, night = (
        np.sort(stim_ma[(hour >= start_h) & (hour < end_h)])
        for start_h, end_h in (_DAYTIME_H, NIGHT_H)
    )
    daytime_ma = float(daytime[-_SAMPLES_AN_HOUR]) if len(daytime) >= _SAMPLES_AN_HOUR else None
    return Dose(
        median_ma=float(np.median(stim_ma)) if len(stim_ma) else None,
        daytime_ma=daytime_ma,
        n_steps=int(np.sum(np.abs(np.diff(stim_ma)) > _STEP_MA)),
        lower_at_night=daytime_ma is not None
        and bool(np.sum(night < daytime_ma - _STEP_MA) >= 2 * _SAMPLES_AN_HOUR),
    )
