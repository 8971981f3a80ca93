"""What MNE passes over in EDF and BDF files: units, each signal's rate, and record timestamps."""

import re
import shutil
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ninehertz._utils.text import decode_text
from ninehertz.errors import InputError

_RECORD_LENGTH = slice(244, 252)
# Among the signals' fields: the physical minimum and maximum, then the digital ones.
_LIMITS = (104, 112, 120, 128)
_ANNOTATION = re.compile(rb"([+-]\d+(?:[.,]\d*)?)(?:\x15(\d+(?:[.,]\d*)?))?\x14([^\0]*)")


@dataclass(frozen=True)
class Header:
    labels: list[str]
    units: list[str]
    has_range: list[bool]
    samples_per_record: list[int]
    record_s: float
    stated_records: int
    whole_records: int
    sample_bytes: int
    discontinuous: bool
    recording_field: str

    @property
    def annotation_signals(self) -> list[int]:
        return [i for i, label in enumerate(self.labels) if label[1:] == "DF Annotations"]


@dataclass(frozen=True)
class Timing:
    """Times count recorded seconds, as the samples do. Notes are (onset, duration, text)."""

    gaps_s: list[tuple[float, float | None]]
    notes: list[tuple[float, float, str]]


def has_sound_sizes(head: bytes) -> bool:
    """Whether the header's stated length fits its count of signals, which no other file's does."""
    length, count = _text(head[184:192]), _text(head[252:256])
    return length.isdecimal() and count.isdecimal() and int(length) == 256 * (int(count) + 1)


def copy_if_mended(path: Path, copy: Path) -> bool:
    """MNE fails on a decimal comma in the record length, and on any limit that is no number."""
    with path.open("rb") as stream:
        fixed = stream.read(256)
        count = int(text) if (text := _text(fixed[252:256])).isdecimal() else 0
        original = fixed + stream.read(256 * count)
    head = bytearray(original)
    head[_RECORD_LENGTH] = head[_RECORD_LENGTH].replace(b",", b".")
    for index in range(count if len(head) == 256 * (count + 1) else 0):
        starts = [256 + offset * count + 8 * index for offset in _LIMITS]
        if not np.isfinite([_limit(_text(original[at : at + 8])) for at in starts]).all():
            for at in starts:
                head[at : at + 8] = b"0".ljust(8)
    if head != original:
        shutil.copyfile(path, copy)
        with copy.open("r+b") as mended:
            mended.write(head)
    return head != original


def _limit(text: str) -> float:
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return np.nan


def read_header(path: Path) -> Header:
    with path.open("rb") as stream:
        fixed = stream.read(256)
        try:
            count = int(_text(fixed[252:256]))
            signals = stream.read(256 * max(count, 0))
            if len(signals) < 256 * count:
                raise InputError("The file ends inside its header. Copy it again.")

            def column(offset: int, width: int) -> list[str]:
                start = offset * count
                return [_text(signals[start + i * width :][:width]) for i in range(count)]

            samples = [int(text) for text in column(216, 8)]
            stated_records, record_s = (
                int(_text(fixed[236:244])),
                float(_text(fixed[_RECORD_LENGTH])),
            )
        except InputError:
            raise
        except ValueError:
            raise InputError(
                "The header is damaged: its counts of signals, records and samples are not all "
                "numbers. Export the file again."
            ) from None
    sample_bytes = 3 if fixed[0] == 0xFF else 2
    data_bytes = path.stat().st_size - 256 * (count + 1)
    limits = zip(*(map(_limit, column(offset, 8)) for offset in _LIMITS), strict=True)
    return Header(
        labels=column(0, 16),
        units=column(96, 8),
        has_range=[low != high and least != most for low, high, least, most in limits],
        samples_per_record=samples,
        record_s=record_s,
        stated_records=stated_records,
        whole_records=data_bytes // max(sum(samples) * sample_bytes, 1),
        sample_bytes=sample_bytes,
        discontinuous=fixed[195:197] == b"+D",
        recording_field=_text(fixed[88:168]),
    )


def read_timing(path: Path, header: Header, rate_hz: float) -> Timing:
    """Each record starts with its own time. Those, not the EDF+D flag, show the gaps."""
    if not header.annotation_signals:
        return Timing([], [])
    edges = np.cumsum([0, *header.samples_per_record]) * header.sample_bytes
    shape = (header.whole_records, int(edges[-1]))
    records = np.memmap(path, np.uint8, "r", 256 * (len(header.labels) + 1), shape)
    starts_s: list[float] = []
    notes = []
    for record in np.asarray(records):
        blocks = [record[edges[i] : edges[i + 1]].tobytes() for i in header.annotation_signals]
        found = _ANNOTATION.findall(b"\0".join(blocks))
        if found and found[0][2][:1] in (b"\x14", b""):
            starts_s.append(_seconds(found[0][0]))
        elif header.discontinuous:
            raise InputError("The file is marked as having gaps, but a record has no timestamp.")
        else:
            starts_s.append(starts_s[-1] + header.record_s if starts_s else 0.0)
        for onset, duration, texts in found:
            notes += [
                (_seconds(onset), _seconds(duration), decode_text(text))
                for text in texts.split(b"\x14")
                if text
            ]
    if not header.discontinuous and len(set(starts_s)) == 1:
        # Marked continuous, by a writer that stamps every record alike.
        starts_s = [start_s + i * header.record_s for i, start_s in enumerate(starts_s)]
    missing_s = np.diff(starts_s) - header.record_s
    gaps: list[tuple[float, float | None]] = [
        (float((i + 1) * header.record_s), float(missing_s[i]) if missing_s[i] > 0 else None)
        for i in np.flatnonzero(np.abs(missing_s) > 1 / rate_hz)
    ]
    placed = []
    starts = np.array(starts_s)
    for onset_s, duration_s, text in notes:
        index = max(int(np.searchsorted(starts, onset_s, side="right")) - 1, 0)
        into_record_s = onset_s - starts_s[index]
        if into_record_s < header.record_s + 1 / rate_hz:
            placed.append((index * header.record_s + into_record_s, duration_s, text))
    return Timing(gaps, placed)


def _seconds(field: bytes) -> float:
    return float(field.replace(b",", b".") or 0)


def _text(field: bytes) -> str:
    return field.strip().decode("latin-1").partition("\0")[0].strip()
