"""Spectra and time-frequency power of arrays whose last axis is time."""

import numpy as np
from mne.time_frequency import morlet
from numpy.lib.stride_tricks import sliding_window_view
from scipy.signal import get_window, welch

from ninehertz._utils.arrays import Floats
from ninehertz.eeg.cleaning import Bands
from ninehertz.eeg.recording import Samples

WINDOW_S = 2.0
_FLOOR_UV2 = 1e-10


def decibels(power: Samples) -> Samples:
    return 10 * np.log10(power + _FLOOR_UV2)


def welch_density(signal_uv: Samples, rate_hz: float) -> tuple[Floats, Samples]:
    """Frequencies, and power density in µV²/Hz from 2 s Hann windows."""
    return welch(signal_uv, rate_hz, nperseg=round(WINDOW_S * rate_hz))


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
    window = get_window("hann", n_times)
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
