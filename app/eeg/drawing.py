"""An EEG's spectra as the coordinates of a drawing."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ninehertz.eeg import Spectra

# The frame, within the drawing's 640 by 320.
LEFT, RIGHT, TOP, BOTTOM = 56, 628, 10, 276
# A filter's stop band may lie hundreds of dB down, and would flatten the rest.
_MAX_SPAN_DB = 80


@dataclass(frozen=True)
class Drawing:
    """Ticks map a value to its place; lines are SVG points."""

    x_ticks: dict[int, float]
    y_ticks: dict[int, float]
    channels: dict[str, str]
    median: str
    frame: tuple[int, int, int, int] = (LEFT, RIGHT, TOP, BOTTOM)


def draw_spectra(spectra: Spectra | None) -> Drawing | None:
    if not spectra or not spectra.power_db:
        return None
    power_db = np.array(list(spectra.power_db.values()))
    median_db = np.median(power_db, axis=0)
    high_db = 10 * (math.floor(power_db.max() / 10) + 1)
    low_db = 10 * math.floor(max(power_db.min(), median_db.max() - _MAX_SPAN_DB) / 10)
    top_hz = spectra.frequencies_hz[-1]

    def across(frequency_hz: ArrayLike) -> list[float]:
        return np.interp(frequency_hz, (0, top_hz), (LEFT, RIGHT)).round(1).tolist()  # type: ignore[arg-type]

    def down(level_db: ArrayLike) -> list[float]:
        return np.interp(level_db, (low_db, high_db), (BOTTOM, TOP)).round(1).tolist()  # type: ignore[arg-type]

    def line(levels_db: ArrayLike) -> str:
        points = zip(across(spectra.frequencies_hz), down(levels_db), strict=True)
        return " ".join(f"{x:g},{y:g}" for x, y in points)

    ticks_hz = range(0, math.floor(top_hz) + 1, 10 if top_hz > 40 else 5)
    ticks_db = range(low_db, high_db + 1, 10 * math.ceil((high_db - low_db) / 100))
    return Drawing(
        x_ticks=dict(zip(ticks_hz, across(ticks_hz), strict=True)),
        y_ticks=dict(zip(ticks_db, down(ticks_db), strict=True)),
        channels={name: line(levels_db) for name, levels_db in spectra.power_db.items()},
        median=line(median_db),
    )
