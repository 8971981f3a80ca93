"""The paper method, as Provenza et al. 2024 computed it.

It needs clinical states and looks at later days, so it serves the study and not the clinic.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ninehertz._utils.arrays import Floats, Ints, Mask, optional
from ninehertz.circadian.clock import SLOT_HOURS, SLOTS_PER_DAY, ends_mid_day
from ninehertz.circadian.day import METRICS, MIN_DAY_ROWS, Day
from ninehertz.circadian.measures.cosinor import Cosinor, cosinor_design, solve_cosinor
from ninehertz.circadian.measures.entropy import sample_entropy
from ninehertz.circadian.measures.least_squares import products
from ninehertz.circadian.measures.series import r_squared
from ninehertz.circadian.paper.folds import (
    N_LAGS,
    Rows,
    complete_rows,
    lag_design,
    out_of_fold,
    select_lags,
    study_folds,
)
from ninehertz.circadian.paper.grid import DayGrid, day_grid
from ninehertz.circadian.setups import window_sums
from ninehertz.circadian.state_means import StateMean, state_mean
from ninehertz.patient import DayState, Patient
from ninehertz.percept.timeline.merging import Timeline

# Raise this when a change alters any number, so that stored results are computed again.
PAPER_VERSION = 3
MODEL_METRICS = METRICS[:3]
MIN_STATE_ROWS = 146
RHYTHM_REACH_DAYS = 2
MUCH_FILLED = 0.1
_MEASURES = (*METRICS, "cosinor_amplitude", "cosinor_acrophase_h", "cosinor_p")


@dataclass(frozen=True, eq=False)
class PaperResult:
    """One side's results.

    `fits` has shape (3, days, 144): the out-of-fold predictions of the grid's z-scores by the
    cosinor, the linear model and the network, NaN where a sample lacks any of its lags.
    """

    days: list[Day]
    lags: tuple[int, ...]
    state_means: list[StateMean]
    grid: DayGrid
    fits: Floats


def paper_method(timeline: Timeline, patient: Patient) -> PaperResult:
    grid = day_grid(timeline, patient.timezone, patient.target_hz)
    states: list[DayState] = [patient.state_on(grid.date(i)) for i in range(len(grid.z))]
    left_out = grid.other_band()
    rows, day, slot = _rows(grid, left_out)
    lags = select_lags(rows) if len(rows) >= MIN_STATE_ROWS else ()
    fits = np.full((len(MODEL_METRICS), *grid.z.shape), np.nan)
    entropy = np.array([sample_entropy(z) if np.isfinite(z).all() else None for z in grid.z], float)
    means = []
    for state in dict.fromkeys(states):
        in_state = (np.array(states) == state) & ~left_out
        own = in_state[day]
        if own.sum() >= MIN_STATE_ROWS:
            predicted, fold_r2 = _fit_state(rows.select(own), slot[own], lags, patient)
            fits[:, day[own], slot[own]] = predicted
            means += [state_mean(state, *each) for each in zip(MODEL_METRICS, fold_r2, strict=True)]
        means.append(state_mean(state, "sample_entropy", entropy[in_state]))

    rhythm = _rhythms(grid, patient.cosinor_components)
    found = [*r_squared(grid.z, fits), entropy, *rhythm.amplitude_and_acrophase_h(), rhythm.p]
    days = [
        _day(grid, index, dict(zip(_MEASURES, optional(own), strict=True)), left_out, patient)
        for index, own in enumerate(np.transpose(found))
    ]
    if ends_mid_day(timeline.time_s, patient.timezone):
        days[-1] = replace(days[-1], provisional=True)
    return PaperResult(days, lags, [mean for mean in means if mean], grid, fits)


def _rows(grid: DayGrid, left_out: Mask) -> tuple[Rows, Ints, Ints]:
    """The rows, with each one's day and slot. An empty day parts the chunks."""
    line = np.arange(len(grid.z)) + grid.chunk
    spaced = np.full((line.max(initial=0) + 2, SLOTS_PER_DAY), np.nan)
    spaced[line[~left_out]] = grid.z[~left_out]
    rows = complete_rows(spaced.ravel())
    on_line, slot = np.divmod(rows.position, SLOTS_PER_DAY)
    return rows, np.searchsorted(line, on_line), slot


def _fit_state(
    rows: Rows, slot: Ints, lags: tuple[int, ...], patient: Patient
) -> tuple[Floats, Floats]:
    """Each model's predictions, and its R² in each fold."""
    from ninehertz.circadian.paper.networks import out_of_fold_networks

    folds, target = study_folds(len(rows)), rows.target
    designs = (cosinor_design(SLOT_HOURS, patient.cosinor_components)[slot], lag_design(rows, lags))
    linear = [out_of_fold(design, target, folds) for design in designs]
    predicted = np.array([*linear, out_of_fold_networks(rows, folds)])
    fold_r2 = [r_squared(target[test], predicted[:, test], min_rows=2) for _, test in folds]
    return predicted, np.transpose(fold_r2)


def _rhythms(grid: DayGrid, components: int) -> Cosinor:
    """Each from the days around one that have its set-up."""
    own = products(cosinor_design(SLOT_HOURS, components), grid.z_unfilled)
    around = range(-RHYTHM_REACH_DAYS, RHYTHM_REACH_DAYS + 1)
    return solve_cosinor(window_sums(own, grid.day_numbers, grid.segment, around))


def _day(grid: DayGrid, index: int, found: dict[str, Any], left_out: Mask, patient: Patient) -> Day:
    date, stim_ma = grid.date(index), float(grid.stim_ma[index])
    day = Day(
        date,
        patient.day_number(date),
        n_samples=int(grid.n_samples[index]),
        n_dropped=int(grid.n_dropped[index]),
        stim_ma=None if np.isnan(stim_ma) else stim_ma,
    )
    if left_out[index]:
        return replace(day, note=f"Sensed at {grid.frequency_hz[index]:g} Hz, unlike the rest.")
    if np.isfinite(grid.z_unfilled[index]).sum() < MIN_DAY_ROWS:
        return replace(day, note=f"Flat, or fewer than {MIN_DAY_ROWS} usable samples.")

    notes = {
        f"Fewer than {MIN_DAY_ROWS} samples have all {N_LAGS} lags, or the state is too short.": (
            found["linear_ar_r2"] is None
        ),
        "Entropy needs a full day.": found["sample_entropy"] is None,
        "Many samples were replaced by a smooth curve, which raises R².": (
            day.n_dropped > MUCH_FILLED * day.n_samples
        ),
    }
    note = " ".join(note for note, applies in notes.items() if applies)
    return replace(day, **found, note=note or None)
