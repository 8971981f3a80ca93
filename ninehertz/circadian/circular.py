"""The study's circular profiles: a day turned so that its peak lies at noon, then smoothed."""

from dataclasses import dataclass
from datetime import date

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ninehertz._utils.arrays import Floats, Ints, optional, ratio
from ninehertz.circadian.clock import SLOTS_PER_DAY
from ninehertz.circadian.day import MIN_DAY_ROWS
from ninehertz.circadian.measures.cosinor import fit_cosinor
from ninehertz.circadian.measures.series import count
from ninehertz.circadian.monitor.local_days import CleanDays, LocalDays
from ninehertz.errors import NothingToDrawError
from ninehertz.patient import DayState, Patient
from ninehertz.percept.records import SAMPLE_INTERVAL_S

SMOOTHING_SLOTS = 1.5
SIGNIFICANT_P = 0.05
# Leaves room for a day on which the clocks go forward, and for a few dropped samples.
FULL_DAY_SAMPLES = 132


@dataclass(frozen=True, eq=False)
class CircularProfile:
    """Smoothed z-scores in 144 slots, NaN in gaps, for one day or as the mean of a state's days.

    A day was turned if it has an `acrophase_h`, which then lies at slot 72.
    """

    z: Floats
    state: DayState
    date: date | None
    n_days: int
    acrophase_h: float | None


def day_profile(recording: LocalDays, patient: Patient, day: date | None = None) -> CircularProfile:
    """The profile of `day`, or of the last full day."""
    if day is None:
        for index in reversed(range(len(recording) - recording.ends_mid_day())):
            own = recording.clean([index])
            if own.n_samples[0] >= FULL_DAY_SAMPLES and (found := profiles(own, patient)[0]):
                return found
        raise NothingToDrawError("This side has no full day of usable samples to draw.")
    chosen = [index for index, each in enumerate(recording.dates()) if each == day]
    for found in filter(None, profiles(recording.clean(chosen), patient)):
        return found
    raise NothingToDrawError(f"This side has fewer than {MIN_DAY_ROWS} usable samples on {day}.")


def day_profiles(
    recording: LocalDays, patient: Patient, state: DayState | None = None
) -> list[CircularProfile]:
    """The profile of every day that can be drawn, or of those in `state`."""
    dates = enumerate(recording.dates())
    chosen = [index for index, day in dates if state in (None, patient.state_on(day))]
    return list(filter(None, profiles(recording.clean(chosen), patient)))


def state_profile(recording: LocalDays, patient: Patient, state: DayState) -> CircularProfile:
    if not (found := day_profiles(recording, patient, state)):
        raise NothingToDrawError(f"This side has no usable day in the state {state}.")
    return mean_profile(found)


def mean_profile(days: list[CircularProfile]) -> CircularProfile:
    """The mean of one state's days."""
    z = np.array([profile.z for profile in days])
    mean = ratio(np.nansum(z, axis=0), np.isfinite(z).sum(axis=0))
    return CircularProfile(mean, days[0].state, None, len(days), None)


def profiles(days: CleanDays, patient: Patient) -> list[CircularProfile | None]:
    """None for a day with too few samples to draw."""
    fit = fit_cosinor(days.hour, days.z, patient.cosinor_components)
    acrophase_h = np.where(fit.p < SIGNIFICANT_P, fit.amplitude_and_acrophase_h()[1], np.nan)
    turn = np.rint(np.nan_to_num(12 - acrophase_h) * 6).astype(int)
    total, share = gaussian_filter1d(slot_sums(days, turn), SMOOTHING_SLOTS, mode="wrap")
    # A dropped sample is smoothed over; a longer gap stays open.
    smooth = ratio(total, np.where(share > 0.4, share, 0))
    rows = zip(days.dates(), smooth, optional(acrophase_h), count(days.z), strict=True)
    return [
        CircularProfile(z, patient.state_on(day), day, 1, peak_h) if n >= MIN_DAY_ROWS else None
        for day, z, peak_h, n in rows
    ]


def slot_sums(days: CleanDays, turn: Ints | int = 0) -> Floats:
    """Each day's total z-score and number of samples in each slot of the clock, once turned."""
    row, step = np.nonzero(np.isfinite(days.z))
    slot = np.rint(days.hour[row, step] * 3600).astype(int) // SAMPLE_INTERVAL_S
    slot = row * SLOTS_PER_DAY + (slot + np.broadcast_to(turn, len(days.z))[row]) % SLOTS_PER_DAY
    sums = [
        np.bincount(slot, each, len(days.z) * SLOTS_PER_DAY) for each in (days.z[row, step], None)
    ]
    return np.array(sums, float).reshape(2, -1, SLOTS_PER_DAY)
