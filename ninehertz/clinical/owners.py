"""Whose scores a table holds. Codes are compared without regard to letter case."""

import re
from collections.abc import Collection

from ninehertz.clinical.score_tables import ScoreTable
from ninehertz.clinical.totals import Totals, check_columns, read_totals
from ninehertz.errors import InputError
from ninehertz.tables import Row

_REMEDY = "keep one patient's rows, or import the table for all patients"


def one_patients_totals(table: ScoreTable, code: str, codes: Collection[str] = ()) -> Totals:
    """Every row as this patient's, unless the table names another of `codes`, or several people."""
    own = code.casefold()
    warnings = _check_one_patient(table, own, {each.casefold() for each in codes} - {own})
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
    # Beside the column of codes there may be a database's own numbering.
    name = max(columns, key=lambda c: sum(v.casefold() in known for v in table.values(c))).name
    owned, skipped = [], []
    for row in table.rows:
        code = row.cells.get(name, "")
        for other in columns:
            if _folded(row, other.name) in known - {code.casefold()}:
                problem = f"this is a patient's code, but {name} differs; leave one column out"
                raise row.error(other.name, problem)
        if code.casefold() in known:
            owned.append((code.casefold(), row))
        elif code:
            skipped.append(f"{row.place}: no patient has the code {code[:64]!r}.")
        else:
            skipped.append(f"{row.place} has no patient code.")
    totals = read_totals(table, owned)
    totals.skipped += skipped
    return totals


def _folded(row: Row, name: str) -> str:
    return row.cells.get(name, "").casefold()


def _check_one_patient(table: ScoreTable, own: str, others: set[str]) -> list[str]:
    for title in table.titles:
        words = {title.casefold(), *re.split(r"[\s:,;()]+", title.casefold())}
        if own not in words and any(not word.isdigit() for word in words & others):
            raise InputError(f"The title {title[:64]!r} names another patient. Import it there.")
    columns = [c for c in table.having("patient", "ignore") if not c.dismissed]
    held = {c.name: {value.casefold() for value in table.values(c)} for c in columns}
    is_named = any(held[column.name] == {own} for column in table.having("patient"))
    warnings = []
    for column in columns:
        name, is_id = column.name, column.role == "patient"
        filled = [row for row in table.rows if row.has(name)]
        # Under any other heading, a number equals a code by chance.
        has_own = own in held[name] and (is_id or not own.isdigit())
        for row in filled:
            value = _folded(row, name)
            if value in others and (not value.isdigit() or (is_id and not is_named)):
                raise row.error(name, f"{row.cells[name]!r} is another patient's code; {_REMEDY}")
            if has_own and value != own:
                raise row.error(name, f"this is not the patient's code; {_REMEDY}")
            if is_id and not has_own and value != _folded(filled[0], name):
                raise row.error(
                    name, f"this differs from above, so may be another patient; {_REMEDY}"
                )
        if is_id and filled and not has_own and not is_named:
            warnings.append(
                f"Column {name} holds {filled[0].cells[name][:64]!r}, which is nobody's code. "
                "The scores are taken as this patient's."
            )
    return warnings
