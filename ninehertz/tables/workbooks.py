"""The sheets of an xlsx workbook, with each cell as a spreadsheet would show it."""

import io
import re
import zipfile
from collections.abc import Iterator
from datetime import datetime
from itertools import zip_longest
from typing import Any

from ninehertz.errors import InputError, TooLargeError

MAX_WORKBOOK_BYTES = 100_000_000
# With the empty cells to their left, which the file does not hold.
_MAX_CELLS = 10_000_000
_MAX_LINES = 1 << 20
_MAX_SUMMED_CELLS = 100
_CELLS = r"[A-Z]{1,3}\d+(?::[A-Z]{1,3}\d+)?"
_TERM = rf"(SUM\({_CELLS}(,{_CELLS})*\)|[A-Z]{{1,3}}\d+)"
_SUM = re.compile(rf"=\+?{_TERM}(\+{_TERM})*")
_PADDED = re.compile(r'(?P<prefix>("[^"]*"|\\.)*)(?P<digits>0[0#]+)')


class DateCell(str):
    """A cell that a workbook stores as a date, written YYYY-MM-DD."""


class FormulaCell(str):
    """A formula whose result was not saved with it, as when a script wrote the workbook."""


class MergedCell(str):
    """The text of a cell above, which is merged down over this one."""


class Sheet(list[list[str]]):
    def __init__(self, rows: list[list[str]], title: str, merged: list[tuple[int, ...]]) -> None:
        super().__init__(rows)
        self.title = title
        # The left, top, right and bottom of each merged range, counted from 1.
        self.merged = merged

    def turned(self) -> "Sheet":
        rows = [list(cells) for cells in zip_longest(*self, fillvalue="")]
        merged: list[tuple[int, ...]] = [
            (top, left, bottom, right) for left, top, right, bottom in self.merged
        ]
        return Sheet(rows, self.title, merged)

    def merged_down(self, header_line: int) -> dict[int, dict[int, str]]:
        """By line and column index, the cells below the header that take their text from above."""
        found: dict[int, dict[int, str]] = {}
        for left, top, _, bottom in self.merged:
            if header_line < top <= len(self) and left <= len(self[top - 1]):
                text = self[top - 1][left - 1].strip()
                for line in range(top + 1, min(bottom, len(self)) + 1):
                    found.setdefault(line, {})[left - 1] = MergedCell(text)
        return found


def read_sheets(content: bytes) -> list[Sheet]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_WORKBOOK_BYTES:
                raise TooLargeError("The workbook is too large. Save the table alone, or in parts.")
            # Some writers store 0 for every formula, and ask the spreadsheet to calculate them.
            zero_is_unset = any(
                re.search(rb'fullCalcOnLoad="(1|true)"', archive.read(name))
                for name in archive.namelist()
                if name.endswith("workbook.xml")
            )
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True)
            sheets, room = [], _MAX_CELLS
            for sheet in book.worksheets:
                xml = archive.read(sheet._worksheet_path)
                sheets.append(_sheet(sheet, xml, room, zero_is_unset=zero_is_unset))
                room -= sum(map(len, sheets[-1])) + len(sheets[-1])
            return sheets
    except TooLargeError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise.
        raise InputError("The file is not a readable xlsx workbook. Save it again.") from error


def _sheet(sheet: Any, xml: bytes, room: int, *, zero_is_unset: bool) -> Sheet:
    """`room` is the most cells that it may have."""
    from openpyxl.cell.read_only import ReadOnlyCell
    from openpyxl.utils import get_column_letter, range_boundaries

    written = _cells(sheet, xml, data_only=False) if re.search(rb"[<:]f[\s/>]", xml) else ()
    formulas = {(c["row"], c["column"]): c["value"] for c in written if c["data_type"] == "f"}
    rows: list[list[str]] = []
    unset = []
    for cell in _cells(sheet, xml, data_only=True):
        line, column, value = cell["row"], cell["column"], cell["value"]
        formula = formulas.get((line, column))
        # A formula that was calculated to an empty text has another type.
        lacking = cell["data_type"] == "n" and value is None
        if formula and (lacking or (zero_is_unset and value == 0)):
            text: str = FormulaCell(getattr(formula, "text", formula))
            unset.append((line - 1, column - 1))
        else:
            text = _as_text(ReadOnlyCell(sheet, **cell))
        if not text.strip():
            continue
        if not 0 < line <= _MAX_LINES:
            raise ValueError(line)
        while len(rows) < line:
            rows.append([])
        row = rows[line - 1]
        room -= max(column - len(row), 0)
        if room < len(rows):
            raise TooLargeError(
                f"The workbook is too large: sheet {sheet.title!r} is filled as far as cell "
                f"{get_column_letter(column)}{line}. Copy the table alone into a new workbook."
            )
        row += [""] * (column - len(row))
        row[column - 1] = text
    for line, index in unset * 2:  # A total may stand before the subtotals that it adds.
        rows[line][index] = _summed(rows[line][index], rows)
    # Only the full reader gives merged ranges, and it builds every cell that they cover.
    ranges = re.findall(rf"mergeCell\s+ref=.({_CELLS})", xml.decode("latin-1"))
    return Sheet(rows, sheet.title, [range_boundaries(each) for each in ranges])


def _cells(sheet: Any, xml: bytes, *, data_only: bool) -> Iterator[dict[str, Any]]:
    """Those in the file. `sheet.rows` would build all before one that was only formatted."""
    from openpyxl.worksheet._reader import WorkSheetParser

    book = sheet.parent
    dating = (book.epoch, book._date_formats, book._timedelta_formats)
    parser = WorkSheetParser(io.BytesIO(xml), sheet._shared_strings, data_only, *dating)
    for _, cells in parser.parse():
        yield from cells


def _summed(formula: str, rows: list[list[str]]) -> str:
    """The result of a formula that only adds whole numbers. Any other cell is left as it is."""
    from openpyxl.utils import range_boundaries

    plain = re.sub(r"[$\s]", "", formula.upper())
    if not isinstance(formula, FormulaCell) or not _SUM.fullmatch(plain):
        return formula
    terms = []
    for left, top, right, bottom in map(range_boundaries, re.findall(_CELLS, plain)):
        if not 0 < (right - left + 1) * (bottom - top + 1) <= _MAX_SUMMED_CELLS:
            return formula
        terms += [cell for row in rows[top - 1 : bottom] for cell in row[left - 1 : right] if cell]
    whole = all(re.fullmatch(r"-?\d{1,9}", term) for term in terms)
    return str(sum(map(int, terms))) if whole else formula


def _as_text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, datetime):
        return DateCell(value.date().isoformat())
    if type(value) in (int, float) and 0 <= value < 1e15 and value == int(value):
        # A code may be the number 7 in a format that shows it as 007 or P-007.
        if padded := _PADDED.fullmatch(cell.number_format):
            prefix = re.sub(r'["\\]', "", padded["prefix"])
            return prefix + str(int(value)).zfill(len(padded["digits"]))
        return str(int(value))
    return "" if value is None else str(value)
