from dataclasses import dataclass, field
from datetime import date
from typing import Literal

from ninehertz.percept import Indication
from ninehertz.percept.files import Outline

Cause = Literal[
    "stray", "broken", "erased", "undecided", "unlisted", "missing", "withdrawn", "refused"
]
CAUSE_NAMES: dict[Cause, str] = {
    "stray": "Stray",
    "broken": "Broken",
    "erased": "Erased",
    "undecided": "No patient",
    "unlisted": "Not in the map",
    "missing": "Not in the folder",
    "withdrawn": "Withdrawn",
    "refused": "Refused",
}


@dataclass(frozen=True)
class LeftOut:
    file: str
    cause: Cause
    reason: str


@dataclass
class Survey:
    """`exports` is by file name."""

    exports: dict[str, Outline] = field(default_factory=dict)
    left_out: list[LeftOut] = field(default_factory=list)


@dataclass(frozen=True)
class MapRow:
    """Whose an export is. Without a `code` it is left out. `extra` has a person's own columns.

    A `suggested_start` is never stored, unless a person has it made the `dbs_start`.
    """

    file: str
    code: str = ""
    timezone: str = ""
    dbs_start: date | None = None
    indication: Indication | None = None
    note: str = ""
    suggested_start: date | None = field(default=None, compare=False)
    extra: dict[str, str] = field(default_factory=dict)


@dataclass
class Imported:
    """What became of one patient's files. There is no `patient_id` if nobody was created."""

    code: str
    patient_id: str | None = None
    created: bool = False
    stored: int = 0
    repeated: int = 0
    notices: list[str] = field(default_factory=list)


@dataclass
class Report:
    patients: list[Imported] = field(default_factory=list)
    left_out: list[LeftOut] = field(default_factory=list)
