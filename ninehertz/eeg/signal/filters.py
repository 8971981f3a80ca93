"""SciPy's resampling and MNE's default band-pass, for rows of samples, in numpy alone.

Both libraries need scipy.signal, which takes longer to import than most files take to check. They
remain the tests' oracles.
"""

from fractions import Fraction
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ninehertz._utils.arrays import Floats
from ninehertz.eeg.recording import Samples

# A Hamming filter's length, times the width of its transition band as a share of the rate.
_HAMMING_FACTOR = 3.3


def _low_pass(window: Floats, share_of_nyquist: float) -> Floats:
    taps = window * np.sinc(share_of_nyquist * (np.arange(len(window)) - len(window) // 2))
    return taps / taps.sum()


def resampled(row: Floats, ratio: Fraction) -> Floats:
    """`resample_poly(row, up, down, padtype="line")`, as one matrix product."""
    if ratio == 1:
        return row
    matrix, step, before = _resampling_matrix(ratio)
    count = -(-len(row) * ratio.numerator // ratio.denominator)
    slope = (row[-1] - row[0]) / max(len(row) - 1, 1)
    head, tail = slope * np.arange(-before, 0), slope * np.arange(1, len(matrix))
    padded = np.concatenate([row[0] + head, row, row[-1] + tail])
    blocks = sliding_window_view(padded, len(matrix))[: len(row) : step]
    return (np.ascontiguousarray(blocks) @ matrix).ravel()[:count]


@lru_cache(2)
def _resampling_matrix(ratio: Fraction) -> tuple[Floats, int, int]:
    """It maps a block of samples to the new ones of `step` among them, after the first `before`."""
    up, down = ratio.as_integer_ratio()
    reach, periods = 10 * max(up, down), -(-16 // up)
    taps = up * _low_pass(np.kaiser(2 * reach + 1, 5.0), 1 / max(up, down))
    step, before = periods * down, reach // up
    old, new = np.ogrid[-before : step + before + 1, : periods * up]
    # Places beyond the filter's ends take the zeros that are put there.
    return np.pad(taps, 1).take(1 + reach + new * down - old * up, mode="clip"), step, before


def band_pass_taps(rate_hz: float, low_hz: float, high_hz: float | None) -> Floats:
    """`mne.filter.create_filter`: the difference of two low-pass filters."""
    nyquist_hz = rate_hz / 2

    def falling(from_hz: float, to_hz: float) -> Floats:
        start, stop = from_hz / nyquist_hz, to_hz / nyquist_hz
        length = round(_HAMMING_FACTOR / ((stop - start) / 2)) | 1
        return _low_pass(np.hamming(length), (start + stop) / 2)

    lower, upper = falling(low_hz - min(max(low_hz / 4, 2), low_hz), low_hz), np.ones(1)
    if high_hz:
        upper = falling(high_hz, high_hz + min(max(high_hz / 4, 2), nyquist_hz - high_hz))
    length = max(len(lower), len(upper))
    upper, lower = (np.pad(taps, (length - len(taps)) // 2) for taps in (upper, lower))
    return upper - lower


def filter_in_place(rows: Samples, taps: Floats) -> Samples:
    """With no delay. As in MNE, a row's ends are reflected once, and zeros lie beyond."""
    n_times, reach = rows.shape[1], len(taps) // 2
    n_fft = 1 << (min(n_times, 6 * reach) + 2 * reach).bit_length()
    response, mirrored = np.fft.rfft(taps, n_fft), min(reach, n_times - 1)
    padded = np.zeros(n_times + n_fft)
    blocks = sliding_window_view(padded, n_fft)[: n_times : n_fft - 2 * reach]
    for row in rows:
        head, tail = 2 * row[0] - row[mirrored:0:-1], 2 * row[-1] - row[-2 : -mirrored - 2 : -1]
        np.concatenate([head, row, tail], out=padded[reach - mirrored : reach + n_times + mirrored])
        row[:] = np.fft.irfft(np.fft.rfft(blocks) * response)[:, 2 * reach :].ravel()[:n_times]
    return rows
