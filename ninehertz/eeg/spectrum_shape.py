"""A power spectrum as a straight aperiodic line, in log-log axes, and peaks above that line."""

import numpy as np
from scipy.stats import siegelslopes

from ninehertz._utils.arrays import Floats
from ninehertz.eeg.cleaning import Bands
from ninehertz.eeg.recording import Samples
from ninehertz.eeg.spectra import decibels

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
    # Repeated medians, so that the peaks do not pull the line.
    fits = [siegelslopes(channel[fitted], decades[fitted]) for channel in power_db]
    line_db = np.array([fit.intercept + fit.slope * decades for fit in fits])
    shapes = []
    for low_hz, high_hz in bands_hz.values():
        inside = (frequencies_hz >= low_hz) & (frequencies_hz < high_hz)
        above_db = (power_db - line_db)[:, inside]
        ratios = 10 ** (above_db / 10)
        centre_hz = ratios @ frequencies_hz[inside] / ratios.sum(axis=1)
        shapes.append([line_db[:, inside].mean(axis=1), above_db.max(axis=1), centre_hz])
    return np.array(shapes)
