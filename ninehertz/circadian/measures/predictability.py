"""The responder model's daily feature: how well each sample's rank foretells the next one's.

Ranks ignore the device's gain, but a drift within the day raises the feature. Spikes lower it: a
few per cent of samples thrown to the top rank make an ill day look like a response, so lone spikes
are left out.

Each function takes a row for each day, with a value per ten minutes and NaN in gaps.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import median_filter
from scipy.special import ndtri

from ninehertz._utils.arrays import Floats, Ints, ratio
from ninehertz.circadian.clock import SLOTS_PER_DAY
from ninehertz.circadian.measures.least_squares import coefficients, products
from ninehertz.circadian.measures.series import centred, count, sorted_median, varies

# Raise this when a change alters `predictability`, so that older models are refused.
FEATURE_VERSION = 1
NEIGHBOURS = 3
SPIKE_SCORE = 1.5
MIN_PAIRS = 48
MIN_DISTINCT_VALUES = 8


def predictability(scores: Floats) -> Floats:
    """Lag-1 autocorrelation of a day's `normal_scores`, scored again without lone spikes."""
    edges = np.pad(scores, [(0, 0), (NEIGHBOURS, NEIGHBOURS)], constant_values=np.nan)
    around = sorted_median(np.sort(sliding_window_view(edges, 2 * NEIGHBOURS + 1, axis=1)))
    return lag_one(normal_scores(np.where(np.abs(scores - around) > SPIKE_SCORE, np.nan, scores)))


def persistence(power: Floats, hour: Floats) -> Floats:
    """Lag-1 autocorrelation of the normal scores of log power, less a line and a 24-hour sinusoid.

    Low spikes lower it, and no daily swing can make up for them.
    """
    angle, line = hour * np.pi / 12, np.arange(hour.shape[1]) / SLOTS_PER_DAY
    terms = np.stack(np.broadcast_arrays(1, line, np.cos(angle), np.sin(angle)), axis=-1)
    log_power = np.log(np.maximum(power, 1))  # The device logs whole numbers, 0 among them.
    weights, _ = coefficients(products(terms, log_power))
    return lag_one(normal_scores(log_power - (terms @ weights[..., None])[..., 0]))


def normal_scores(values: Floats) -> Floats:
    """Ranks mapped to normal quantiles. Ties share their mean rank, and NaN stays NaN."""
    # scipy's rankdata would make a status wait for scipy.stats, which is slow to import.
    order = np.argsort(np.where(np.isnan(values), np.inf, values))
    ordered, place = np.take_along_axis(values, order, axis=1), np.arange(values.shape[1])
    bounds = np.diff(ordered, prepend=np.nan, append=np.nan) != 0
    first = np.maximum.accumulate(np.where(bounds[:, :-1], place, 0), axis=1)
    last = np.minimum.accumulate(np.where(bounds[:, 1:], place, len(place))[:, ::-1], axis=1)
    middle = np.where(np.isnan(ordered), np.nan, (first + last[:, ::-1] + 1) / 2)
    scores = np.empty(values.shape)
    np.put_along_axis(scores, order, ndtri(ratio(middle, count(values)[:, None])), axis=1)
    return scores


def n_distinct(values: Floats) -> Ints:
    return np.sum(np.diff(np.sort(values), prepend=-np.inf) > 0, axis=1)


def lag_one(values: Floats, min_pairs: int = MIN_PAIRS) -> Floats:
    """The correlation of each value with the next. Pure noise gives 0."""
    now, before = values[..., 1:] + 0 * values[..., :-1], values[..., :-1] + 0 * values[..., 1:]
    known = (count(now) >= min_pairs) & varies(now) & varies(before)
    now, before = centred(now), centred(before)
    spread = np.sqrt(np.nansum(now**2, axis=-1) * np.nansum(before**2, axis=-1))
    return ratio(np.nansum(now * before, axis=-1), spread * known)


POOLED_DAYS = 3
_PADDED_SLOTS = 576
_NEIGHBOURING_BINS = 81
_LONGEST_PERIOD_SLOTS = 18


def change_spectrum(scores: Floats) -> Floats:
    """Of the steps between a day's `normal_scores`."""
    waves = np.fft.rfft(np.nan_to_num(np.diff(scores)), _PADDED_SLOTS)
    return waves.real**2 + waves.imag**2


def line_height(spectrum: Floats) -> Floats:
    """The tallest peak of some days' summed `change_spectrum`, as a multiple of that around it.

    Only periods of up to three hours count. Three days of noise give 4, and 7.5 once in 1,000.
    """
    first, reach = _PADDED_SLOTS // _LONGEST_PERIOD_SLOTS, _NEIGHBOURING_BINS // 2
    padded = np.pad(spectrum, [(0, 0), (reach, reach)], "reflect")[:, first:]
    # End to end, as scipy has a fast filter only for one dimension.
    around = median_filter(padded.ravel(), _NEIGHBOURING_BINS).reshape(padded.shape)
    return np.max(spectrum[:, first:] / np.maximum(around[:, reach:-reach], 1e-9), axis=1)
