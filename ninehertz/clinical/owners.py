"""Whose scores a table holds. Codes are compared without regard to letter case."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Collection

from ninehertz.clinical.columns import Column, is_no_value
from ninehertz.clinical.score_tables import ScoreTable
from ninehertz.clinical.totals import Totals, check_columns, read_totals
from ninehertz.errors import InputError
from ninehertz.tables import Row

_REMEDY = "keep one patient's rows, or import a table of scores for all patients"


def one_patients_totals(table: ScoreTable, code: str, codes: Collection[str] = ()) -> Totals:
    """Every row as this patient's, unless the table names another of `codes`, or several people."""
    own = code.casefold()
    warnings = check_one_patient(table, code, codes)
    totals = read_totals(table, [(own, row) for row in table.rows])
    if not totals.scores:
        raise InputError(" ".join(["The table holds no scores.", *totals.skipped[:5]]))
    totals.warnings[:0] = warnings
    return totals


def cohort_totals(table: ScoreTable, codes: Collection[str]) -> Totals:
    """Each row as the patient's whose code it holds. Rows of unknown codes are skipped."""
    check_columns(table)
    known = {each.casefold() for each in codes}
    columns = table.having("patient")
    if not columns:
        raise InputError("No column holds the patients' codes. Name that column code.")
    codes_in = {column.name: _codes(table, column, known) for column in columns}
    # Beside the column of codes there may be a database's own numbering.
    name = max(codes_in, key=lambda each: len(known & set(codes_in[each].values())))
    links = {other: _links(table.rows, other, name, known) for other in codes_in if other != name}
    owned, skipped, warnings = [], [], []
    known_like = _but_for_zeros(known)
    for row in table.rows:
        linked = {links[other].get(_folded(row, other)) for other in links} - {None}
        written = row.cells.get(name, "")
        if not _is_id(written.casefold(), known) and len(linked) == 1:
            written = linked.pop() or ""
        code = codes_in[name].get(written.casefold(), "")
        for other in links:
            if (value := _folded(row, other)) in known and value != code:
                problem = f"this is a patient's code, but {name} differs; leave one column out"
                raise row.error(other, problem)
        if code in known:
            owned.append((code, row))
            if code != written.casefold():
                warnings.append(f"{written} is taken for {code}: only leading zeros differ.")
        elif written:
            near = " or ".join(known_like(written))
            hint = f" It differs from {near} in leading zeros." if near else ""
            skipped.append(f"{row.place}: no patient has the code {written[:64]!r}.{hint}")
        else:
            skipped.append(f"{row.place} has no patient code.")
    totals = read_totals(table, owned)
    totals.skipped += skipped
    totals.warnings += dict.fromkeys(warnings)
    return totals


def _but_for_zeros(codes: Collection[str]) -> Callable[[str], list[str]]:
    """A function that finds the codes which a number equals, but for leading zeros."""
    by_number = defaultdict(list)
    for code in sorted(codes):
        by_number[code.lstrip("0")].append(code)
    return lambda value: by_number.get(value.lstrip("0"), []) if value.isdigit() else []


def _codes(table: ScoreTable, column: Column, known: Collection[str]) -> dict[str, str]:
    """The code that each value stands for: itself, unless a spreadsheet has changed its zeros."""
    codes = {value: value for value in (_folded(row, column.name) for row in table.rows)}
    # A database numbers its records 1, 2, 3, whoever has the codes 001, 002, 003.
    alone = len(table.having("patient")) == 1 or any(value in known for value in codes)
    if column.role == "patient" and alone and not column.name.startswith("record"):
        known_like, written_like = _but_for_zeros(known), _but_for_zeros(codes)
        for value in codes:
            near = known_like(value)
            if len(near) == 1 and written_like(value) == [value]:
                codes[value] = near[0]
    return codes


def _links(rows: list[Row], record: str, name: str, known: set[str]) -> dict[str, str]:
    """The code of each record, where they go one to one. REDCap gives it on one event's row."""
    pairs = {
        (_folded(row, record), _folded(row, name)): row.cells[name]
        for row in rows
        if _is_id(_folded(row, record), ()) and _is_id(_folded(row, name), known)
    }
    records, codes = Counter(pair[0] for pair in pairs), Counter(pair[1] for pair in pairs)
    return {key: text for (key, code), text in pairs.items() if records[key] == codes[code] == 1}


def _is_id(text: str, known: Collection[str]) -> bool:
    return text.isdigit() or text in known or not is_no_value(text)


def _folded(row: Row, name: str) -> str:
    return row.cells.get(name, "").casefold()


def check_one_patient(table: ScoreTable, code: str, codes: Collection[str]) -> list[str]:
    """Refuse a table that names another of `codes`, or several people. Returns warnings."""
    own = code.casefold()
    others = {each.casefold() for each in codes} - {own}
    for title in table.titles:
        words = {title.casefold(), *re.split(r"[\s:,;()]+", title.casefold())}
        if own not in words and any(not word.isdigit() for word in words & others):
            raise InputError(f"The title {title[:64]!r} names another patient. Import it there.")
    columns = [c for c in table.having("patient", "ignore") if not c.dismissed]
    known = {own, *others}
    codes = {column.name: _codes(table, column, known) for column in columns}
    held = {name: {v for v in each.values() if _is_id(v, known)} for name, each in codes.items()}
    is_named = any(held[column.name] == {own} for column in table.having("patient"))
    warnings = []
    for column in columns:
        name, is_id = column.name, column.role == "patient"
        filled = [row for row in table.rows if _is_id(_folded(row, name), known)]
        # Under any other heading, a number equals a code by chance.
        has_own = own in held[name] and (is_id or not own.isdigit())
        for row in filled:
            value = codes[name][_folded(row, name)]
            if value in others and (not value.isdigit() or (is_id and not is_named)):
                raise row.error(name, f"{row.cells[name]!r} is another patient's code; {_REMEDY}")
            if has_own and value != own:
                raise row.error(name, f"this is not the patient's code; {_REMEDY}")
            if is_id and not has_own and value != codes[name][_folded(filled[0], name)]:
                raise row.error(
                    name, f"this differs from above, so may be another patient; {_REMEDY}"
                )
        if is_id and filled and not has_own and not is_named:
            warnings.append(
                f"Column {name} holds {filled[0].cells[name][:64]!r}, which is nobody's code. "
                "The rows are taken as this patient's."
            )
    return warnings
