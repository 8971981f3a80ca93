"""The process that reads EEG files. The samples go back as files in a scratch folder."""

import errno
from pathlib import Path
from typing import Any

import numpy as np

from ninehertz._utils.child import serve
from ninehertz.errors import InputError, TooLargeError


def main() -> None:
    import mne

    mne.set_log_level("ERROR")
    serve(lambda request, _: _answer(*request))


def _answer(
    path: Path, scratch: Path, memory_bytes: int, channel_map: dict[str, str]
) -> dict[str, Any]:
    from ninehertz.eeg.reading.assembly import assemble
    from ninehertz.eeg.reading.files import stage
    from ninehertz.eeg.reading.formats import load
    from ninehertz.eeg.reading.side_tables import add_events, read_statements, table_for

    kind = "EEG"
    try:
        kind, staged, found = stage(path, scratch, max_unpacked_bytes=memory_bytes // 2)
        stated = read_statements(table_for("channels", (found, path), scratch), channel_map)
        loaded = load(kind, staged, stated, max_values=memory_bytes // 16)
        add_events(loaded, table_for("events", (found, path), scratch))
        recording = assemble(kind, loaded)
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
    main()
