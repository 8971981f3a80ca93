"""EEG files are read in a child process, so that a crash, a hang or a huge file fails one read."""

import json
import os
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

import numpy as np

from ninehertz.eeg.recording import Recording
from ninehertz.errors import InputError, TooLargeError

TIMEOUT_S = 120.0
MEMORY_BYTES = 4_000_000_000
Source = str | Path | bytes


class Reader:
    """Reads one file after another in the same child, which is replaced if it dies."""

    def __init__(self, *, timeout_s: float = TIMEOUT_S, memory_bytes: int = MEMORY_BYTES) -> None:
        self.timeout_s = timeout_s
        self.memory_bytes = memory_bytes
        self._child: subprocess.Popen[str] | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        if self._child:
            self._child.kill()
            with suppress(OSError):
                self._child.communicate()
            self._child = None

    def read(self, source: Source, name: str = "") -> Recording:
        with tempfile.TemporaryDirectory(prefix="ninehertz-eeg-") as scratch:
            folder = Path(scratch)
            if isinstance(source, bytes):
                suffix = Path(name).suffix
                path = folder / "given" / f"file{suffix if suffix[1:].isalnum() else ''}"[:16]
                path.parent.mkdir()
                path.write_bytes(source)
            else:
                path = Path(source)
                path.stat()  # A missing file is an OSError here, as it is everywhere else.
            reply = self._ask({"path": str(path.absolute()), "scratch": scratch})
            if "errno" in reply:
                raise OSError(reply["errno"], os.strerror(reply["errno"]))
            if "error" in reply:
                raise (TooLargeError if reply["too_large"] else InputError)(reply["error"])
            return Recording.described(
                reply, np.load(folder / "eeg.npy"), np.load(folder / "aux.npy")
            )

    def _ask(self, request: dict[str, str]) -> dict[str, Any]:
        child = self._child = self._child or self._start()
        assert child.stdin and child.stdout
        timed_out = threading.Event()

        def give_up() -> None:
            timed_out.set()
            child.kill()

        timer = threading.Timer(self.timeout_s, give_up)
        timer.start()
        line = ""
        try:
            with suppress(OSError):
                print(json.dumps(request), file=child.stdin, flush=True)
                line = child.stdout.readline()
        finally:
            timer.cancel()
            if timed_out.is_set() or not line.endswith("\n"):
                self.close()
        if line.endswith("\n"):
            return json.loads(line)
        if timed_out.is_set():
            raise InputError(
                f"Reading the file took more than {self.timeout_s:g} s. "
                "It may be damaged; if it is very long, export a shorter part."
            )
        raise InputError(
            "The reader crashed: the file is damaged, or needs more than "
            f"{self.memory_bytes / 1e9:g} GB of memory. Export it again, as EDF if you can."
        )

    def _start(self) -> subprocess.Popen[str]:
        # Each thread reserves address space, which counts against the limit.
        threads = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL")}
        limits = [str(self.memory_bytes), str(self.timeout_s)]
        return subprocess.Popen(
            [sys.executable, "-P", "-m", "ninehertz.eeg.reading.child", *limits],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            # What the libraries print can quote the file's header, and so the patient's name.
            stderr=subprocess.DEVNULL,
            env=os.environ | threads | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},
            text=True,
        )


def read_recording(
    source: Source,
    name: str = "",
    *,
    timeout_s: float = TIMEOUT_S,
    memory_bytes: int = MEMORY_BYTES,
) -> Recording:
    """Read an EEG file, or a zip of one recording's files, from a path or from its content.

    Formats are recognised by content; `name` only improves the message for a file that is half of
    a recording. Raises InputError for anything that cannot be read.
    """
    with Reader(timeout_s=timeout_s, memory_bytes=memory_bytes) as reader:
        return reader.read(source, name)
