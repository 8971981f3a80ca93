"""Totals on a rating scale: their change from baseline, and reading them from a table."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from ninehertz.clinical.scales import SCALES, scale_named
from ninehertz.errors import InputError
from ninehertz.tables import Row, read_table

_PATIENT_COLUMNS = ("code", "patient", "patient_code", "patient_id", "subject", "subject_id", "mrn")
_IDENTIFIER = re.compile(
    r"(patient|pat|pt|subject|subj|participant|record|study|case)(_?(id|code|no|number|name))?"
    r"|id|code|mrn|name"
)
_NOT_A_TOTAL = re.compile(r"(^|_|bocs2?)(obs(ess|_|$)|compuls|comp(_|$)|item|reduc|change|percent)")


@dataclass(frozen=True)
class ScaleScore:
    date: date
    scale: str
    total: int

    def __post_init__(self) -> None:
        scale = SCALES[self.scale]
        if not 0 <= self.total <= scale.max_total:
            raise InputError(f"A {scale.name} total is 0 to {scale.max_total}, not {self.total}.")


def baseline(scores: Sequence[ScaleScore], scale: str, dbs_start: date | None) -> ScaleScore | None:
    """The last score on this scale up to the day that DBS started. Scales are never mixed."""
    before = [s for s in scores if s.scale == scale and dbs_start and s.date <= dbs_start]
    return max(before, key=lambda score: score.date, default=None)


def reduction_percent(score: ScaleScore, start: ScaleScore | None) -> float | None:
    """Negative if worse; None without a baseline above zero that precedes the score."""
    if start is None or not start.total or score.date <= start.date:
        return None
    # Multiplied first, so that exactly 35% comes out as exactly 35.
    return 100 * (start.total - score.total) / start.total


def is_response(scale: str, reduction: float | None) -> bool | None:
    """None without a reduction, or on a scale that does not rate the OCD."""
    needed = SCALES[scale].response_percent
    return None if reduction is None or needed is None else reduction >= needed


def read_scores(source: str | Path | bytes, code: str | None = None) -> list[ScaleScore]:
    """Read a table with a date column and a column for each scale; or date, scale and total.

    A table of several patients is refused, as is one whose patient column does not hold `code`.
    """
    scores: dict[tuple[date, str], ScaleScore] = {}
    first, *others = SCALES
    wanted = f"{first} (or {', '.join(others)}, or scale and total)"
    totals = (wanted, lambda name: name == "scale" or scale_named(name))
    rows = read_table(source, ("date",), dates=("date",), one_of=totals)
    _check_one_patient(rows, code)
    for row in rows:
        for column, scale in _totals(row):
            day, total = row.dates("date")[0], row.integer(column)
            try:
                score = ScaleScore(day, scale, total)
            except InputError as error:
                raise row.error(column, "a" + str(error)[1:-1]) from None
            if scores.setdefault((day, scale), score) != score:
                raise row.error(column, f"there is another {SCALES[scale].name} total for {day}")
    if not scores:
        raise InputError(f"The table holds no scores. It needs the columns date and {wanted}.")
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


def _totals(row: Row) -> list[tuple[str, str]]:
    """The row's filled columns of totals, each with its scale."""
    totals = [(c, scale) for c in row.cells if (scale := scale_named(c)) and row.has(c)]
    if "scale" in row.cells and (plain := [c for c in ("total", "score") if row.has(c)]):
        scale = scale_named(row.text("scale"))
        if scale is None:
            names = " nor ".join(each.name for each in SCALES.values())
            raise row.error("scale", f"the scale is neither {names}")
        totals += [(column, scale) for column in plain]
    # Or one misspelt heading would quietly leave out a whole scale.
    for column in filter(row.has, row.cells):
        meant = [key for key, each in SCALES.items() if each.stem in column]
        if meant and not scale_named(column) and not _NOT_A_TOTAL.search(column):
            raise row.error(column, f"name this column {' or '.join(meant)}, or remove it")
    return totals
