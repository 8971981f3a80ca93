"""Every file in a folder of any layout. A zip counts as one more folder."""

import io
import unicodedata
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO, NamedTuple

from ninehertz._utils.archives import ZIP, Zip
from ninehertz.errors import InputError, TooLargeError
from ninehertz.percept.files.reading import MAX_NESTING, NotAnExportError, may_be_export

Blocks = Callable[[], Iterator[bytes]]
Opener = Callable[[], IO[bytes]]
_BLOCK_BYTES = 1 << 20
# macOS lets a process open 256 files.
_MAX_OPEN_ZIPS = 100
# Word and Excel files are zips too, and each has one of these.
_DOCUMENT_PARTS = {"[Content_Types].xml", "mimetype"}


@dataclass(frozen=True)
class Entry:
    """A file that is read only when asked for. In a zip, its name is like "old.zip/visit.json"."""

    name: str
    blocks: Blocks

    def read(self, max_bytes: int) -> bytes:
        """Raises InputError. What is plainly no export is not read past its start."""
        content = io.BytesIO()
        self.copy_to(content, max_bytes)
        return content.getvalue()

    def copy_to(self, file: IO[bytes], max_bytes: int) -> None:
        n_bytes, named = 0, self.name.lower().endswith(".json")
        try:
            for block in self.blocks():
                if not (n_bytes or named or may_be_export(block[:64])):
                    raise NotAnExportError("The file is not a JSON export.")
                n_bytes += file.write(block)
                if n_bytes > max_bytes:
                    raise TooLargeError(f"The file is larger than {max_bytes / 1e6:,.0f} MB.")
        except OSError as error:
            raise InputError(f"It cannot be read: {error.strerror}.") from error


class _OpenZip(NamedTuple):
    file: IO[bytes]
    archive: Zip
    copied_bytes: int


class Archives:
    """Lists files, and keeps their zips open so that members are cheap to read in any order.

    A zip within a zip may have `max_bytes`, and is unpacked into a temporary file. `close` frees
    them all. An entry that is read afterwards opens its zip again.
    """

    def __init__(self, max_bytes: int) -> None:
        self._max_bytes = max_bytes
        # The one that was used last comes last.
        self._open: dict[Opener, _OpenZip] = {}
        self._outer_bytes: dict[Opener, int] = {}

    def close(self) -> None:
        while self._open:
            self._open.popitem()[1].file.close()
        self._outer_bytes.clear()

    def entries(self, files: Iterable[tuple[str, Path]]) -> list[Entry]:
        """From names, each with its file. No two entries share a name."""
        found: dict[str, Entry] = {}
        for name, path in files:
            for entry in self._entries(name, partial(_open_file, path), 0):
                unique = plain = plain_name(entry.name)
                copies = 1
                while unique in found:
                    copies += 1
                    unique = f"{plain} ({copies})"
                found[unique] = replace(entry, name=unique)
        return list(found.values())

    def _entries(self, name: str, opener: Opener, depth: int) -> Iterator[Entry]:
        members = self._members(opener, depth) if depth < MAX_NESTING else []
        if not members:
            yield Entry(name, partial(_file_blocks, opener))
        for member, zipped in members:
            entry = Entry(f"{name}/{member.filename}", partial(self._blocks, opener, depth, member))
            if zipped:
                copier = partial(_copy, entry, self._max_bytes)
                yield from self._entries(entry.name, copier, depth + 1)
            else:
                yield entry

    def _members(self, opener: Opener, depth: int) -> list[tuple[zipfile.ZipInfo, bool]]:
        """Each with whether it is a zip itself. Empty for any other file, and a damaged zip."""
        with suppress(InputError, OSError):
            archive = self._zip(opener, depth)
            if _DOCUMENT_PARTS.isdisjoint(each.filename for each in archive.members):
                return [(each, _is_zip(archive, each)) for each in archive.members]
        return []

    def _blocks(self, opener: Opener, depth: int, member: zipfile.ZipInfo) -> Iterator[bytes]:
        return self._zip(opener, depth).blocks(member)

    def _zip(self, opener: Opener, depth: int) -> Zip:
        if used := self._open.pop(opener, None):
            self._open[opener] = used
            return used.archive
        with ExitStack() as on_failure:
            file = on_failure.enter_context(opener())
            if file.read(4) not in ZIP:
                raise InputError("The file is no longer a zip.")
            archive, n_bytes = Zip(file), file.seek(0, io.SEEK_END)
            on_failure.pop_all()
        if not depth:
            self._outer_bytes[opener] = n_bytes
        self._open[opener] = _OpenZip(file, archive, n_bytes if depth else 0)
        # A zip hardly shrinks in another, so real ones fit, and a bomb cannot fill the disk.
        room_bytes = 4 * self._max_bytes + (MAX_NESTING - 1) * sum(self._outer_bytes.values())
        while (
            len(self._open) > _MAX_OPEN_ZIPS
            or sum(each.copied_bytes for each in self._open.values()) > room_bytes
        ):
            self._open.pop(next(iter(self._open))).file.close()
        return archive


def folder_paths(folder: Path) -> Iterator[Path]:
    """Its files, and the folders that are not entered: links, and those that cannot be opened."""
    for path in sorted(folder.iterdir()):
        try:
            entered = path.is_dir() and not path.is_symlink()
            yield from folder_paths(path) if entered else [path]
        except OSError:
            yield path


def plain_name(name: str) -> str:
    """In the form that survives being printed, and saved in a table on any system."""
    printable = "".join(each if each.isprintable() else "?" for each in name)
    return unicodedata.normalize("NFC", printable).replace("\\", "/").removeprefix("./").strip()


def _open_file(path: Path) -> IO[bytes]:
    if path.is_dir():
        raise InputError("This folder is a link, or cannot be opened. Its files were not read.")
    if not path.is_file():
        raise NotAnExportError("It is not an ordinary file, or no longer there.")
    return path.open("rb")


def _is_zip(archive: Zip, member: zipfile.ZipInfo) -> bool:
    with suppress(InputError, OSError):  # Reading the member will say what is wrong.
        return next(archive.blocks(member, len(ZIP[0])), b"") in ZIP
    return False


def _copy(entry: Entry, max_bytes: int) -> IO[bytes]:
    with ExitStack() as on_failure:
        file = on_failure.enter_context(TemporaryFile())
        entry.copy_to(file, max_bytes)
        file.seek(0)
        on_failure.pop_all()
    return file


def _file_blocks(opener: Opener) -> Iterator[bytes]:
    with opener() as file:
        yield from iter(partial(file.read, _BLOCK_BYTES), b"")
