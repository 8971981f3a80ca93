"""The rhythm before DBS: whether there is one, and how many peaks a day it has."""

from dataclasses import dataclass

import numpy as np

from ninehertz._utils.arrays import Floats
from ninehertz.circadian.clock import SLOT_HOURS
from ninehertz.circadian.day import MIN_DAY_ROWS
from ninehertz.circadian.measures.cosinor import cosinor_design, fit_cosinor
from ninehertz.circadian.paper.grid import DayGrid
from ninehertz.patient import MAX_COSINOR_COMPONENTS, Patient

PEAK_SHARE_OF_RANGE = 0.25
PEAK_STANDARD_ERRORS = 4
_MIN_DAYS = 3
_NEARLY_FULL_SLOTS = 138


@dataclass(frozen=True)
class BaselineRhythm:
    """One cosinor over all pre-DBS days. As in the study, p takes samples as independent."""

    n_days: int
    components: int
    r2: float
    f: float
    p: float
    amplitude: float
    acrophase_h: float
    suggested_components: int | None


def baseline_rhythm(grid: DayGrid, patient: Patient) -> BaselineRhythm | None:
    """None without a usable day before DBS."""
    before = np.array([patient.state_on(grid.date(i)) == "pre_dbs" for i in range(len(grid.z))])
    usable = (np.isfinite(grid.z_unfilled).sum(axis=1) >= MIN_DAY_ROWS) & ~grid.other_band()
    z = grid.z_unfilled[before.astype(bool) & usable]
    fit = fit_cosinor(np.tile(SLOT_HOURS, len(z)), z.ravel(), patient.cosinor_components)
    if np.isnan(fit.r2):
        return None
    r2, f, p, amplitude, peak_h = map(
        float, (fit.r2, fit.f, fit.p, *fit.amplitude_and_acrophase_h())
    )
    return BaselineRhythm(
        len(z), patient.cosinor_components, r2, f, p, amplitude, peak_h, suggest_components(z)
    )


def suggest_components(z: Floats) -> int | None:
    """The number of clear peaks in the mean day, which is how the study chose components.

    `z` has shape (days, 144). None from fewer than three nearly full days.
    """
    from scipy.signal import find_peaks

    full = z[np.isfinite(z).sum(axis=1) >= _NEARLY_FULL_SLOTS]
    fits = fit_cosinor(SLOT_HOURS, full, MAX_COSINOR_COMPONENTS)
    design = cosinor_design(SLOT_HOURS, MAX_COSINOR_COMPONENTS)
    curves = fits.coefficients[np.isfinite(fits.r2)] @ design.T
    if len(curves) < _MIN_DAYS:
        return None
    mean = curves.mean(axis=0)
    error = np.sqrt(curves.var(axis=0, ddof=1).mean() / len(curves))
    prominence = max(PEAK_SHARE_OF_RANGE * np.ptp(mean), PEAK_STANDARD_ERRORS * error)
    # Cut the circle at its lowest point, so that no peak lies on the seam.
    line = np.append(np.roll(mean, -mean.argmin()), mean.min())
    return max(len(find_peaks(line, prominence=prominence)[0]), 1)
