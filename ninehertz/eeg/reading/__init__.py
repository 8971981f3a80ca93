"""EEG files are read in a child process, so that a crash, a hang or a huge file fails one read."""

import tempfile
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Self

from ninehertz._utils.child import (
    Child,
    ChildStoppedError,
    ChildTimeoutError,
    is_disk_fault,
)
from ninehertz.arguments import as_path
from ninehertz.eeg.channel_map import as_channel_map
from ninehertz.eeg.reading import brainvision_text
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
        self._child = Child("mne.io.base", timeout_s=timeout_s, memory_bytes=memory_bytes)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._child.close()

    def read(
        self, source: Source, name: str = "", channel_map: Mapping[str, str] | None = None
    ) -> Recording:
        checked = as_channel_map(channel_map)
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
            recording = self._ask(path.absolute(), folder, checked)
        return replace(recording, channel_map=None if channel_map is None else checked)

    def _ask(self, path: Path, scratch: Path, channel_map: dict[str, str]) -> Recording:
        self._child.timeout_s = self.timeout_s
        try:
            return self._child.ask(partial(_read, path, scratch, self.memory_bytes, channel_map))
        except ChildTimeoutError:
            raise InputError(
                f"Reading the file took more than {self.timeout_s:g} s. "
                "It may be damaged; if it is very long, export a shorter part."
            ) from None
        except ChildStoppedError:
            raise InputError(
                "The reader crashed: the file is damaged, or needs more than "
                f"{self.memory_bytes / 1e9:g} GB of memory. Export it again, as EDF if you can."
            ) from None


def files_in_header(content: bytes) -> list[str]:
    """The data and marker files that a BrainVision header names."""
    return brainvision_text.named_files(brainvision_text.plain_text(content))


def _read(
    path: Path, scratch: Path, memory_bytes: int, channel_map: dict[str, str], _: bytes
) -> Recording:
    """In the child, which alone loads MNE."""
    import mne

    from ninehertz.eeg.reading.assembly import assemble
    from ninehertz.eeg.reading.files import stage
    from ninehertz.eeg.reading.formats import load
    from ninehertz.eeg.reading.side_tables import add_events, read_statements, table_for

    mne.set_log_level("ERROR")
    kind = "EEG"
    try:
        kind, staged, found = stage(path, scratch, max_unpacked_bytes=memory_bytes // 2)
        stated = read_statements(table_for("channels", (found, path), scratch), channel_map)
        loaded = load(kind, staged, stated, max_values=memory_bytes // 16)
        add_events(loaded, table_for("events", (found, path), scratch))
        return assemble(kind, loaded)
    except MemoryError:
        raise TooLargeError(
            f"Reading the file needs more than {memory_bytes / 1e9:g} GB of memory. "
            "Its header may be damaged; if it is very long, export a shorter part."
        ) from None
    except PermissionError:
        raise InputError("The file's permissions do not allow reading it.") from None
    except Exception as error:
        if isinstance(error, InputError) or is_disk_fault(error):
            raise
        # The library's own words can quote the header, and so the patient's name.
        raise InputError(
            f"The {kind} file is damaged, cut short or of a kind that cannot be read "
            f"({type(error).__name__}). Export it again, as EDF if you can."
        ) from None


def read_recording(
    source: Source,
    name: str = "",
    *,
    channel_map: Mapping[str, str] | None = None,
    timeout_s: float = TIMEOUT_S,
    memory_bytes: int = MEMORY_BYTES,
) -> Recording:
    """Read an EEG file of any supported format, which is recognised by content.

    Parameters
    ----------
    source
        The path or bytes of a file, or of a zip of one recording's files.
    name
        The file's name. It only improves the message for a file that is half of a recording.
    channel_map
        What some or all of the channels are, such as {"EXG1": "eog"}; see `as_channel_map`. It
        overrules the file and any BIDS channels.tsv, and in `score` the model's own map.
    timeout_s
        The longest that reading may take. Exceeding this or `memory_bytes` raises InputError.
    memory_bytes
        The most memory that the reading process may use, on Linux.

    Returns
    -------
    Recording

    Examples
    --------
    >>> eeg.read_recording("cohort/simulated-001.edf").channels[:3]
    ('Fp1', 'Fp2', 'F7')
    """
    source = source if isinstance(source, bytes) else as_path(source)
    with Reader(timeout_s=timeout_s, memory_bytes=memory_bytes) as reader:
        recording = reader.read(source, name, channel_map)
    again = partial(read_recording, source, name, timeout_s=timeout_s, memory_bytes=memory_bytes)
    object.__setattr__(recording, "_read_again", again)
    return recording
