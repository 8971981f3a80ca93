"""The totals in a table of scores. What is not taken is named; what is in doubt is refused."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from ninehertz.clinical.columns import (
    MAX_ITEM,
    UNCLEAR,
    Column,
    is_no_value,
    misspelt_scales,
    scale_in_cell,
    unstated_version,
)
from ninehertz.clinical.scales import OCD_SCALES
from ninehertz.clinical.score_tables import ScoreTable, once_per_table
from ninehertz.clinical.scores import ScaleScore, checked_score
from ninehertz.errors import InputError
from ninehertz.tables import Row
from ninehertz.tables.dates import date_readings
from ninehertz.tables.rows import settle_dates
from ninehertz.tables.workbooks import MergedCell

_OCD_PART = re.compile("obs|comp")
_INCOMPLETE = {"0", "0.0", "incomplete", "no"}


@dataclass
class Totals:
    # For each owner, the scores, with where in the table each stands.
    scores: dict[str, dict[ScaleScore, str]] = field(default_factory=dict)
    skipped: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class _Cell:
    owner: str
    row: Row
    column: Column
    scale: str
    date_column: str


def read_totals(table: ScoreTable, owned_rows: Sequence[tuple[str, Row]]) -> Totals:
    """The scores in these rows of the table, each row given with whose it is."""
    check_columns(table)
    totals = Totals(skipped=_unread(table))
    cells = [cell for owner, row in owned_rows for cell in _cells(table, owner, row, totals)]
    _read_dates(table, cells)
    on_day: dict[tuple[object, ...], ScaleScore] = {}
    for cell in cells:
        row, name = cell.row, cell.column.name
        day, total = row.dates(cell.date_column)[0], row.integer(name)
        try:
            score = checked_score(day, cell.scale, total, table.scales)
        except InputError as error:
            raise row.error(name, "a" + str(error)[1:-1]) from None
        if on_day.setdefault((cell.owner, day, cell.scale), score) != score:
            raise row.error(name, f"there is another {score.scale_name} total for {day}")
        totals.scores.setdefault(cell.owner, {}).setdefault(score, row.place)
    totals.warnings = list(dict.fromkeys(totals.warnings))
    return totals


def check_columns(table: ScoreTable) -> None:
    """Refuse a table whose columns leave it open what was rated, or when."""
    for column in table.having(UNCLEAR):
        meant = " or ".join(misspelt_scales(column.heading, table.scales))
        raise InputError(
            f"Column {column.name} may hold totals: name this column {meant}, or leave it out."
        )
    has_scale, has_total = table.having("scale"), table.having("total", *table.scales)
    if not table.having("date") or not has_total or (table.having("total") and not has_scale):
        for column in table.having("ignore") if not has_total else ():
            if why := unstated_version(column.heading, table.scales):
                raise InputError(f"Column {column.heading!r} cannot be read: {why}.")
        lacking = "the date of the rating" if not table.having("date") else "a scale's total"
        names = ", ".join(column.name[:40] for column in table.columns[:12])
        raise InputError(
            f"No column is known to hold {lacking}, among {names}. The table needs the columns "
            f"date and one of {', '.join(table.scales)}; or date, scale and total."
        )
    if len(has_scale) > 1:
        names = " and ".join(column.name for column in has_scale)
        raise InputError(f"The columns {names} each name a scale. Leave all but one out.")
    if not has_scale:
        for column in table.having(*table.scales):
            _check_version(table, column)


def _check_version(table: ScoreTable, column: Column) -> None:
    """A plain "Y-BOCS total" may stand under the title, or beside the items, of Y-BOCS II."""
    first, *later = table.scales.versions(column.role)
    if column.role != first or column.confirmed or table.having(*later):
        return
    items = {item.scale for item in table.having("item")}
    named = items | {table.scales.within(title) for title in table.titles}
    for other in later:
        if other in named and first not in items:
            raise InputError(
                f"Column {column.name} names the scale {table.scales[first].name}, but the rest "
                f"of the table names {table.scales[other].name}. Say which scale the totals are on."
            )


def _unread(table: ScoreTable) -> list[str]:
    kind = "Row" if table.visits_across else "Column"
    unread = [
        f"{kind} {column.heading or column.name!r} is not read: "
        f"{unstated_version(column.heading, table.scales) or 'it is no total of a known scale'}."
        for column in table.having("ignore")
        if not column.dismissed and table.values(column)
    ]
    items = {c.scale: c for c in reversed(table.having("item")) if table.values(c)}
    unread += [
        f"{kind} {column.heading!r} and other items are not read: no {table.scales[scale].name} "
        "total goes with them."
        for scale, column in items.items()
        if scale and not table.having("total", *table.scales.versions(scale))
    ]
    return unread + table.passed_over("totals")


def _cells(table: ScoreTable, owner: str, row: Row, totals: Totals) -> list[_Cell]:
    """The row's totals that are scores. The others are entered as skipped."""
    columns = table.having("total", *table.scales)
    # A total that is merged over several visits was still rated only once.
    filled = [
        c for c in columns if _is_total(table, row, c) and type(row.cells[c.name]) is not MergedCell
    ]
    if not filled:
        totals.skipped.append(_no_total(table, row.place, row, columns))
        return []
    cells = []
    for column in columns:
        place = row.place_of(column.name)
        if column not in filled:
            own_items = [c for c in _items(table, column.role) if c.scale and row.has(c.name)]
            if row.has(column.name) or own_items:
                totals.skipped.append(_no_total(table, place, row, [column]))
        elif (scale := _scale(table, row, column)) is None:
            named = row.text(table.having("scale")[0].name)
            why = unstated_version(named, table.scales)
            problem = f"is not read: {why}" if why else "is not a known scale"
            totals.skipped.append(f"{row.place}: {named[:40]!r} {problem}.")
        elif unfinished := _unfinished(table, row, column, scale):
            totals.skipped.append(f"{place}: {unfinished}, so it is no score.")
        elif (dated_by := _date_column(table, row, scale, totals)) is None:
            totals.skipped.append(f"{place}: its date is marked as not known.")
        else:
            if doubt := _doubt(table, row, column, scale):
                totals.warnings.append(f"{place}: {doubt}.")
            cells.append(_Cell(owner, row, column, scale, dated_by))
    return cells


def _no_total(table: ScoreTable, place: str, row: Row, columns: list[Column]) -> str:
    codes = [row.cells[c.name] for c in columns if row.has(c.name) and not _is_total(table, row, c)]
    why = f": {codes[0][:40]!r} is taken for a missing value" if codes else ""
    return f"{place} has no total{why}."


def _holds(row: Row, column: Column) -> bool:
    return not is_no_value(row.cells.get(column.name, ""))


def _is_total(table: ScoreTable, row: Row, column: Column) -> bool:
    """77 is a code for nothing on a Y-BOCS and a total on a DOCS. A CGI of 0 is "not assessed"."""
    naming = [row.cells.get(each.name, "") for each in table.having("scale")]
    key = _named(table, naming[0], None) if column.role == "total" else column.role
    number = re.fullmatch(r"([-−]?\d{1,9})([.,]0+)?", row.cells.get(column.name, ""))
    if not (key and number):
        return _holds(row, column)
    total = int(number[1].replace("−", "-"))
    return table.scales[key].holds(total) or (total != 0 and _holds(row, column))


def _scale(table: ScoreTable, row: Row, column: Column) -> str | None:
    """A cell that names the scale outranks the heading of the total that it speaks of."""
    if not table.having("scale"):
        return column.role
    naming, own = table.having("scale")[0], column.role if column.role in table.scales else None
    if own and (table.having("total") or len(table.having(*table.scales.versions(own))) > 1):
        return own
    if own and naming.scale and naming.scale not in table.scales.versions(own):
        return own
    if own and not row.has(naming.name) and _names_no_other_version(table, naming, own):
        return own
    text = row.text(naming.name)
    named = _named(table, text, own or naming.scale)
    if named is None and (meant := misspelt_scales(text, table.scales)):
        raise row.error(naming.name, f"write the scale {text[:40]!r} as {' or '.join(meant)}")
    if own and len(table.having(*table.scales)) > 1 and named not in table.scales.versions(own):
        if named is None and own in OCD_SCALES:
            raise row.error(naming.name, f"{text[:40]!r} is not a known scale")
        return own
    return named


@once_per_table
def _named(table: ScoreTable, text: str, heading_scale: str | None) -> str | None:
    return scale_in_cell(text, heading_scale, table.scales)


@once_per_table
def _names_no_other_version(table: ScoreTable, naming: Column, scale: str) -> bool:
    stated = {_named(table, text, scale) for text in set(table.values(naming))}
    return stated & set(table.scales.versions(scale)) <= {scale}


@once_per_table
def _items(table: ScoreTable, scale: str) -> list[Column]:
    """The scale's items and sub-scores: those under its name, or else those under no name."""
    items = table.having("item")
    if scale not in table.scales:
        return items
    if scale not in OCD_SCALES:
        items = [column for column in items if not _OCD_PART.search(column.name)]
    unclaimed = [
        key
        for key in table.scales.versions(scale)
        if not table.having(key) or table.having("scale")
    ]
    for names in ([scale], unclaimed, [None]):
        if found := [column for column in items if column.scale in names]:
            return found
    return []


@once_per_table
def _parts(table: ScoreTable, scale: str) -> list[Column]:
    """The columns that add up to the total: its items, or else its two sub-scores."""
    items, n_items = _items(table, scale), table.scales[scale].n_items
    numbered = {c.item_number: c for c in items if c.item_number in range(1, n_items + 1)}
    if len(numbered) > n_items / 2:
        return list(numbered.values())
    named = [c for c in items if _OCD_PART.search(c.name)]
    single = [c for c in named if not re.search("sub|tot|sum|score", c.name)]
    return single if len(single) == n_items else named if len(named) == 2 else []


def _ratings(row: Row, parts: list[Column]) -> list[tuple[bool, int | None]]:
    """Whether each part was rated, and the number in its cell, which may be a code for nothing."""
    ratings = []
    for part in parts:
        text = row.cells.get(part.name, "")
        # An export with labels writes an item as "3, Severe", or as "Severe" alone.
        digits = re.match(r"-?\d{1,9}", text)
        number = int(digits[0]) if digits else None
        too_high = len(parts) > 2 and (number or 0) > MAX_ITEM
        ratings.append((not is_no_value(text) and not too_high, number))
    return ratings


def _unfinished(table: ScoreTable, row: Row, column: Column, scale: str) -> str | None:
    """A calculated total leaves out what was not rated, and would pass for a response."""
    total, items = row.number(column.name), _items(table, scale)
    items = [item for item in items if item.item_number] or items
    if total == 0 and items and not any(_holds(row, item) for item in items):
        return "the total of 0 is the sum of empty items"
    ratings = _ratings(row, _parts(table, scale))
    rated = [number for is_rated, number in ratings if is_rated]
    sums = (sum(filter(None, rated)), sum(number or 0 for _, number in ratings))
    labelled = None in rated and len(ratings) > 2
    if len(rated) < len(ratings) and (labelled or total in sums):
        return f"the total of {total:g} is the sum of only {len(rated)} of {len(ratings)} items"
    form = _incomplete_form(table, row, column, scale)
    # A site that never marks a form complete says nothing by the mark. Whole items outrank it.
    if form and _is_ever_complete(table, form) and len(rated) < max(table.scales[scale].n_items, 1):
        return "its form is marked incomplete"
    return None


@once_per_table
def _is_ever_complete(table: ScoreTable, form: Column) -> bool:
    return any(mark.casefold() not in _INCOMPLETE for mark in table.values(form))


def _incomplete_form(table: ScoreTable, row: Row, column: Column, scale: str) -> Column | None:
    form = _form(table, column, scale)
    return form if form and row.cells.get(form.name, "").casefold() in _INCOMPLETE else None


@once_per_table
def _form(table: ScoreTable, column: Column, scale: str) -> Column | None:
    """REDCap ends each form with a column that says whether it is complete."""
    marks = [c for c in table.columns if re.fullmatch(r"(.*_)?complete(#\d+)?", c.name)]
    own = [c for c in marks if c.scale == scale] or [
        c
        for c in table.columns[table.columns.index(column) :]
        if c in marks and (c.scale is None or c.scale in table.scales.versions(scale))
    ]
    return own[0] if own else None


def _doubt(table: ScoreTable, row: Row, column: Column, scale: str) -> str | None:
    total, ratings = row.number(column.name), _ratings(row, _parts(table, scale))
    rated = [number for is_rated, number in ratings if is_rated]
    own = len(table.having("total", *table.scales)) == 1 or any(
        c.scale for c in _items(table, scale)
    )
    if total > 0 and not _holds(row, column):
        return f"{total:g} is taken as a total; withdraw it if it stands for a missing value"
    if _incomplete_form(table, row, column, scale):
        return f"its form is marked incomplete; {total:g} is taken"
    if own and 0 < len(rated) < len(ratings):
        return f"only {len(rated)} of {len(ratings)} items are rated; {total:g} is taken"
    if own and rated and len(rated) in (2, table.scales[scale].n_items) and None not in rated:
        added = sum(filter(None, rated))
        return None if added == total else f"the items add up to {added}; {total:g} is taken"
    if total == 0 and scale in OCD_SCALES:
        return "a total of 0 is taken as no symptoms; withdraw it if the visit was missed"
    return None


def _date_column(table: ScoreTable, row: Row, scale: str, totals: Totals) -> str | None:
    """The scale's own date, or else the visit's, or else the only one that there is."""
    dates = table.having("date")
    own = [c for c in dates if c.scale == scale] or [
        c for c in dates if c.scale in table.scales.versions(scale)
    ]
    general = [column for column in dates if column.scale is None]
    for group in (own, general) if own or general else (dates,):
        filled = [column.name for column in group if _holds(row, column)]
        if len({row.cells[name] for name in filled}) > 1:
            raise InputError(
                f"{row.place}: {' and '.join(filled)} differ, and each could be the date of the "
                f"{table.scales[scale].name}. Leave all but one out."
            )
        if filled:
            if group is dates:
                totals.warnings.append(
                    f"{table.scales[scale].name} totals are dated by {filled[0]}."
                )
            return filled[0]
    if any(row.has(column.name) for column in own + general or dates):
        return None
    raise row.error((own or general or dates)[0].name, "a date is needed")


def _read_dates(table: ScoreTable, cells: list[_Cell]) -> None:
    """A skipped row's date helps to show the order of day and month, and need not be a date."""
    needed = {(cell.row.line, cell.date_column) for cell in cells}
    names = list(dict.fromkeys(cell.date_column for cell in cells))
    settle_dates(
        [
            (row, name)
            for row in table.rows
            for name in names
            if (row.line, name) in needed or date_readings(row.cells.get(name, ""))
        ]
    )
