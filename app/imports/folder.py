"""A folder on the server, with its map: imported once, or watched as an inbox."""

from collections.abc import Sequence
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path

from app.access.roles import Role
from app.access.tokens import Caller
from app.audit.tables import SERVER
from app.audit.trail import Trail, following
from app.core.store import Store
from app.imports.map_file import has_map, read_map, write_map
from app.imports.proposal import propose
from app.imports.schemas import LeftOut, MapRow, Report
from app.imports.service import apply_map, check_map
from app.imports.survey import max_file_bytes, survey
from ninehertz._utils import Progress, no_progress
from ninehertz.errors import InputError
from ninehertz.patient import zone_name
from ninehertz.percept.files import Archives, Entry, Outline, folder_paths

_THE_SERVER = Caller(SERVER, "the server", Role.CLINICIAN)
# A file's size, and the time of its last change.
Stamp = tuple[int, int]


class Folder:
    def __init__(self, store: Store, path: Path, map_path: Path, timezone: str | None) -> None:
        if not path.is_dir():
            raise InputError(f"{path} is not a folder.")
        self.store, self.path, self.map_path = store, path, map_path
        self.timezone = zone_name(timezone) if timezone else ""
        self.archives = Archives(max_file_bytes(store.settings))

    def plan(
        self, progress: Progress = no_progress, *, for_checking: bool = True
    ) -> tuple[list[MapRow], list[LeftOut]]:
        """Write the map, or add the new exports to it. Its other rows stay as they are.

        A suggested DBS start is filled in only if a person is to check the map.
        """
        rows = read_map(self.map_path)
        with closing(self.archives):
            found = survey(self.store, self.entries(self.paths()), progress)
        new = propose(self.store, found.exports, self.timezone, rows)
        if for_checking:
            new = [replace(row, dbs_start=row.dbs_start or row.suggested_start) for row in new]
        if new or not rows:
            write_map(self.map_path, rows + new)
        return rows + new, found.left_out

    def apply(self, progress: Progress = no_progress) -> Report:
        """Follow the map, which is written first if there is none. A fault in it stores nothing."""
        with closing(self.archives):
            return self._apply(progress)

    def _apply(self, progress: Progress) -> Report:
        entries = self.entries(self.paths())
        if has_map(self.map_path):
            rows = read_map(self.map_path)
            check_map(rows)
            listed = {row.file for row in rows}
            others = [entry for entry in entries if entry.name not in listed]
            found = survey(self.store, others, progress)
            advice = "Run the command without --apply to add it."
            left_out = found.left_out + [
                LeftOut(name, "unlisted", advice) for name in found.exports
            ]
        else:
            rows, left_out = self.plan(progress, for_checking=False)
        report = self.store_rows(entries, rows, progress)
        report.left_out[:0] = left_out
        return report

    def paths(self) -> list[Path]:
        own = self.map_path.resolve()
        return [p for p in folder_paths(self.path) if p.name != own.name or p.resolve() != own]

    def entries(self, paths: Sequence[Path]) -> list[Entry]:
        return self.archives.entries((p.relative_to(self.path).as_posix(), p) for p in paths)

    def store_rows(
        self, entries: Sequence[Entry], rows: Sequence[MapRow], progress: Progress = no_progress
    ) -> Report:
        with following(Trail(SERVER, "COMMAND import", reads=False)):
            return apply_map(self.store, _THE_SERVER, entries, rows, self.timezone, progress)


class Inbox:
    """Takes in each file that is new or has changed, and each row of the map that was edited."""

    def __init__(self, folder: Folder) -> None:
        self._folder = folder
        self._last_look: dict[Path, Stamp] = {}
        self._read: dict[Path, tuple[Stamp, list[Entry]]] = {}
        self._exports: dict[str, Outline] = {}
        # Each file's row, as it was when it was last followed.
        self._followed: dict[str, MapRow] = {}
        self._replaced: set[str] = set()
        self._refused: set[str] = set()
        self._unreported: list[LeftOut] = []

    def look(self) -> Report:
        """After an error, the next look takes up what this one left."""
        with closing(self._folder.archives):
            return self._look()

    def _look(self) -> Report:
        folder = self._folder
        self._read_settled_files()
        entries = [entry for _, own in self._read.values() for entry in own]
        exports = {e.name: self._exports[e.name] for e in entries if e.name in self._exports}
        # A row speaks of the file that had the name then, who may have been somebody else.
        rows = [row for row in read_map(folder.map_path) if row.file not in self._replaced]
        if exports.keys() - {row.file for row in rows}:
            rows += propose(folder.store, exports, folder.timezone, rows)
            write_map(folder.map_path, rows)
            self._replaced.clear()
        due = [row for row in rows if row.file in exports and self._followed.get(row.file) != row]
        # An edit to one row may mend a fault that held back the patient's other files.
        codes = {row.code.casefold() for row in due}
        due += [r for r in rows if r.file in self._refused and r.code.casefold() in codes]
        report = Report()
        if due:
            # A patient's details may stand in any of their rows, so all rows are passed on.
            names = {row.file for row in due}
            report = folder.store_rows([each for each in entries if each.name in names], rows)
            self._followed |= {row.file: row for row in due}
            self._refused -= names
            self._refused |= {each.file for each in report.left_out if each.cause == "refused"}
        report.left_out = self._unreported + [e for e in report.left_out if e.cause != "missing"]
        self._unreported = []
        return report

    def _read_settled_files(self) -> None:
        """A file that has changed since the last look may still be being copied."""
        before, self._last_look = self._last_look, self._stamps()
        self._read = {
            p: each for p, each in self._read.items() if self._last_look.get(p) == each[0]
        }
        for path, stamp in self._last_look.items():
            if path in self._read or before.get(path) != stamp:
                continue
            entries = self._folder.entries([path])
            found = survey(self._folder.store, entries)
            for entry in entries:
                self._followed.pop(entry.name, None)
            for name, outline in found.exports.items():
                if self._exports.get(name, outline).digest != outline.digest:
                    self._replaced.add(name)
            self._exports |= found.exports
            self._unreported += found.left_out
            self._read[path] = stamp, [each for each in entries if each.name in found.exports]

    def _stamps(self) -> dict[Path, Stamp]:
        stamps = {}
        for path in self._folder.paths():
            with suppress(OSError):  # It has just been moved away.
                stat = path.stat() if path.exists() else path.lstat()
                stamps[path] = stat.st_size, stat.st_mtime_ns
        return stamps
