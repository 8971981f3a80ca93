"""Whether the heart's own signal has leaked into a channel.

A heartbeat is a train of brief, rounded spikes of one sign, at a steady rate that a heart can have.
"""

import numpy as np

from ninehertz._utils.arrays import Floats, Ints

WINDOW_S = 10
MAX_WINDOWS = 12
MIN_BPM, MAX_BPM = 38, 170
# The main spike of a beat, as the standard deviation of a Gaussian.
_SPIKE_S = 0.01
_LOWEST_HZ = 4
# Of every beat, and of the median beat, after the matched filter.
_MIN_HEIGHT_SD, _USUAL_HEIGHT_SD = 2.5, 3.5
_STEADY_WITHIN, _STEADY_SHARE = 0.2, 0.75
_MAX_SHARPNESS, _MAX_STEP, _MAX_RIPPLE = 0.15, 0.4, 0.15


def find_heartbeat(runs: list[Floats], rate_hz: int) -> tuple[bool | None, int | None]:
    """Whether one was found, and its beats a minute. None if no run is long enough to tell."""
    width = WINDOW_S * rate_hz
    windows = [run[at : at + width] for run in runs for at in range(0, len(run) - width + 1, width)]
    if not windows or rate_hz < 200:
        return None, None
    chosen = np.unique(np.linspace(0, len(windows) - 1, MAX_WINDOWS).round().astype(int))
    rates_bpm = [bpm for index in chosen if (bpm := _rate_bpm(windows[index], rate_hz))]
    # It may come and go with stimulation, so a minority of the windows is enough.
    if len(rates_bpm) < (1 if len(chosen) <= 3 else 2):
        return False, None
    return True, round(float(np.median(rates_bpm)))


def _rate_bpm(lfp_uv: Floats, rate_hz: int) -> float | None:
    from scipy.signal import find_peaks

    if not np.ptp(lfp_uv):
        return None
    spikes = _spikiness(lfp_uv, rate_hz)
    spikes /= 1.4826 * np.median(np.abs(spikes)) + 1e-30
    # The taller side first: the other holds the spikes' own undershoot.
    for signed in sorted((spikes, -spikes), key=lambda each: -np.sum(each**3)):
        peaks = find_peaks(signed, _MIN_HEIGHT_SD, distance=0.9 * 60 / MAX_BPM * rate_hz)[0]
        if len(peaks) < WINDOW_S * MIN_BPM // 60:
            continue
        peaks = peaks[signed[peaks] > 0.55 * np.sort(signed[peaks])[-4]]
        intervals_s = np.diff(peaks) / rate_hz
        usual_s = float(np.median(intervals_s))
        steady_s = intervals_s[np.abs(intervals_s / usual_s - 1) <= _STEADY_WITHIN]
        if (
            MIN_BPM <= 60 / usual_s <= MAX_BPM
            and np.median(signed[peaks]) >= _USUAL_HEIGHT_SD
            and steady_s.sum() >= _STEADY_SHARE * (WINDOW_S - usual_s)
            and _shaped_like_a_beat(lfp_uv, peaks, rate_hz)
        ):
            return 60 / float(steady_s.mean())
    return None


def _spikiness(lfp_uv: Floats, rate_hz: int) -> Floats:
    """A matched filter: steady rhythms are levelled, and then what has a spike's width is kept."""
    from scipy.ndimage import uniform_filter1d

    trend = np.linspace(lfp_uv[0], lfp_uv[-1], len(lfp_uv))
    spectrum = np.fft.rfft(lfp_uv - trend)
    hz = np.fft.rfftfreq(len(lfp_uv), 1 / rate_hz)
    power = np.abs(spectrum) ** 2
    # Over 3 Hz, which is more than a heart's harmonics lie apart.
    level = np.sqrt(np.maximum(uniform_filter1d(power, 3 * WINDOW_S), 1e-12 * power.max()) + 1e-30)
    weight = np.exp(-2 * (np.pi * _SPIKE_S * hz) ** 2) * np.clip(hz / _LOWEST_HZ - 0.5, 0, 1)
    return np.fft.irfft(spectrum * weight / level, len(lfp_uv))


def _shaped_like_a_beat(lfp_uv: Floats, peaks: Ints, rate_hz: int) -> bool:
    """A stimulation pulse is sharper, switching leaves a step, and a burst ripples on."""
    from scipy.ndimage import gaussian_filter1d

    reach, flank = round(0.12 * rate_hz), round(0.07 * rate_hz)
    peaks = peaks[(peaks >= reach) & (peaks < len(lfp_uv) - reach)]
    around = peaks[:, None] + np.arange(-reach, reach + 1)
    mean_uv = lfp_uv[around].mean(axis=0)
    size = np.abs(np.fft.rfft((mean_uv - np.median(mean_uv)) * np.hanning(len(mean_uv))))
    hz = np.fft.rfftfreq(len(mean_uv), 1 / rate_hz)
    # Medians, which the narrow lines of steady stimulation do not move.
    fast, slow = np.median(size[(hz > 50) & (hz < 100)]), np.median(size[(hz > 7) & (hz < 26)])
    beats_uv = gaussian_filter1d(lfp_uv, _SPIKE_S / 2 * rate_hz)[around]
    before_uv, after_uv = beats_uv[:, :flank], beats_uv[:, -flank:]
    # Beat by beat, as steps up and steps down would cancel in the mean.
    step_uv = np.median(np.abs(after_uv.mean(axis=1) - before_uv.mean(axis=1)))
    ripple_uv = max(before_uv.mean(axis=0).std(), after_uv.mean(axis=0).std())
    height_uv = np.ptp(beats_uv.mean(axis=0))
    return bool(
        fast < _MAX_SHARPNESS * slow
        and step_uv < _MAX_STEP * height_uv
        and ripple_uv < _MAX_RIPPLE * height_uv
    )
