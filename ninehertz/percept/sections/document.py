"""An export's JSON, parsed no further than it is read.

Nearly all of a large export is signal. Parsed at once, each number would be a Python object.
"""

import json
from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import chain
from typing import Any

import msgspec
import numpy as np

from ninehertz._utils.arrays import Floats
from ninehertz._utils.text import blocks
from ninehertz.errors import InputError

# The sections that hold streams, the parts of the last of them, and a stream's long array.
_STREAM_SECTIONS = (
    *("BrainSenseTimeDomain", "IndefiniteStreaming", "LfpMontageTimeDomain"),
    *("SenseChannelTests", "CalibrationTests", "BrainSenseSurveysTimeDomain"),
)
_STREAM_PARTS = ("ElectrodeSurvey", "ElectrodeIdentifier")
SIGNALS = ("TimeDomainData", "TimeDomainDatainMicroVolts")
# An object takes 70 bytes of memory or more, and `{},` is three. An export's take 40 or more.
_MIN_BYTES_PER_CONTAINER = 16
_HARMLESS_CONTAINERS = 100_000
_Unparsed = dict[str, msgspec.Raw]
_OBJECT = msgspec.json.Decoder(_Unparsed)
_LIST_OF_ONE = msgspec.json.Decoder(tuple[_Unparsed])
_STREAMS = msgspec.json.Decoder(list[_Unparsed] | _Unparsed)


class LoggedSample(msgspec.Struct, rename="pascal", gc=False):
    """Its values are as written. So many dicts would take twice as long to make and to read."""

    date_time: Any
    lfp: Any = msgspec.field(name="LFP")
    amplitude_in_milli_amps: Any = None
    date_time_block_id: Any = None
    date_time_offset_in_seconds: Any = None


_TIMELINE = msgspec.json.Decoder(dict[str, dict[str, list[LoggedSample]]])


def read_document(source: memoryview) -> Mapping[str, Any]:
    """The object in this UTF-8, alone or as the only item of a list. Empty for any other JSON.

    Its values are those that the json module gives, but that a stream's signal may be a LongArray,
    and a sample of the timeline a LoggedSample.
    """
    try:
        (sections,) = _LIST_OF_ONE.decode(source) if _is_list(source) else [_OBJECT.decode(source)]
    except ValueError:
        _check_density(source)
        whole = _parse(source)
        whole = whole[0] if isinstance(whole, list) and len(whole) == 1 else whole
        return whole if isinstance(whole, dict) else {}
    return _Sections(sections)


class LongArray:
    """A JSON list that is parsed when numpy asks for it, a block at a time."""

    def __init__(self, source: memoryview) -> None:
        self._source = source

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Floats:
        inside = self._source[1:-1]
        if any(b"[" in block or b"{" in block or b'"' in block for block in blocks(inside)):
            return np.array(_parse(self._source), float)
        lists = (_parse(memoryview(b"[%b]" % items)) for items in _whole_items(inside))
        return np.fromiter(chain.from_iterable(lists), float)


class _Sections(Mapping[str, Any]):
    """Each section is parsed when it is first asked for."""

    def __init__(self, unparsed: _Unparsed) -> None:
        self._unparsed = unparsed
        self._parsed: dict[str, Any] = {}

    def __getitem__(self, name: str) -> Any:
        if name not in self._parsed:
            source = memoryview(self._unparsed[name])
            _check_density(source)
            self._parsed[name] = _section(name, source)
        return self._parsed[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._unparsed)

    def __len__(self) -> int:
        return len(self._unparsed)


def _section(name: str, source: memoryview) -> Any:
    if name == "DiagnosticData":
        return _diagnostics(source)
    return _streams(source) if name in _STREAM_SECTIONS else _parse(source)


def _diagnostics(source: memoryview) -> Any:
    try:
        return {
            name: _TIMELINE.decode(raw) if name == "LFPTrendLogs" else _parse(memoryview(raw))
            for name, raw in _OBJECT.decode(source).items()
        }
    except ValueError:
        return _parse(source)


def _streams(source: memoryview) -> Any:
    try:
        found = _STREAMS.decode(source)
    except ValueError:
        return _parse(source)
    return list(map(_stream, found)) if isinstance(found, list) else _stream(found)


def _stream(unparsed: _Unparsed) -> dict[str, Any]:
    return {name: _stream_field(name, memoryview(raw)) for name, raw in unparsed.items()}


def _stream_field(name: str, source: memoryview) -> Any:
    if name in SIGNALS and _is_list(source):
        return LongArray(source)
    return _streams(source) if name in _STREAM_PARTS else _parse(source)


def _is_list(source: memoryview) -> bool:
    return bytes(source[:1]) == b"["


def _whole_items(source: memoryview) -> Iterator[bytes]:
    """Blocks of comma-separated numbers, cut between two of them."""
    rest = b""
    for block in blocks(source):
        items, _, rest = (rest + block).rpartition(b",")
        yield items
    yield rest


def _parse(source: memoryview) -> Any:
    with suppress(ValueError):
        return msgspec.json.decode(source)
    # The json module also reads NaN, 1e999 and half a surrogate pair, and says where damage is.
    try:
        return json.loads(str(source, "utf-8"))
    except ValueError as error:
        where = f" at line {error.lineno}" if isinstance(error, json.JSONDecodeError) else ""
        raise InputError(
            f"The JSON is damaged or cut short{where}. Copy or export the file again."
        ) from None


def _check_density(source: memoryview) -> None:
    codes = (np.frombuffer(block, np.uint8) for block in blocks(source))
    count = sum(np.count_nonzero((each == ord("{")) | (each == ord("["))) for each in codes)
    if count > max(_HARMLESS_CONTAINERS, len(source) / _MIN_BYTES_PER_CONTAINER):
        raise InputError(
            f"The JSON holds {count:,} objects and lists with next to nothing in them, which no "
            "export does. Check that it is the right file."
        )
