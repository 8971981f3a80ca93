"""Where originals are kept: a folder, or anything else that fsspec can reach."""

import os
import uuid
from contextlib import suppress
from pathlib import Path

import fsspec
from fsspec.implementations.local import LocalFileSystem


class FileStore:
    def __init__(self, url: str) -> None:
        self._filesystem, root = fsspec.url_to_fs(url)
        self._root = root.rstrip("/")

    def put(self, key: str, content: bytes) -> None:
        """Store a file whole or not at all. It is on disk when this returns."""
        if not isinstance(self._filesystem, LocalFileSystem):
            self._filesystem.pipe_file(self._path(key), content)
            return
        path = Path(self._path(key))
        path.parent.mkdir(parents=True, exist_ok=True)
        partial = path.with_name(f".{uuid.uuid4().hex}.partial")
        try:
            with partial.open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
        for folder in (path.parent, path.parent.parent):
            _sync_folder(folder)

    def get(self, key: str) -> bytes:
        return self._filesystem.cat_file(self._path(key))

    def delete(self, key: str) -> None:
        """Remove a file, or a folder and all in it."""
        with suppress(FileNotFoundError):
            self._filesystem.rm(self._path(key), recursive=True)

    def _path(self, key: str) -> str:
        return f"{self._root}/{key}"


def _sync_folder(folder: Path) -> None:
    if os.name == "posix":
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
