"""The models that are fitted on earlier days and scored on the day, for a table of days."""

import numpy as np

from ninehertz._utils.arrays import Floats, Ints, ratio
from ninehertz.circadian.clock import to_date
from ninehertz.circadian.day import MIN_DAY_ROWS
from ninehertz.circadian.measures.cosinor import cosinor_design, solve_cosinor
from ninehertz.circadian.measures.entropy import sample_entropy
from ninehertz.circadian.measures.least_squares import coefficients, products
from ninehertz.circadian.measures.series import count, fill, r_squared, short_gaps, z_scores
from ninehertz.circadian.monitor.local_days import CleanDays
from ninehertz.circadian.monitor.signal import RHYTHM_DAYS

MIN_TRAINING_ROWS = 144
AR1_TRAINING_DAYS = 2
# More than one day's worth, so that both days count.
MIN_AR1_PAIRS = 145
MAX_FILLED_SLOTS = 12


def ar1_r2(days: CleanDays) -> Floats:
    """The measure behind engagement: R² on the day of y = a x, fitted on the two days before it.

    The method is that of Zhou et al. 2026. Gaps are filled within the day only, so it is causal.
    """
    z = z_scores(fill(days.with_outliers, short_gaps(days.with_outliers, MAX_FILLED_SLOTS)))
    before = days.lagged(z, 1)[..., 0]
    product = before * days.unshared(z)
    own = [np.ones(len(z)), count(product), *np.nansum([product, before**2 + 0 * product], axis=2)]
    n_days, n_pairs, across, squares = days.summed(np.transpose(own), _window(AR1_TRAINING_DAYS)).T
    slope = ratio(across, squares * (n_days == AR1_TRAINING_DAYS) * (n_pairs >= MIN_AR1_PAIRS))
    return r_squared(z, slope[:, None] * before)


def linear_metrics(
    days: CleanDays, components: int, window_days: int, order: int
) -> dict[str, np.ndarray]:
    """By their names in Day. `fitted` marks the days with enough earlier samples for them all."""
    waves = cosinor_design(days.hour, components)
    own = products(waves, days.z)
    earlier = solve_cosinor(days.summed(own, _window(window_days)), MIN_TRAINING_ROWS)
    rhythm = solve_cosinor(days.summed(own, range(RHYTHM_DAYS)), MIN_DAY_ROWS)
    amplitude, acrophase_h = rhythm.amplitude_and_acrophase_h()

    lags = np.dstack([days.lagged(days.z, order), np.ones(days.z.shape)])
    sums = days.summed(products(lags, days.unshared(days.z)), _window(window_days))
    # A one-day window, or a high order, must not leave the fit with no rows to spare.
    trained = sums[:, -2, -2] >= max(MIN_TRAINING_ROWS, 2 * order)
    weights = np.where(trained[:, None], coefficients(sums)[0], np.nan)
    return {
        "fitted": trained & np.isfinite(earlier.p + rhythm.p),
        "cosinor_r2": r_squared(days.z, (waves @ earlier.coefficients[..., None])[..., 0]),
        "linear_ar_r2": r_squared(days.z, (lags @ weights[..., None])[..., 0]),
        "sample_entropy": np.array([sample_entropy(z) for z in days.z], float),
        "cosinor_amplitude": amplitude,
        "cosinor_acrophase_h": acrophase_h,
        "cosinor_p": rhythm.p,
    }


def network_r2(days: CleanDays, rows: Ints, window_days: int, order: int) -> Floats:
    """Of these rows, each from a network whose seed is its date."""
    from ninehertz.circadian.monitor.networks import trained_networks

    lags = days.lagged(days.z, order)
    table = np.concatenate([lags, days.unshared(days.z)[..., None]], axis=2, dtype=np.float32)
    starts = np.arange(0, table.size, order + 1).reshape(days.z.shape)
    whole = np.isfinite(table.sum(axis=2))
    windows = np.transpose([days.earlier(n)[rows] for n in reversed(_window(window_days))])
    training = (starts[own][whole[own]] for own in (each[each >= 0] for each in windows))
    seeds = [to_date(number).toordinal() for number in days.day_number[rows]]
    networks = trained_networks(table.ravel(), order, training, seeds)
    predicted = [each.predict(own) for each, own in zip(networks, starts[rows], strict=True)]
    return r_squared(days.z[rows], np.array(predicted, float))


def _window(n_days: int) -> range:
    return range(1, n_days + 1)
