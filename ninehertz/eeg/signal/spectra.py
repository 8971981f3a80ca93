"""Spectra, their aperiodic line and peaks, and time-frequency power. Time is the last axis."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ninehertz._utils.arrays import Floats, median_in_place
from ninehertz.eeg.recording import Samples
from ninehertz.eeg.signal.cleaning import Bands

WINDOW_S = 2.0
_FLOOR_UV2 = 1e-10


def decibels(power: Samples) -> Samples:
    return 10 * np.log10(power + _FLOOR_UV2)


def _hann(length: int) -> Floats:
    return np.hanning(length + 1)[:-1] if length > 1 else np.ones(1)


def periodograms(windows_uv: Samples, rate_hz: float, n_fft: int) -> tuple[Floats, Floats]:
    """`scipy.signal.periodogram` under a Hann window, without that module's slow import."""
    window = _hann(windows_uv.shape[-1])
    centred = windows_uv.astype(np.float64)
    centred -= centred.mean(axis=-1, keepdims=True)
    centred *= window / np.sqrt(rate_hz * (window @ window))
    density = np.abs(np.fft.rfft(centred, n_fft)) ** 2
    density[..., 1 : (n_fft + 1) // 2] *= 2  # For the negative frequencies.
    return np.fft.rfftfreq(n_fft, 1 / rate_hz).astype(np.float64), density


def welch_density(signal_uv: Samples, rate_hz: float) -> tuple[Floats, Samples]:
    """Frequencies, and power density in µV²/Hz from 2 s Hann windows that overlap by half."""
    length = min(round(WINDOW_S * rate_hz), signal_uv.shape[-1])
    windows_uv = sliding_window_view(signal_uv, length, axis=-1)[..., :: (length + 1) // 2, :]
    frequencies_hz, density = periodograms(windows_uv, rate_hz, length)
    return frequencies_hz, density.mean(axis=-2)


def band_means(frequencies_hz: Floats, density: Samples, bands_hz: Bands) -> Samples:
    """Maps (..., n_frequencies) to (..., n_bands). A band includes its lower edge."""
    means = [
        density[..., (frequencies_hz >= low) & (frequencies_hz < high)].mean(axis=-1)
        for low, high in bands_hz.values()
    ]
    return np.stack(means, axis=-1)


def band_covariances(epochs_uv: Samples, rate_hz: float, bands_hz: Bands) -> Floats:
    """Maps (n_epochs, n_channels, n_times) to (n_bands, n_channels, n_channels), in µV²."""
    n_epochs, n_channels, n_times = epochs_uv.shape
    window = _hann(n_times)
    spectra = np.fft.rfft(epochs_uv * window).swapaxes(0, 1)
    frequencies_hz = np.fft.rfftfreq(n_times, 1 / rate_hz)
    matrices = []
    for low_hz, high_hz in bands_hz.values():
        band = spectra[..., (frequencies_hz >= low_hz) & (frequencies_hz < high_hz)]
        band = band.reshape(n_channels, -1)
        matrices.append((band @ band.conj().T).real)
    return 2 * np.array(matrices) / (n_epochs * n_times * (window @ window))


def morlet_power(
    epochs_uv: Samples, rate_hz: float, frequencies_hz: Floats, n_cycles: Floats, decimation: int
) -> Samples:
    """MNE's `tfr_array_morlet(..., output="power")`, in the precision of the input.

    Maps (n_epochs, n_channels, n_times) to (n_epochs, n_channels, n_frequencies, n_kept). MNE
    transforms every sample and then decimates; one matrix product gives the kept samples alone.
    """
    from mne.time_frequency import morlet  # Slow to import, and a summary does without.

    wavelets = morlet(rate_hz, frequencies_hz, n_cycles, zero_mean=True)
    reach = max(map(len, wavelets)) // 2
    bank = np.array([np.pad(wavelet[::-1], reach - len(wavelet) // 2) for wavelet in wavelets])
    kernels = np.vstack([bank.real, bank.imag]).astype(epochs_uv.dtype)
    count, n_kept = len(wavelets), -(-epochs_uv.shape[2] // decimation)
    power = np.empty((*epochs_uv.shape[:2], count, n_kept), epochs_uv.dtype)
    for epoch, channels in zip(epochs_uv, power, strict=True):
        padded = np.pad(epoch, ((0, 0), (reach, reach)))
        windows = sliding_window_view(padded, 2 * reach + 1, axis=1)[:, ::decimation]
        for channel_windows, out in zip(windows, channels, strict=True):
            parts = kernels @ np.ascontiguousarray(channel_windows).T
            parts *= parts
            np.add(parts[:count], parts[count:], out=out)
    return power


# Drift lies below, and filters begin to act above.
_FITTED_HZ = (2.0, 40.0)


def spectrum_shape(frequencies_hz: Floats, density: Samples, bands_hz: Bands) -> Floats:
    """Maps (n_channels, n_frequencies) to (n_bands, 3, n_channels).

    The three are the line's mean level in the band, which together give its offset and slope; the
    greatest height above it, in dB; and the centre of the power relative to it, in Hz.
    """
    top_hz = max(high_hz for _, high_hz in bands_hz.values())
    kept = frequencies_hz > 0
    frequencies_hz, power_db = frequencies_hz[kept], decibels(density[:, kept])
    decades = np.log10(frequencies_hz)
    fitted = (frequencies_hz >= _FITTED_HZ[0]) & (frequencies_hz <= min(_FITTED_HZ[1], top_hz))
    # Siegel's repeated medians, so that the peaks do not pull the line.
    x, y = decades[fitted], power_db[:, fitted]
    others = (np.arange(len(x))[:, None] + np.arange(1, len(x))) % len(x)
    pairs = (y[:, others] - y[..., None]) / (x[others] - x[:, None])
    slopes = median_in_place(median_in_place(pairs))[:, None]
    line_db = median_in_place(y - slopes * x)[:, None] + slopes * decades
    shapes = []
    for low_hz, high_hz in bands_hz.values():
        inside = (frequencies_hz >= low_hz) & (frequencies_hz < high_hz)
        above_db = (power_db - line_db)[:, inside]
        ratios = 10 ** (above_db / 10)
        centre_hz = ratios @ frequencies_hz[inside] / ratios.sum(axis=1)
        shapes.append([line_db[:, inside].mean(axis=1), above_db.max(axis=1), centre_hz])
    return np.array(shapes)
