"""A recording's summary: what it holds, how clean it is, and its spectra."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ninehertz._utils.arrays import Floats, median_in_place
from ninehertz.arguments import as_instance
from ninehertz.eeg.recording import Recording, Samples
from ninehertz.eeg.results import GapReport, Layout, Quality, Spectra, Summary
from ninehertz.eeg.signal import cleaning
from ninehertz.eeg.signal.spectra import WINDOW_S, band_means, decibels, periodograms

_EPOCH_S = 4.0
_SHOWN_HZ = 70.0
# Four times the amplitude of the median channel, overall or where muscle and bad contacts show.
_NOISY_DB = 12.0
_NOISE_BANDS_HZ = {"overall": (1.0, 45.0), "fast": (25.0, 45.0)}
_MAINS_DB = 10.0
_MANY_REJECTED = 0.25


def summarize(recording: Recording) -> Summary:
    """Describe a recording, check its quality and compute its spectra.

    Parameters
    ----------
    recording
        From `read_recording`.

    Returns
    -------
    Summary

    Examples
    --------
    >>> eeg.summarize(recording).duration_s
    30.0
    """
    as_instance(recording, Recording, "recording", "read_recording")
    frequencies_hz, density = typical_density(recording)
    warnings = list(recording.warnings)
    noisy = _noisy_channels(recording, frequencies_hz, density)
    if noisy:
        warnings.append(f"Noisy, at over 4 times the usual amplitude: {', '.join(noisy)}.")
    line_hz, excess_db = _mains(frequencies_hz, density)
    if excess_db is None or excess_db < _MAINS_DB:
        line_hz = None
    else:
        warnings.append(f"Mains noise at {line_hz:g} Hz is {excess_db:.0f} dB above the EEG.")
    clean = _clean_epochs(recording)
    rejected = float(1 - np.mean(clean)) if clean else None
    if rejected and rejected > _MANY_REJECTED:
        warnings.append(f"{rejected:.0%} of the epochs are rejected as artefact.")
    if recording.epoch_zeros and recording.longest_segment_s < _EPOCH_S:
        warnings.append(
            "The epochs suit erp-cnn and the N100; resting models may need longer ones."
        )
    elif sum(clean) * _EPOCH_S < cleaning.MIN_CLEAN_S:
        warnings.append(f"Too short to score: {cleaning.MIN_CLEAN_S:g} s of clean EEG are needed.")
    shown = (frequencies_hz > 0) & (frequencies_hz <= _SHOWN_HZ)
    power_db = decibels(density[:, shown]).round(2).tolist()
    return Summary(
        eeg_channels=list(recording.channels),
        sampling_rate_hz=recording.rate_hz,
        duration_s=recording.duration_s,
        median_abs_uv=float(f"{median_in_place(np.abs(recording.eeg_uv).ravel()):.6g}"),
        amplitude_uv=_amplitude_uv(recording),
        started_at=recording.started_at,
        stored_epochs=len(recording.epoch_zeros) or None,
        references=recording.references,
        warnings=warnings,
        format=recording.format,
        simulated=recording.simulated,
        other_channels=list(recording.other_channels),
        events=recording.repeated_events(),
        quality=Quality(
            flat_channels=list(recording.flat_channels),
            noisy_channels=noisy,
            mains_hz=line_hz,
            mains_excess_db=excess_db,
            gaps=[GapReport(at_s=gap.at_s, length_s=gap.length_s) for gap in recording.gaps],
            epochs=len(clean),
            rejected_share=rejected,
        ),
        spectra=Spectra(
            frequencies_hz=frequencies_hz[shown].round(3).tolist(),
            power_db=dict(zip(recording.channels, power_db, strict=True)) if shown.any() else {},
        ),
    )


def typical_density(recording: Recording, *, robust: bool = True) -> tuple[Floats, Samples]:
    """Frequencies, and each channel's density in µV²/Hz: if `robust`, from the median window."""
    length = full = round(WINDOW_S * recording.rate_hz)
    if recording.epoch_zeros:
        length = min(full, round(recording.longest_segment_s * recording.rate_hz)) or full
    starts = [
        s for start, stop in recording.segments for s in range(start, stop - length + 1, length)
    ]
    if not starts:
        return np.empty(0), np.empty((len(recording.channels), 0))
    # The median of n periodogram values falls short of their mean by this factor, ln 2 at most.
    bias = sum(1 / k for k in range(len(starts) // 2 + 1, len(starts) + 1))
    if len(starts) % 2 == 0:
        bias += 1 / len(starts)
    densities = []
    for row in recording.eeg_uv:
        # Short epochs are padded, so that every recording has the same frequencies.
        windows_uv = sliding_window_view(row, length)[starts]
        frequencies_hz, density = periodograms(windows_uv, recording.rate_hz, full)
        densities.append(median_in_place(density.T) / bias if robust else density.mean(axis=0))
    return frequencies_hz, np.array(densities)


def _amplitude_uv(recording: Recording) -> float | None:
    """Each segment has its own offset, as an amplifier's changes when it is reset."""
    if not recording.segments:
        return None
    medians_uv = []
    for row in recording.eeg_uv:
        pieces = [row[start:stop].copy() for start, stop in recording.segments]
        distances_uv = [np.abs(piece - median_in_place(piece)) for piece in pieces]
        medians_uv.append(median_in_place(np.concatenate(distances_uv)))
    return float(f"{np.median(medians_uv):.6g}")


def _noisy_channels(recording: Recording, frequencies_hz: Floats, density: Samples) -> list[str]:
    top_hz = frequencies_hz.max(initial=0)
    bands_hz = {name: band for name, band in _NOISE_BANDS_HZ.items() if band[0] + 1 < top_hz}
    if not bands_hz or len(recording.channels) < 3:
        return []
    power_db = decibels(band_means(frequencies_hz, density, bands_hz))
    excess_db = (power_db - np.median(power_db, axis=0)).max(axis=1)
    return [recording.channels[row] for row in np.flatnonzero(excess_db > _NOISY_DB).tolist()]


def _mains(frequencies_hz: Floats, density: Samples) -> tuple[float | None, float | None]:
    """The stronger mains line, and its height above its neighbours in the median channel."""
    excess_db = {}
    for line_hz in cleaning.MAINS_HZ:
        if line_hz + 1 <= frequencies_hz.max(initial=0):
            distance_hz = np.abs(frequencies_hz - line_hz)
            peak = density[:, distance_hz <= 0.5].max(axis=1)
            around = np.median(density[:, (distance_hz >= 2) & (distance_hz <= 5)], axis=1)
            excess_db[line_hz] = round(float(np.median(decibels(peak) - decibels(around))), 1)
    return max(excess_db.items(), key=lambda item: item[1], default=(None, None))


def _clean_epochs(recording: Recording) -> list[bool]:
    if recording.longest_segment_s < _EPOCH_S or recording.rate_hz < 10:
        return []
    layout = Layout(channels=recording.channels, rate_hz=min(recording.rate_hz, 128))
    signal = cleaning.band_pass(cleaning.conform(recording, layout), 1, 40, [])
    return cleaning.clean_epochs(cleaning.epochs_of(signal, _EPOCH_S), []).tolist()
