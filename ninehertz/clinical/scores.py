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
_IDENTIFIER = re.compile(
    r"(patient|pat|pt|subject|subj|participant|record|study|case)(_?(id|code|no|number|name))?"
    r"|id|code|mrn|name"
)
_NOT_A_TOTAL = re.compile(r"(^|_|bocs2?)(obs(ess|_|$)|compuls|comp(_|$)|item|reduc|change|percent)")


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

    A table of several patients is refused, as is one whose patient column does not hold `code`.
    """
    scores: dict[tuple[date, Scale], Score] = {}
    totals = ("ybocs (or ybocs2, or scale and total)", lambda name: name == "scale" or _scale(name))
    rows = read_table(source, ("date",), dates=("date",), one_of=totals)
    _check_one_patient(rows, code)
    for row in rows:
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


def _check_one_patient(rows: Sequence[Row], code: str | None) -> None:
    for column in dict.fromkeys(column for row in rows for column in row.cells):
        filled = [(row, row.text(column).casefold()) for row in rows if row.has(column)]
        values = [value for _, value in filled]
        if code and (column in _PATIENT_COLUMNS or code.casefold() in values):
            if (
                column not in _PATIENT_COLUMNS
                and code.isdigit()
                and not _IDENTIFIER.fullmatch(column)
            ):
                continue  # A total can equal a numeric code by chance.
            own, problem = code.casefold(), "this is not the patient's code"
        elif values and _IDENTIFIER.fullmatch(column):
            own, problem = values[0], "this differs from the rows above, so may be another patient"
        else:
            continue
        for row, value in filled:
            if value != own:
                raise row.error(column, f"{problem}; keep one patient's rows, or drop the column")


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
        if "bocs" in column and not _scale(column) and not _NOT_A_TOTAL.search(column):
            raise row.error(column, "name this column ybocs or ybocs2, or remove it")
    return totals


def _scale(name: str) -> Scale | None:
    match = _SCALE.fullmatch(re.sub(r"[\W_]", "", name.casefold()))
    return None if match is None else "ybocs2" if match[1] else "ybocs"
