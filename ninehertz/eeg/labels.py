"""The labels table: a row for each recording, with its subject and class."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from ninehertz.errors import InputError
from ninehertz.tables import Row, read_table

_COLUMNS = ("file", "subject", "label")


@dataclass(frozen=True)
class LabelledFile:
    """One recording of a cohort, with its subject and class.

    Attributes
    ----------
    file
        A path, or the file's bytes.
    subject, label
        Whose recording it is, and that person's class.
    name
        What messages call it, such as "Row 7".
    row
        Its row of the labels table, with any extra columns.

    Examples
    --------
    >>> eeg.LabelledFile("cohort/simulated-001.edf", subject="a", label="control").label
    'control'
    """

    file: str | Path | bytes = field(repr=False)
    subject: str
    label: str
    name: str = ""
    row: Row | None = field(default=None, repr=False)


def read_labels(path: str | Path) -> list[LabelledFile]:
    """Read the table that lists a cohort's recordings.

    Parameters
    ----------
    path
        A CSV or xlsx file with the columns file, subject and label. Paths start at its folder.

    Returns
    -------
    list of LabelledFile

    Examples
    --------
    >>> eeg.read_labels("cohort/labels.csv")[0].subject
    'simulated-001'
    """
    files = []
    for row in read_table(path, _COLUMNS):
        if not row.has("label"):
            raise row.error("label", "the label is missing; give one, or remove the row")
        written = row.text("file")
        spellings = (Path(path).parent / name for name in (written, written.replace("\\", "/")))
        file = next((found for found in spellings if found.exists()), None)
        if file is None:
            raise row.error("file", "there is no such file; paths start at the table's folder")
        files.append(
            LabelledFile(file, row.text("subject"), row.text("label"), f"Row {row.line}", row)
        )
    if not files:
        raise InputError("The labels table has no rows below its header.")
    return files


def subject_values(files: Mapping[int, list[LabelledFile]], column: str) -> dict[int, float | str]:
    """An extra column's value for each subject who has one: numbers, or else categories."""
    key = "_".join("".join(c if c.isalnum() else " " for c in column.casefold()).split())
    rows = [(s, f.row) for s, own in files.items() for f in own if f.row and f.row.has(key)]
    if not rows or key in _COLUMNS:
        raise InputError(f"The labels table has no values in an extra column {column!r}.")
    numeric = sum(row.cells[key].lstrip("+-−.,")[:1].isdigit() for _, row in rows) > len(rows) / 2
    values: dict[int, float | str] = {}
    for subject, row in rows:
        value = row.number(key) if numeric else row.text(key).casefold()
        if values.setdefault(subject, value) != value:
            raise row.error(key, "this subject has another value in an earlier row")
    return values
