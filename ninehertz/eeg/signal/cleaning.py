"""Rate, filters, reference, epochs and rejection. Each step works on one segment at a time.

A recording with helping signals may go on to ICA, which turns a change in the last bit of its input
into one of half a decibel. So that stored models keep their scores, SciPy and MNE filter those.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ninehertz._utils.arrays import Mask, median_in_place
from ninehertz.eeg.recording import Event, Recording, Samples
from ninehertz.eeg.results import Layout
from ninehertz.eeg.signal import filters
from ninehertz.errors import InputError

Bands = Mapping[str, tuple[float, float]]
# What a pipeline had to skip or change for a recording, in sentences.
Notes = list[str]

CANONICAL_BANDS_HZ: Bands = {
    "delta": (1, 4),
    "theta": (4, 8),
    "alpha": (8, 13),
    "beta": (13, 30),
    "gamma": (30, 45),
}
MAINS_HZ = (50.0, 60.0)
REJECT_UV = 300.0
MIN_CLEAN_S = 16.0
_MIN_SEGMENT_S = 1.0
# Filters need room between the highest frequency kept and the Nyquist frequency.
_USABLE_SHARE_OF_RATE = 0.45


class UnusableError(InputError):
    """A sound file whose signal does not suit the pipeline or model."""


def conform(recording: Recording, layout: Layout) -> Recording:
    """The layout's channels at the layout's rate, without DC offsets or dead time."""
    rows = [recording.channels.index(channel) for channel in layout.channels]
    aux = [i for i, kind in enumerate(recording.aux_kinds) if kind in layout.aux_kinds]
    ratio = Fraction(layout.rate_hz / recording.rate_hz).limit_denominator(2000)
    pieces, segments, events, used = [], [], [], 0
    zeros = set(recording.epoch_zeros)
    kept_zeros = []
    for start, stop in recording.segments:
        if stop - start < _MIN_SEGMENT_S * recording.rate_hz and not zeros:
            continue
        events += [
            Event(used + round((sample - start) * ratio), label)
            for sample, label in recording.events
            if start <= sample < stop
        ]
        kept_zeros += [
            used + round((zero - start) * ratio) for zero in zeros if start <= zero < stop
        ]
        pieces.append(slice(start, stop))
        segments.append((used, used := used + math.ceil((stop - start) * ratio)))
    if not pieces:
        raise UnusableError(f"The recording has no continuous {_MIN_SEGMENT_S:g} s of signal.")
    signals = [recording.eeg_uv[row] for row in rows] + [recording.aux_uv[row] for row in aux]
    resampled = _scipy_resampled if aux else filters.resampled
    joined = np.empty((len(signals), used))
    for signal, out in zip(signals, joined, strict=True):
        for piece, (start, stop) in zip(pieces, segments, strict=True):
            centred = np.subtract(signal[piece], median_in_place(signal[piece].copy()), dtype=float)
            out[start:stop] = resampled(centred, ratio)
    return replace(
        recording,
        channels=layout.channels,
        rate_hz=layout.rate_hz,
        eeg_uv=joined[: len(rows)],
        aux_kinds=tuple(recording.aux_kinds[row] for row in aux),
        aux_uv=joined[len(rows) :],
        segments=tuple(segments),
        events=tuple(events),
        epoch_zeros=tuple(kept_zeros),
    )


def _scipy_resampled(row: Samples, ratio: Fraction) -> Samples:
    from scipy.signal import resample_poly

    return resample_poly(row, ratio.numerator, ratio.denominator, padtype="line")


def _each_segment(recording: Recording, change: Callable[[Samples], Samples]) -> Recording:
    rows = np.vstack([recording.eeg_uv, recording.aux_uv], dtype=np.float64)
    for start, stop in recording.segments:
        rows[:, start:stop] = change(rows[:, start:stop])
    count = len(recording.channels)
    return replace(recording, eeg_uv=rows[:count], aux_uv=rows[count:])


def first_seconds(recording: Recording, duration_s: float) -> Recording:
    end = round(duration_s * recording.rate_hz)
    return replace(
        recording,
        eeg_uv=recording.eeg_uv[:, :end],
        aux_uv=recording.aux_uv[:, :end],
        segments=tuple(
            (start, min(stop, end)) for start, stop in recording.segments if start < end
        ),
        events=tuple(event for event in recording.events if event.sample < end),
    )


def highest_hz(rate_hz: float) -> float:
    return _USABLE_SHARE_OF_RATE * rate_hz


def band_pass(
    recording: Recording, low_hz: float, high_hz: float | None, notes: Notes
) -> Recording:
    """MNE's default zero-phase FIR filter."""
    rate_hz = recording.rate_hz
    if high_hz and high_hz > highest_hz(rate_hz):
        notes.append(f"Skipped the {high_hz:g} Hz low-pass: the rate is {rate_hz:g} Hz.")
        high_hz = None
    if recording.aux_kinds:
        from mne.filter import filter_data

        return _each_segment(
            recording, lambda rows: filter_data(rows, rate_hz, low_hz, high_hz, verbose="error")
        )
    taps = filters.band_pass_taps(rate_hz, low_hz, high_hz)
    return _each_segment(recording, lambda rows: filters.filter_in_place(rows, taps))


def remove_mains(recording: Recording) -> Recording:
    """Notch both mains frequencies, so that a model does not depend on where it was trained."""
    from mne.filter import notch_filter  # Slow to import, and a summary does without.

    rate_hz = recording.rate_hz
    lines_hz = [hz for hz in MAINS_HZ if hz + 1 < rate_hz / 2]
    if not lines_hz:
        return recording
    return _each_segment(
        recording, lambda rows: notch_filter(rows, rate_hz, lines_hz, verbose="error")
    )


def average_reference(recording: Recording, notes: Notes) -> Recording:
    if len(recording.channels) < 3:
        notes.append("Skipped the average reference: there are fewer than 3 channels.")
        return recording
    return replace(recording, eeg_uv=recording.eeg_uv - recording.eeg_uv.mean(axis=0))


def ear_reference(recording: Recording, notes: Notes) -> Recording:
    ears_uv = recording.aux("ear")
    if len(ears_uv) < 2:
        notes.append("Skipped the earlobe reference: there is no pair of ear or mastoid channels.")
        return recording
    return replace(recording, eeg_uv=recording.eeg_uv - ears_uv.mean(axis=0))


def usable_bands(bands_hz: Bands, rate_hz: float, notes: Notes) -> Bands:
    usable = {name: band for name, band in bands_hz.items() if band[1] <= highest_hz(rate_hz)}
    if not usable:
        raise UnusableError(f"A sampling rate of {rate_hz:g} Hz is too low for any band.")
    for name in bands_hz:
        if name not in usable:
            notes.append(f"Skipped the {name} band: the rate is {rate_hz:g} Hz.")
    return usable


def epochs_of(recording: Recording, length_s: float, step_s: float | None = None) -> Samples:
    """Windows that lie within one segment, shaped (n_epochs, n_channels, n_times)."""
    length = round(length_s * recording.rate_hz)
    step = round((step_s or length_s) * recording.rate_hz)
    windows = [
        recording.eeg_uv[:, first : first + length]
        for start, stop in recording.segments
        for first in range(start, stop - length + 1, step)
    ]
    return np.stack(windows) if windows else np.empty((0, len(recording.channels), length))


def clean_epochs(epochs_uv: Samples, notes: Notes, limit_uv: float = REJECT_UV) -> Mask:
    """Which epochs have no channel flat, and none beyond the peak-to-peak limit.

    A fixed limit rejects everything, or nothing, where a file's scale is wrong. So it is held
    between 2.5 and 10 times the recording's typical peak-to-peak amplitude.
    """
    if not len(epochs_uv):
        return np.zeros(0, bool)
    swings_uv = np.ptp(epochs_uv, axis=2)
    worst_uv = swings_uv.max(axis=1)
    typical_uv = np.median(worst_uv)
    if 2.5 * typical_uv > limit_uv:
        notes.append(
            f"Raised the {limit_uv:g} µV rejection limit to 2.5 times the recording's typical "
            "peak-to-peak amplitude."
        )
    flat = (swings_uv < 0.02 * np.median(swings_uv, axis=0)).any(axis=1)
    return (worst_uv <= np.clip(limit_uv, 2.5 * typical_uv, 10 * typical_uv)) & ~flat


def require_clean_time(epochs: int, length_s: float, step_s: float | None = None) -> None:
    clean_s = length_s + (epochs - 1) * (step_s or length_s) if epochs else 0
    if clean_s < MIN_CLEAN_S:
        raise UnusableError(
            f"The recording has {clean_s:g} s of clean signal in unbroken {length_s:g} s "
            f"stretches, and {MIN_CLEAN_S:g} s are needed."
        )


def resting_epochs(
    recording: Recording, length_s: float, step_s: float, limit_uv: float, notes: Notes
) -> Samples:
    """The epochs that survive rejection, if there are enough."""
    epochs_uv = epochs_of(recording, length_s, step_s)
    if len(recording.epoch_zeros) and not len(epochs_uv):
        raise UnusableError(
            f"The file was cut into epochs shorter than the {length_s:g} s that this pipeline "
            "needs. `erp-cnn` and the N100 take such trials."
        )
    epochs_uv = epochs_uv[clean_epochs(epochs_uv, notes, limit_uv)]
    require_clean_time(len(epochs_uv), length_s, step_s)
    return epochs_uv
