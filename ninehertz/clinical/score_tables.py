"""Finding a table of scores or daily measures in a file, whether its dates run down or across."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial, wraps
from typing import Any, TypeVar, cast

from ninehertz.clinical.columns import Column, is_header, name_columns, score_roles
from ninehertz.clinical.scales import SCALES, Scales
from ninehertz.errors import InputError
from ninehertz.tables import Row
from ninehertz.tables.dates import date_readings
from ninehertz.tables.grids import Grid, candidate_grids
from ninehertz.tables.rows import column_key, find_header, rows_below
from ninehertz.tables.workbooks import Sheet

Lookup = TypeVar("Lookup", bound=Callable[..., Any])
_MAX_COLUMNS = 2000
_MAX_TITLE_ROWS = 100
_SUMMARIES = {"total", "totals", "grand_total", "sum", "mean", "average", "median", "sd"}


class _VisitColumn(Row):
    """A visit, in a sheet that has a column for each."""

    @property
    def place(self) -> str:
        return f"Column {self.line}"

    def place_of(self, column: str) -> str:
        return f"{self.place}, row {column}"


@dataclass(frozen=True)
class TableKind:
    """How a kind of table is recognised."""

    # What a column can be taken for, in a user's words.
    roles: dict[str, str]
    is_header: Callable[[Sequence[str]], bool]
    # From the headings and the filled cells, both by column name.
    name_columns: Callable[[Mapping[str, str], Mapping[str, list[str]]], list[Column]]
    scales: Scales = field(default_factory=Scales)


def once_per_table(look_up: Lookup) -> Lookup:
    """For what every row asks of its table. The answer is shared, so must not be changed."""

    @wraps(look_up)
    def remembered(table: "ScoreTable", *arguments: Any) -> Any:
        try:
            return table._answers[look_up, arguments]
        except KeyError:
            return table._answers.setdefault((look_up, arguments), look_up(table, *arguments))

    return cast(Lookup, remembered)


@dataclass(frozen=True)
class ScoreTable:
    kind: TableKind
    columns: list[Column]
    rows: list[Row]
    # The sheet's name and the cells above the header.
    titles: list[str]
    other_sheets: list[str]
    visits_across: bool
    # Where a sum or a mean of the visits stood.
    summaries: list[str]
    _answers: dict[Any, Any] = field(default_factory=dict, init=False, repr=False, compare=False)

    @property
    def scales(self) -> Scales:
        return self.kind.scales

    @once_per_table
    def having(self, *roles: str) -> list[Column]:
        return [column for column in self.columns if column.role in roles]

    def values(self, column: Column) -> list[str]:
        return _values(self.rows, column.name)

    def passed_over(self, noun: str) -> list[str]:
        """The other sheets, and the rows that sum up."""
        return [
            *(f"Sheet {name!r} is not read: it has no dated {noun}." for name in self.other_sheets),
            *(f"{place} sums up the others, and is no visit." for place in self.summaries),
        ]


def find_score_table(
    content: bytes, roles: Mapping[str, str] | None = None, scales: Scales = SCALES
) -> ScoreTable:
    """`roles` corrects what columns are taken for: a key of `score_roles`, by name or heading."""
    recognise, name = partial(is_header, scales=scales), partial(name_columns, scales=scales)
    return find_table(content, roles, TableKind(score_roles(scales), recognise, name, scales))


def find_table(content: bytes, roles: Mapping[str, str] | None, kind: TableKind) -> ScoreTable:
    grids = [grid for grid in candidate_grids(content) if any(map(any, grid))]
    if not grids:
        raise InputError("The file is empty. It needs a column of dates and one of values.")
    found = [(grid, table) for grid in grids if (table := _recognised(grid, kind))]
    found = [each for each in found if each[1].rows] or found or [_widest(grids, kind)]
    grid, table = found[0]
    if any(other.rows != table.rows for _, other in found[1:]):
        raise InputError("More than one sheet holds such a table. Save each alone, or join them.")
    unread = [each.title for each in grids if isinstance(each, Sheet) and each != grid]
    return replace(table, columns=_corrected(table, roles or {}), other_sheets=unread)


def _recognised(grid: Grid, kind: TableKind) -> ScoreTable | None:
    if (index := find_header(grid[:_MAX_TITLE_ROWS], kind.is_header)) is not None:
        return _table(grid, index, kind)
    if len(grid) <= _MAX_COLUMNS and max(map(len, grid)) <= _MAX_COLUMNS:
        turned = (grid if isinstance(grid, Sheet) else Sheet(grid, "", [])).turned()
        # Not the last row: split at the wrong separator, a text is one column of whole lines.
        if (index := find_header(turned[:-1][:_MAX_TITLE_ROWS], kind.is_header)) is not None:
            return _table(turned, index, kind, visits_across=True)
    return None


def _widest(grids: list[Grid], kind: TableKind) -> tuple[Grid, ScoreTable]:
    """With no heading known, the likeliest header, so that a user can say what its columns are."""
    starts = [(grid, index) for grid in grids for index in range(min(len(grid), _MAX_TITLE_ROWS))]
    grid, index = max(starts, key=lambda start: sum(map(bool, start[0][start[1]])))
    return grid, _table(grid, index, kind)


def _table(
    grid: Grid, header_index: int, kind: TableKind, *, visits_across: bool = False
) -> ScoreTable:
    header = grid[header_index]
    if len(header) > _MAX_COLUMNS:
        raise InputError(f"The table has over {_MAX_COLUMNS} columns. Save the scores alone.")
    headings: dict[str, str] = {}
    seen: Counter[str] = Counter()
    for number, heading in enumerate(header, start=1):
        key = column_key(heading) or f"#{number}"
        seen[key] += 1
        headings[key if seen[key] == 1 else f"{key}#{number}"] = heading.strip()[:200]
    keys = [column_key(heading) for heading in header]
    rows = [
        _VisitColumn(row.line, row.cells) if visits_across else row
        for row in rows_below(grid, header_index, list(headings))
        if not all(column_key(a) == b for a, b in zip(row.cells.values(), keys, strict=False))
    ]
    summaries = {row.line: row.place for row in rows if _is_summary(row)}
    rows = [row for row in rows if row.line not in summaries]
    values = {name: _values(rows, name) for name in headings}
    headings = {name: heading for name, heading in headings.items() if heading or values[name]}
    titles = [cell.strip() for cells in grid[:header_index] for cell in cells if cell.strip()]
    if isinstance(grid, Sheet):
        titles.append(grid.title)
    columns = kind.name_columns(headings, values)
    return ScoreTable(kind, columns, rows, titles, [], visits_across, list(summaries.values()))


def _is_summary(row: Row) -> bool:
    cells = [cell for cell in row.cells.values() if cell]
    return column_key(cells[0]) in _SUMMARIES and not any(map(date_readings, cells))


def _values(rows: list[Row], name: str) -> list[str]:
    return [row.cells[name] for row in rows if row.has(name)]


def _corrected(table: ScoreTable, roles: Mapping[str, str]) -> list[Column]:
    by_name = {column.name: column for column in table.columns}
    for given, role in roles.items():
        name = given if given in by_name else column_key(given)
        if name not in by_name:
            raise InputError(f"The table has no column {given[:40]!r}.")
        if role not in (known := table.kind.roles):
            raise InputError(f"A column is one of {', '.join(known)}, not {role[:40]!r}.")
        column = by_name[name]
        dismissed = column.dismissed if role == column.role else role == "ignore"
        by_name[name] = replace(column, role=role, dismissed=dismissed, confirmed=True)
    return list(by_name.values())
