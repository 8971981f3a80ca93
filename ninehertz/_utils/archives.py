"""Users' zips and gzips, unpacked a block at a time so that no bomb is ever held."""

import bz2
import copy
import errno
import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cached_property, partial
from itertools import accumulate
from pathlib import PurePosixPath
from typing import IO

from ninehertz.errors import InputError, TooLargeError

ZIP, GZIP = (b"PK\x03\x04", b"PK\x05\x06"), b"\x1f\x8b"
MAX_LISTED = 40_000
# zipfile unpacks a whole block of LZMA at once, which may grow 7,000 times.
_BLOCK_BYTES, _LZMA_BLOCK_BYTES = 1 << 20, 1 << 12
_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, ValueError, RuntimeError)


class Zip:
    """Raises InputError for whatever is wrong with the zip. The caller closes the file."""

    def __init__(self, file: IO[bytes], max_members: int = MAX_LISTED) -> None:
        too_many = TooLargeError(f"The zip holds more than {max_members:,} files.")
        # Listing millions of entries would itself fill the memory. The margin is for clutter.
        if _lists_over(file, min(4 * max_members, MAX_LISTED)):
            raise too_many
        with _unpacking():
            self._archive = zipfile.ZipFile(file)
        if len(self._archive.infolist()) > max_members and len(self.members) > max_members:
            raise too_many

    @cached_property
    def members(self) -> list[zipfile.ZipInfo]:
        """Without folders, and without what macOS adds."""
        return [each for each in self._archive.infolist() if not _is_clutter(each)]

    @property
    def stated_bytes(self) -> int:
        """A zip can understate this, so count the blocks too."""
        return sum(member.file_size for member in self.members)

    def blocks(self, member: zipfile.ZipInfo, n_bytes: int = _BLOCK_BYTES) -> Iterator[bytes]:
        if member.flag_bits & 1:
            raise InputError("The zip has a password. Unpack it first.")
        method = member.compress_type
        if method == zipfile.ZIP_BZIP2:
            # zipfile would unpack gigabytes of it in one step. bzip2 has a checksum of its own.
            member = copy.copy(member)
            member.compress_type, member.file_size = zipfile.ZIP_STORED, member.compress_size
            del member.CRC
        if method == zipfile.ZIP_LZMA:
            n_bytes = min(n_bytes, _LZMA_BLOCK_BYTES)
        with _unpacking(), self._archive.open(member) as raw:
            stream = bz2.BZ2File(raw) if method == zipfile.ZIP_BZIP2 else raw
            yield from iter(partial(stream.read, n_bytes), b"")


def gzip_blocks(file: IO[bytes]) -> Iterator[bytes]:
    file.seek(0)
    with _unpacking(), gzip.GzipFile(fileobj=file, mode="rb") as stream:
        yield from iter(partial(stream.read, _BLOCK_BYTES), b"")


def unpacks_beyond(content: bytes, limit_bytes: int) -> bool:
    """False for any other kind of file, and for a damaged one: its reader says what is wrong."""
    with suppress(InputError):
        if content.startswith(ZIP):
            return Zip(io.BytesIO(content)).stated_bytes > limit_bytes
        sizes = accumulate(map(len, gzip_blocks(io.BytesIO(content))))
        return any(n_bytes > limit_bytes for n_bytes in sizes)
    return False


@contextmanager
def _unpacking() -> Iterator[None]:
    try:
        yield
    except (*_DAMAGE, OSError) as error:
        # gzip and bzip2 raise OSError without a number, and a wrong offset gives EINVAL.
        if getattr(error, "errno", None) not in (None, errno.EINVAL):
            raise
        raise InputError(
            "The archive is damaged, cut short or packed in an unusual way. "
            "Copy it again, or unpack it first."
        ) from error


def _lists_over(file: IO[bytes], n_entries: int) -> bool:
    """A zip ends with its list of members, so count back until a block holds none."""
    for end in range(file.seek(0, io.SEEK_END), 0, -_BLOCK_BYTES):
        start = file.seek(max(end - _BLOCK_BYTES, 0))
        n_found = file.read(end - start).count(b"PK\x01\x02")
        n_entries -= n_found
        if n_entries < 0 or not n_found:
            break
    return n_entries < 0


def _is_clutter(member: zipfile.ZipInfo) -> bool:
    path = PurePosixPath(member.filename.replace("\\", "/"))
    return member.is_dir() or "__MACOSX" in path.parts or path.name.startswith("._")
