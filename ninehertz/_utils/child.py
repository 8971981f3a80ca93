"""A child process that reads users' files, so that a crash, a hang or a huge file fails one read.

The time limit holds everywhere. The memory limit holds on Linux: macOS does not enforce it, and
Windows has none. This guards against accidents, and is no sandbox: the child runs as its parent.
"""

import errno
import gc
import importlib
import io
import math
import os
import pickle
import signal
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any, TypeVar

from ninehertz.errors import InputError

Read = TypeVar("Read")
_OUT_OF_MEMORY = 12  # An exit code.
_BLOCK_BYTES = 1 << 20


class ChildStoppedError(Exception):
    """The child crashed or was killed before it answered."""


class ChildTimeoutError(ChildStoppedError):
    pass


class ChildMemoryError(ChildStoppedError):
    pass


class ReadFailedError(Exception):
    """Where an unexpected error was raised, and its type. Its own words could quote the file."""


class Child:
    """It loads `module` as it starts, is kept between requests, and is replaced if it dies."""

    def __init__(self, module: str, *, timeout_s: float, memory_bytes: int) -> None:
        self.timeout_s = timeout_s
        self.memory_bytes = memory_bytes
        self.process: subprocess.Popen[bytes] | None = None
        self._module = module

    def start(self) -> subprocess.Popen[bytes]:
        """Does not wait for the child to load its libraries."""
        if self.process and self.process.poll() is None:
            return self.process
        self.close()
        # Each thread reserves address space, which counts against the limit.
        threads = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL")}
        serve = f"import {__name__} as child; child._serve()"
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", serve, self._module, str(self.memory_bytes)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            # What libraries print can quote the file, and so the patient's name.
            stderr=subprocess.DEVNULL,
            env=os.environ | threads | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},
            # Ctrl-C is for the parent, which may want the answer first.
            start_new_session=True,
        )
        return self.process

    def close(self) -> None:
        process, self.process = self.process, None
        if process:
            process.kill()
            with suppress(OSError), process:
                pass

    def ask(self, read: Callable[[bytes], Read], content: IO[bytes] | None = None) -> Read:
        """What `read` returns or raises in the child. `content` is sent, never held here."""
        process, timed_out = self.start(), threading.Event()

        def give_up() -> None:
            timed_out.set()
            process.kill()

        timer = threading.Timer(self.timeout_s, give_up)
        timer.daemon = True
        timer.start()
        try:
            assert process.stdin and process.stdout
            self._send(process.stdin, read, content or io.BytesIO())
            answer = pickle.load(process.stdout)
        except (EOFError, pickle.UnpicklingError):
            with suppress(subprocess.TimeoutExpired):
                process.wait(1)
            self.close()
            if timed_out.is_set():
                raise ChildTimeoutError from None
            full = process.returncode == _OUT_OF_MEMORY
            raise (ChildMemoryError if full else ChildStoppedError) from None
        except BaseException:
            self.close()  # Or it would take the next request for the rest of this one.
            raise
        finally:
            timer.cancel()
        if isinstance(answer, Exception):
            raise answer
        return answer

    def _send(self, pipe: IO[bytes], request: Any, content: IO[bytes]) -> None:
        n_bytes = content.seek(0, os.SEEK_END)
        content.seek(0)
        block = pickle.dumps((request, n_bytes, self.timeout_s))
        while block:
            try:
                pipe.write(block)
                pipe.flush()
            except OSError:
                raise EOFError from None
            block = content.read(_BLOCK_BYTES)


def _serve() -> None:
    """In the child: reply to each request and its content, until the parent is gone."""
    requests, replies = sys.stdin.buffer, os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # Nothing that a library prints may pass for a reply.
    importlib.import_module(sys.argv[1])
    gc.freeze()  # Collections then pass over the libraries.
    _limit_memory(int(sys.argv[2]))
    while requests.peek(1):  # type: ignore[union-attr]
        request, n_bytes, timeout_s = pickle.load(requests)
        _alarm(math.ceil(timeout_s) + 5)
        try:
            # This protocol sends an array without copying it first.
            pickle.dump(_answer(request, requests.read(n_bytes)), replies, protocol=5)
        except MemoryError:
            os._exit(_OUT_OF_MEMORY)
        replies.flush()
        _alarm(0)


def _answer(read: Callable[[bytes], Read], content: bytes) -> Read | Exception:
    try:
        return read(content)
    except InputError as error:
        return type(error)(str(error))
    except MemoryError:
        raise
    except Exception as error:
        if isinstance(error, OSError) and is_disk_fault(error):
            return OSError(error.errno, error.strerror)  # Without the file's name.
        where = traceback.format_tb(error.__traceback__)
        return ReadFailedError("".join([*where, type(error).__name__]))


def is_disk_fault(error: Exception) -> bool:
    """Whether it is the machine's fault, and not the file's."""
    return isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EIO)


def _limit_memory(n_bytes: int) -> None:
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_AS, (n_bytes, n_bytes))


def _alarm(after_s: int) -> None:
    """End a hung read even if the parent is no longer there to do it."""
    if sys.platform != "win32":
        signal.alarm(after_s)
