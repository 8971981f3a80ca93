"""Yale-Brown Obsessive-Compulsive Scale totals, and response by the study's definition."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Literal

from ninehertz.errors import InputError
from ninehertz.tables import Row, read_table

Scale = Literal["ybocs", "ybocs2"]
SCALE_NAMES: dict[Scale, str] = {"ybocs": "Y-BOCS", "ybocs2": "Y-BOCS II"}
MAX_TOTAL: dict[Scale, int] = {"ybocs": 40, "ybocs2": 50}
RESPONSE_PERCENT = 35
_SCALE = re.compile(r"(?:total)?ybocs(?:(ii|2)|i|1)?(?:total)?(?:score)?")
_PATIENT_COLUMNS = ("code", "patient", "patient_code", "patient_id", "subject", "subject_id", "mrn")


@dataclass(frozen=True)
class Score:
    date: date
    scale: Scale
    total: int

    def __post_init__(self) -> None:
        if not 0 <= self.total <= MAX_TOTAL[self.scale]:
            raise InputError(
                f"A {SCALE_NAMES[self.scale]} total is 0 to {MAX_TOTAL[self.scale]}, "
                f"not {self.total}."
            )


def baseline(scores: Sequence[Score], scale: Scale, dbs_start: date | None) -> Score | None:
    """The last score on this scale up to the day that DBS started. Scales are never mixed."""
    before = [s for s in scores if s.scale == scale and dbs_start and s.date <= dbs_start]
    return max(before, key=lambda score: score.date, default=None)


def reduction_percent(score: Score, start: Score | None) -> float | None:
    """Negative if worse; None without a baseline above zero that precedes the score."""
    if start is None or not start.total or score.date <= start.date:
        return None
    # Multiplied first, so that exactly 35% comes out as exactly 35.
    return 100 * (start.total - score.total) / start.total


def read_scores(source: str | Path | bytes, code: str | None = None) -> list[Score]:
    """Read a table with the columns date and ybocs, ybocs2 or both; or date, scale and total.

    If a column names the patient, every row must have `code` there.
    """
    scores: dict[tuple[date, Scale], Score] = {}
    for row in read_table(source, ("date",), dates=("date",)):
        for column in _PATIENT_COLUMNS:
            if code and row.has(column) and row.text(column).casefold() != code.casefold():
                raise row.error(
                    column, "this is not the patient's code; keep this patient's rows alone"
                )
        for column, scale in _totals(row):
            day, total = row.dates("date")[0], row.integer(column)
            try:
                score = Score(day, scale, total)
            except InputError as error:
                raise row.error(column, "a" + str(error)[1:-1]) from None
            if scores.setdefault((day, scale), score) != score:
                raise row.error(column, f"there is another {SCALE_NAMES[scale]} total for {day}")
    if not scores:
        raise InputError(
            "The table holds no scores. It needs the columns date and ybocs, ybocs2 or both; "
            "or date, scale and total."
        )
    return list(scores.values())


def _totals(row: Row) -> list[tuple[str, Scale]]:
    """The row's filled columns of totals, each with its scale."""
    totals = [(c, scale) for c in row.cells if (scale := _scale(c)) and row.has(c)]
    if "scale" in row.cells and (plain := [c for c in ("total", "score") if row.has(c)]):
        scale = _scale(row.text("scale"))
        if scale is None:
            raise row.error("scale", "the scale is neither Y-BOCS nor Y-BOCS II")
        totals += [(column, scale) for column in plain]
    # Or one misspelt heading would quietly leave out a whole scale.
    for column in filter(row.has, row.cells):
        if "bocs" in column and not _scale(column) and not re.search("obs|comp|item|red", column):
            raise row.error(column, "name this column ybocs or ybocs2, or remove it")
    return totals


def _scale(name: str) -> Scale | None:
    match = _SCALE.fullmatch(re.sub(r"[\W_]", "", name.casefold()))
    return None if match is None else "ybocs2" if match[1] else "ybocs"
