"""A file's cells as text, in each of the ways that the file could be laid out."""

import csv
import io
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime

from ninehertz._utils.text import decode_text
from ninehertz.errors import InputError, TooLargeError

Grid = list[list[str]]
MAX_WORKBOOK_BYTES = 100_000_000
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


class RunawayCell(str):
    """A cell of a row in which a quotation runs on into later lines."""


class DateCell(str):
    """A cell that a workbook stores as a date, written YYYY-MM-DD."""


class Sheet(Grid):
    def __init__(self, rows: Grid, title: str) -> None:
        super().__init__(rows)
        self.title = title


def candidate_grids(content: bytes) -> Iterator[Grid]:
    """Each sheet of a workbook, or the text split by each usual separator."""
    if content.startswith(_OLD_EXCEL):
        raise InputError("This is an old or password-protected Excel file. Save it as xlsx or CSV.")
    if content.startswith(b"PK\x03\x04"):
        yield from _sheets(content)
        return
    text = decode_text(content).rstrip("\x1a\0")
    for separator in ",;\t|":
        with suppress(csv.Error):
            yield _split(text, separator)


def _split(text: str, separator: str) -> Grid:
    lines = io.StringIO(text, newline="").readlines()
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    grid: Grid = []
    start = 0
    for cells in reader:
        own, start = lines[start : reader.line_num], reader.line_num
        try:
            if len(own) > 1:  # A line break in a quoted cell, or a stray quote eating whole rows.
                list(csv.reader(own, delimiter=separator, skipinitialspace=True, strict=True))
            grid.append(cells)
        except csv.Error:
            grid.append([RunawayCell(cell) for cell in cells])
    return grid


def _sheets(content: bytes) -> list[Grid]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_WORKBOOK_BYTES:
                raise TooLargeError("The workbook is too large. Save the table alone, as CSV.")
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        grids: list[Grid] = []
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # Some programs declare fewer rows than they write.
            rows = [[_as_text(cell) for cell in row] for row in sheet.values]
            grids.append(Sheet(rows, sheet.title))
    except TooLargeError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise.
        raise InputError("The file is not a readable xlsx workbook. Save it again.") from error
    return grids


def _as_text(cell: object) -> str:
    if isinstance(cell, datetime):
        return DateCell(cell.date().isoformat())
    return "" if cell is None else str(cell)
