"""A folder of patients: patients.csv, and a folder for each with exports and states.csv."""

import re
from dataclasses import dataclass
from pathlib import Path

from ninehertz.errors import InputError
from ninehertz.patient import Patient, read_states
from ninehertz.percept.files import holds_exports, read_exports
from ninehertz.percept.records import Export
from ninehertz.tables import Row, read_table

_EXPORT_SUFFIXES = {".json", ".gz", ".zip"}


@dataclass(frozen=True)
class CohortPatient:
    code: str
    patient: Patient
    files: tuple[Path, ...]

    def exports(self) -> list[Export]:
        return read_exports(self.files)


def read_cohort(folder: str | Path) -> list[CohortPatient]:
    """Read the list of patients and their states; exports are read when asked for.

    patients.csv has the columns code and timezone, and may have dbs_start and
    cosinor_components. Either table may be an xlsx file instead.
    """
    listing = _find_table(Path(folder), "patients")
    if listing is None:
        raise InputError(f"{folder} has no patients.csv.")
    cohort: dict[str, CohortPatient] = {}
    try:
        for row in read_table(listing, ("code", "timezone"), dates=("dbs_start",)):
            if row.text("code") in cohort:
                raise row.error("code", "this patient is listed twice")
            cohort[row.text("code")] = _read_patient(Path(folder), row)
    except InputError as error:
        raise InputError(f"{listing}: {error}") from error
    if not cohort:
        raise InputError(f"{listing} lists no patients.")
    return list(cohort.values())


def _read_patient(root: Path, row: Row) -> CohortPatient:
    code = row.text("code")
    folder = root / code
    if folder.name != code or code == "..":
        raise row.error("code", "a code must be the name of a folder beside this table")
    files = [
        path
        for path in sorted(folder.rglob("*"))
        if path.is_file()
        and not path.name.startswith(".")
        and (path.suffix.lower() in _EXPORT_SUFFIXES or holds_exports(path))
    ]
    if not files:
        raise row.error("code", f"the folder {folder} holds no exports")
    # Or a misnamed column would quietly leave every patient without a baseline.
    for name, words in (("dbs_start", "dbs|start"), ("cosinor_components", "cosinor|component")):
        for column in row.cells if name not in row.cells else ():
            if re.search(words, column):
                raise row.error(column, f"name this column {name}, or add one of that name")
    timezone = row.text("timezone")
    dbs_start = row.dates("dbs_start")[0] if row.has("dbs_start") else None
    components = row.integer("cosinor_components") if row.has("cosinor_components") else 1
    table = _find_table(folder, "states")
    try:
        states = read_states(table) if table else ()
    except InputError as error:
        raise InputError(f"the states of {code}, in {table}: {error}") from error
    try:
        return CohortPatient(code, Patient(timezone, dbs_start, states, components), tuple(files))
    except InputError as error:
        raise InputError(f"Row {row.line} ({code}): {error}") from error


def _find_table(folder: Path, stem: str) -> Path | None:
    names = (f"{stem}.csv", f"{stem}.xlsx")
    found = [path for path in folder.glob("*") if path.name.lower() in names]
    if len(found) > 1:
        raise InputError(f"{folder} has more than one {stem} table. Keep one.")
    return found[0] if found else None
