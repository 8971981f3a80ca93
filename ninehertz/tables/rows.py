"""Rows under a known header, with errors that name the row and column."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cache
from operator import eq
from pathlib import Path
from typing import TypeVar

from ninehertz.arguments import file_content
from ninehertz.errors import InputError
from ninehertz.tables.dates import ORDERS, date_readings, half_converted, likely_orders
from ninehertz.tables.grids import Grid, RunawayCell, candidate_grids
from ninehertz.tables.workbooks import DateCell, FormulaCell, Sheet

Choice = TypeVar("Choice", bound=str)
_MISSING = {"", "na", "n/a", "nan", "null", "-", "#n/a"}
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d{1,2})?")
_THOUSANDS_OR_DECIMAL = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")


@dataclass
class Row:
    """One row. `cells` is keyed by column name in lower case, with underscores for spaces."""

    line: int
    cells: dict[str, str]
    _dates: dict[str, date] = field(default_factory=dict)

    @property
    def place(self) -> str:
        return f"Row {self.line}"

    def place_of(self, column: str) -> str:
        return f"{self.place}, column {column}"

    def error(self, column: str, problem: str) -> InputError:
        return InputError(f"{self.place_of(column)}: {problem}.")

    def has(self, column: str) -> bool:
        return self.cells.get(column, "").casefold() not in _MISSING

    def text(self, column: str) -> str:
        if not self.cells.get(column):
            raise self.error(column, "the cell is empty")
        if isinstance(self.cells[column], FormulaCell):
            raise self.error(
                column,
                "the cell is a formula that was saved without its value. Open the workbook in a "
                "spreadsheet, and save it again",
            )
        return self.cells[column]

    def choice(self, column: str, choices: Sequence[Choice]) -> Choice:
        for choice in choices:
            if column_key(choice) == column_key(self.text(column)):
                return choice
        raise self.error(column, f"{self._quoted(column)} is not one of {', '.join(choices)}")

    def number(self, column: str) -> float:
        text = self.text(column).replace("−", "-")
        if _THOUSANDS_OR_DECIMAL.fullmatch(text):
            raise self.error(column, f"the comma in {text} could mark decimals or thousands")
        if len(text) > 40 or not _NUMBER.fullmatch(text):
            raise self.error(column, f"{self._quoted(column)} is not a number")
        return float(text.replace(",", "."))

    def integer(self, column: str) -> int:
        value = self.number(column)
        if not value.is_integer():
            raise self.error(column, f"{self._quoted(column)} is not a whole number")
        return int(value)

    def dates(self, *columns: str) -> list[date]:
        """The dates in columns that `read_table` was told hold dates."""
        for column in columns:
            if column not in self._dates:
                raise self.error(column, "a date is needed")
        return [self._dates[column] for column in columns]

    def _quoted(self, column: str) -> str:
        return repr(self.cells[column][:40])


def read_table(
    source: str | Path | bytes,
    required: Sequence[str],
    *,
    dates: Sequence[str] = (),
) -> list[Row]:
    """The rows below the first one that names every `required` column.

    Title rows, blank rows, comment rows (#) and repeats of the header are passed over.
    """
    lacking = list(required)

    def is_header(cells: list[str]) -> bool:
        nonlocal lacking
        names = {column_key(cell) for cell in cells}
        absent = [name for name in required if name not in names]
        lacking = min(lacking, absent, key=len)
        return not absent

    found = [
        rows_below(grid, index, [column_key(cell) for cell in grid[index]])
        for grid in candidate_grids(file_content(source))
        if (index := find_header(grid, is_header)) is not None
    ]
    if not found:
        raise InputError(
            f"No header row names the column {' or '.join(lacking)}. "
            f"The table needs the columns {', '.join(required)}."
        )
    if any(other and other != found[0] for other in found[1:]):
        raise InputError("More than one sheet holds such a table. Save the right one alone.")
    settle_dates([(row, column) for row in found[0] for column in dates if row.has(column)])
    return found[0]


def find_header(grid: Grid, is_header: Callable[[list[str]], bool]) -> int | None:
    """The index of the first row that is one. The rows above it are titles."""
    return next((index for index, cells in enumerate(grid) if is_header(cells)), None)


def rows_below(grid: Grid, header_index: int, names: list[str]) -> list[Row]:
    for name in filter(None, names):
        if names.count(name) > 1:
            raise InputError(f"Row {header_index + 1}: the column {name} appears twice.")
    rows = []
    merged = grid.merged_down(header_index + 1) if isinstance(grid, Sheet) else {}
    for line, raw in enumerate(grid[header_index + 1 :], start=header_index + 2):
        if any(isinstance(cell, RunawayCell) for cell in raw):
            raise InputError(f"Row {line} opens a quotation mark that is not properly closed.")
        cells = [_clean(cell) for cell in raw]
        comment = sum(map(bool, cells)) == 1 and cells[0].startswith("#")
        header = len(cells) == len(names) and all(map(eq, map(column_key, cells), names))
        if not any(cells) or comment or header:
            continue
        if any(cells[len(names) :]):
            raise InputError(
                f"Row {line} has more cells than the header has columns. "
                "Put quotes around values that hold the separator."
            )
        if line in merged:
            cells += [""] * (len(names) - len(cells))
            cells = [merged[line].get(index, cell) for index, cell in enumerate(cells)]
        rows.append(Row(line, {n: cell for n, cell in zip(names, cells, strict=False) if n}))
    return rows


def settle_dates(places: Sequence[tuple[Row, str]]) -> None:
    """Read every date in the one order of day and month that suits them all."""
    read = cache(date_readings)  # Many patients share each date.
    cells = [(r, c, read(r.text(c))) for r, c in places]
    orders = list(ORDERS)
    for row, column, readings in cells:
        if not readings:
            raise row.error(column, f"{row._quoted(column)} is not a date; write it as YYYY-MM-DD")
        orders = [order for order in orders if order in readings]
        if not orders:
            raise row.error(column, "day and month are in another order than in the rows above")
    texts = [row.cells[column] for row, column in places]
    all_readings = [readings for _, _, readings in cells]
    orders = likely_orders(texts, all_readings, orders)
    for row, column, readings in cells:
        if len({readings[order] for order in orders}) > 1:
            raise row.error(
                column,
                f"{row._quoted(column)} is ambiguous, as no date in the table shows whether day, "
                "month or a two-digit year comes first; write it as YYYY-MM-DD",
            )
        row._dates[column] = readings[orders[0]]
    days = [row._dates[column] for row, column in places]
    if (index := half_converted(texts, all_readings, days)) is not None:
        row, column = places[index]
        raise row.error(
            column,
            f"day and month may be swapped in {row._quoted(column)}. Some dates are still text, so "
            "a spreadsheet seems to have converted the others by its own order. Check them against "
            "the source, and write every date as YYYY-MM-DD",
        )


def _clean(cell: str) -> str:
    if type(cell) in (DateCell, FormulaCell):
        return cell
    if cell.isascii():  # A table of samples has millions of cells.
        return cell.strip()
    return unicodedata.normalize("NFC", re.sub("[\ufeff\u200b]", "", cell)).strip()


def column_key(name: str) -> str:
    return re.sub(r"[\W_]+", "_", _clean(name).casefold().replace("%", " percent ")).strip("_")
