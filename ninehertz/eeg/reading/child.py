"""The process that reads files: a JSON request on each line in, a JSON reply on each line out."""

import errno
import json
import math
import os
import signal
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from ninehertz.errors import InputError, TooLargeError


def main(memory_bytes: int, timeout_s: float) -> None:
    replies = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # Nothing that a library prints may pass for a reply.
    import mne

    mne.set_log_level("ERROR")
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with suppress(ValueError, OSError):  # macOS has no such limit.
            resource.setrlimit(resource.RLIMIT_AS, (memory_bytes, memory_bytes))
    for line in sys.stdin:
        request = json.loads(line)
        _alarm(math.ceil(timeout_s) + 5)
        reply = _answer(Path(request["path"]), Path(request["scratch"]), memory_bytes)
        _alarm(0)
        print(json.dumps(reply), file=replies, flush=True)


def _alarm(after_s: int) -> None:
    """End a hung read even if the parent is no longer there to do it."""
    if sys.platform != "win32":
        signal.alarm(after_s)


def _answer(path: Path, scratch: Path, memory_bytes: int) -> dict[str, Any]:
    from ninehertz.eeg.reading.assembly import assemble
    from ninehertz.eeg.reading.files import stage
    from ninehertz.eeg.reading.formats import load

    kind = "EEG"
    try:
        kind, staged = stage(path, scratch, max_unpacked_bytes=memory_bytes // 2)
        recording = assemble(kind, load(kind, staged, max_values=memory_bytes // 16))
        np.save(scratch / "eeg.npy", recording.eeg_uv)
        np.save(scratch / "aux.npy", recording.aux_uv)
    except InputError as error:
        return {"error": str(error), "too_large": isinstance(error, TooLargeError)}
    except MemoryError:
        message = (
            f"Reading the file needs more than {memory_bytes / 1e9:g} GB of memory. "
            "Its header may be damaged; if it is very long, export a shorter part."
        )
        return {"error": message, "too_large": True}
    except PermissionError:
        return {"error": "The file's permissions do not allow reading it.", "too_large": False}
    except Exception as error:
        if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EIO):
            return {"errno": error.errno}  # No fault of the file.
        # The library's own words can quote the header, and so the patient's name.
        message = (
            f"The {kind} file is damaged, cut short or of a kind that cannot be read "
            f"({type(error).__name__}). Export it again, as EDF if you can."
        )
        return {"error": message, "too_large": False}
    return recording.description()


if __name__ == "__main__":
    main(int(sys.argv[1]), float(sys.argv[2]))
