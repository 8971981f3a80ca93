"""A cohort's recordings, each with its subject and class: from a table, or from a BIDS folder."""

import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from ninehertz.arguments import as_path, unexpected
from ninehertz.eeg import bids
from ninehertz.eeg.channel_map import as_channel_map, merged, read_channel_map
from ninehertz.errors import InputError
from ninehertz.tables import Row, read_table
from ninehertz.tables.rows import column_key

_COLUMNS = ("file", "subject", "label")
_BIDS_LABEL_COLUMNS = ("label", "group", "diagnosis")
_ENTITIES = {"session": "ses", "acquisition": "acq", "subject": "sub"}


class Note(NamedTuple):
    """What was chosen or left out. `text` names nobody, so that it may stand on a model's card."""

    text: str
    names: tuple[str, ...] = ()

    def __str__(self) -> str:
        return f"{self.text} ({', '.join(self.names)})" if self.names else self.text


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
    channel_map
        What its channels are, where the file does not say; see `as_channel_map`.
    notes
        What `read_labels` chose or left out of the whole cohort. Reports repeat them.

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
    channel_map: Mapping[str, str] | None = field(default=None, repr=False, hash=False)
    notes: tuple[Note, ...] = field(default=(), repr=False)


def normalize_label(text: str) -> str:
    """Give the one spelling of a class's name, which reports, models and the service all use.

    Parameters
    ----------
    text
        A label as someone typed it.

    Returns
    -------
    str
        In lower case, with single spaces, and with plain letters for wide or joined ones.

    Examples
    --------
    >>> eeg.normalize_label("  First  Episode")
    'first episode'
    """
    if not isinstance(text, str):
        raise unexpected("A label or subject", "text", text)
    visible = "".join(c for c in text if unicodedata.category(c) != "Cf")
    folded = unicodedata.normalize("NFKC", visible).casefold()
    return " ".join(unicodedata.normalize("NFKC", folded).split())


def read_labels(
    path: str | Path,
    *,
    label_column: str = "",
    task: str = "",
    only: Mapping[str, str | Sequence[str]] | None = None,
    channel_map: Mapping[str, str] | None = None,
) -> list[LabelledFile]:
    """List a cohort's recordings, from a labels table or a BIDS folder.

    Parameters
    ----------
    path
        A CSV or xlsx file with the columns file, subject and label, whose paths start at its
        folder. Or a BIDS folder, whose participants.tsv gives the labels.
    label_column
        The column that holds the class. The default is label; in BIDS, label, group or diagnosis.
    task
        The task whose recordings to use. A BIDS folder with several tasks needs it.
    only
        The values to keep of any column, or of a part of BIDS file names such as ses or run.
    channel_map
        What the channels of every recording are. A row's own channel_map cell overrules it.

    Returns
    -------
    list of LabelledFile
        The `notes` of each say what was left out, and why.

    Examples
    --------
    >>> eeg.read_labels("cohort/labels.csv")[0].subject
    'simulated-001'
    """
    path, notes = as_path(path), list[Note]()
    wanted = _wanted(only or {}, task)
    if path.is_dir():
        files = _from_bids(path / bids.PARTICIPANTS, column_key(label_column), wanted, notes)
    elif path.name.casefold() == bids.PARTICIPANTS:
        files = _from_bids(path, column_key(label_column), wanted, notes)
    else:
        files = _from_table(path, column_key(label_column) or "label", wanted, notes)
    folder, shared = path if path.is_dir() else path.parent, as_channel_map(channel_map)
    return [
        replace(file, channel_map=merged(shared, _own_map(file, folder)), notes=tuple(notes))
        for file in files
    ]


def _wanted(only: Mapping[str, str | Sequence[str]], task: str) -> dict[str, set[str]]:
    if not isinstance(only, Mapping):
        raise unexpected("only", "a mapping such as {'ses': '01'}", only)
    wanted = {}
    for name, given in ({**only, "task": task} if task else only).items():
        values = given if isinstance(given, list | tuple | set) else [given]
        wanted[column_key(name)] = {normalize_label(str(value)) for value in values}
    return wanted


def _chosen(
    entries: list[tuple[str, dict[str, str]]], wanted: dict[str, set[str]], notes: list[Note]
) -> list[int]:
    """The places of the entries, each a name and its values, that have every wanted value."""
    kept = list(range(len(entries)))
    for key, values in wanted.items():
        found = {i: normalize_label(entries[i][1].get(key, "")) for i in kept}
        if not any(key in cells for _, cells in entries):
            known = ", ".join(dict.fromkeys(k for _, cells in entries for k in cells))
            raise InputError(f"There is no {key} to choose recordings by. There are {known}.")
        if absent := values - set(found.values()):
            choices = ", ".join(sorted(set(found.values()) - {""})[:20])
            raise InputError(f"No recording has the {key} {min(absent)}. Choose from {choices}.")
        if others := [entries[i][0] for i in kept if found[i] not in values]:
            # The values themselves could name people.
            notes.append(_left_out(f"as another {key} was chosen", "recording", others))
        kept = [i for i in kept if found[i] in values]
    return kept


def _left_out(reason: str, noun: str, names: Sequence[str]) -> Note:
    count = f"{len(names)} {noun}{'s' if len(names) > 1 else ''}"
    return Note(f"Left out, {reason}: {count}.", tuple(names))


def _from_table(
    path: Path, column: str, wanted: dict[str, set[str]], notes: list[Note]
) -> list[LabelledFile]:
    rows = read_table(path, ("file", "subject", column))
    if not rows:
        raise InputError("The labels table has no rows below its header.")
    files = []
    for index in _chosen([(row.place, row.cells) for row in rows], wanted, notes):
        row = rows[index]
        if not row.has(column):
            raise row.error(column, "the label is missing; give one, or remove the row")
        files.append(
            _labelled(_existing(row, "file", path.parent), row.text("subject"), row, column)
        )
    return files


def _labelled(file: Path, subject: str, row: Row, column: str, part: str = "") -> LabelledFile:
    # Under its own name, the label could be fused with the EEG as if it were another column.
    cells = {key: cell for key, cell in row.cells.items() if key != column}
    name = f"{row.place} ({part})" if part else row.place
    label = row.text(column)
    return LabelledFile(file, subject, label, name, Row(row.line, cells | {"label": label}))


def _existing(row: Row, column: str, folder: Path) -> Path:
    written = row.text(column)
    for name in (written, written.replace("\\", "/")):
        if (folder / name).exists():
            return folder / name
    raise row.error(column, "there is no such file; paths start at the table's folder")


def _own_map(file: LabelledFile, folder: Path) -> dict[str, str]:
    if not file.row or not file.row.has("channel_map"):
        return {}
    text = file.row.text("channel_map")
    table = None if "=" in text else _existing(file.row, "channel_map", folder)
    try:
        return read_channel_map(table) if table else as_channel_map(text)
    except InputError as error:
        raise InputError(f"{file.row.place_of('channel_map')}: {error}") from None


def _from_bids(
    table: Path, column: str, wanted: dict[str, set[str]], notes: list[Note]
) -> list[LabelledFile]:
    rows = _participants(table)
    column = _label_column(list(rows.values()), column)
    notes.append(Note(f"The labels are the column {column} of {bids.PARTICIPANTS}."))
    found = _bids_recordings(table.parent, notes)
    cells = {subject: row.cells for subject, row in rows.items()}
    entries = [(path.name, cells.get(who, {}) | bids.entities(path)) for path, who in found]
    columns = {key for row in rows.values() for key in row.cells}
    wanted = {k if k in columns else _ENTITIES.get(k, k): v for k, v in wanted.items()}
    wanted = {k: {v.removeprefix(f"{k}-") for v in values} for k, values in wanted.items()}
    # A participant whom the choice of task or session leaves with nothing should be named too.
    meant = [
        subject
        for subject, own in cells.items()
        if all(normalize_label(own.get(k, "")) in v for k, v in wanted.items() if k in columns)
    ]
    found = [found[index] for index in _chosen(entries, wanted, notes)]
    tasks = sorted({bids.entities(path).get("task", "(none)") for path, _ in found})
    if len(tasks) > 1 and "task" not in wanted:
        raise InputError(
            f"The folder holds the tasks {', '.join(tasks)}. Choose one with --task (task=)."
        )
    recorded = list(dict.fromkeys(subject for _, subject in found))
    unlabelled = [s for s in recorded if s in rows and not rows[s].has(column)]
    for reason, subjects in (
        ("with no recording to use", [s for s in meant if s not in recorded]),
        (f"with no row in {bids.PARTICIPANTS}", [s for s in recorded if s not in rows]),
        (f"with no {column}", unlabelled),
    ):
        if subjects:
            notes.append(_left_out(reason, "participant", [f"sub-{s}" for s in subjects]))
    found = [(path, s) for path, s in found if s in rows and s not in unlabelled]
    if not found:
        raise InputError(f"No recording has a label. {' '.join(map(str, notes[1:]))}")
    return _bids_files(found, rows, column, notes)


def _bids_files(
    found: list[tuple[Path, str]], rows: dict[str, Row], column: str, notes: list[Note]
) -> list[LabelledFile]:
    parts = [bids.entities(path) for path, _ in found]
    keys = dict.fromkeys(key for own in parts for key in own if key != "sub")
    varying = [key for key in keys if len({own.get(key) for own in parts}) > 1]
    if varying:
        notes.append(
            Note(
                f"The recordings differ in {' and '.join(varying)}, and all are used under their "
                "participant's label. Check that no class has a condition to itself."
            )
        )
    files = []
    for (path, subject), own in zip(found, parts, strict=True):
        if not path.exists():
            raise InputError(f"{path.name} is a link to a file that has not been downloaded.")
        part = " ".join(f"{key}-{own[key]}" for key in varying if key in own)
        row = rows[subject]
        files.append(_labelled(path, row.text("participant_id"), row, column, part))
    return files


def _participants(table: Path) -> dict[str, Row]:
    if not table.is_file():
        raise InputError(
            f"The folder has no {bids.PARTICIPANTS}. Give a BIDS folder, or a labels table."
        )
    rows: dict[str, Row] = {}
    for row in read_table(table, ("participant_id",)):
        first = rows.setdefault(bids.subject_key(row.text("participant_id")), row)
        if first.cells != row.cells:
            raise row.error("participant_id", f"row {first.line} has this participant too")
    return rows


def _label_column(rows: list[Row], chosen: str) -> str:
    columns = list(dict.fromkeys(key for row in rows for key in row.cells))
    columns = [column for column in columns if column != "participant_id"]
    found = [c for c in columns if c in ((chosen,) if chosen else _BIDS_LABEL_COLUMNS)]
    if len(found) == 1:
        return found[0]
    problem = f"has no column {chosen}" if chosen else "does not show which column is the label"
    raise InputError(
        f"{bids.PARTICIPANTS} {problem}. Its other columns are {', '.join(columns) or 'none'}. "
        "Choose one with --label-column (label_column=)."
    )


def _bids_recordings(root: Path, notes: list[Note]) -> list[tuple[Path, str]]:
    """Each recording, with the key of its participant."""
    found, unusable = [], []
    for folder in sorted(root.iterdir()):
        if folder.is_dir() and folder.name.casefold().startswith("sub-"):
            subject = bids.subject_key(folder.name)
            paths, others = bids.find_recordings(folder)
            for path in paths:
                if bids.entities(path).get("sub", subject) != subject:
                    raise InputError(f"{path.name} lies in the folder of {folder.name}. Move it.")
            found += [(path, subject) for path in paths]
            unusable += [path.name for path in others]
    if unusable:
        notes.append(_left_out("as a second copy, or with no data beside it", "file", unusable))
    if not found:
        raise InputError("The folder holds no recording such as sub-01/eeg/sub-01_task-a_eeg.edf.")
    return found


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
