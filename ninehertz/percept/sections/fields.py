"""Tolerant access to an export's JSON.

Any section may be absent, anonymised, or reshaped by MATLAB, which turns one-item lists into
objects and the dots in keys into underscores.
"""

import math
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import UTC, datetime
from typing import Any

import numpy as np

from ninehertz._utils.arrays import Floats, Ints
from ninehertz.percept.records import NO_COUNTER, Hemisphere

Node = Mapping[str, Any]
PHASES = ("Final", "Initial")
_STAMP, _ZEROED = b"0000-00-00T00:00:00Z\n", bytes.maketrans(b"123456789", b"0" * 9)
_REDACTED = "\u2588"
_MISREAD = _REDACTED.encode().decode("cp1252")


def child(node: Any, *path: str) -> Node:
    """The object at `path`, or an empty one."""
    for key in path:
        node = node.get(key) if isinstance(node, Mapping) else None
        if isinstance(node, list) and len(node) == 1:
            node = node[0]
    return node if isinstance(node, Mapping) else {}


def objects(value: Any) -> list[Node]:
    """The objects in a list, or a lone object as a list. Empty ones are passed over."""
    values = value if isinstance(value, list) else [value]
    return [item for item in values if isinstance(item, dict) and item]


def text(value: Any) -> str | None:
    if isinstance(value, int) and not isinstance(value, bool):
        value = str(value)
    # A redaction that passed through a Windows code page has become question marks or mojibake.
    if not isinstance(value, str) or _REDACTED in value or _MISREAD in value:
        return None
    printable = "".join(filter(str.isprintable, value)).strip()[:200]
    return printable if printable.strip("?*\ufffd") else None


def enum(value: Any) -> str | None:
    """'GroupIdDef.GROUP_A' as 'GROUP_A', in upper case."""
    name = text(value)
    return re.sub(r"^\w+Def[._]", "", name).upper() or None if name else None


def hemisphere(value: Any) -> Hemisphere | None:
    sides: dict[str | None, Hemisphere] = {"LEFT": "left", "RIGHT": "right"}
    return sides.get(enum(value))


def channel(value: Any) -> str | None:
    """ZERO_AND_TWO and ZERO_TWO_LEFT are one channel, ZERO_TWO."""
    contacts = enum(value)
    return re.sub("_AND|_LEFT|_RIGHT", "", contacts) if contacts else None


def artefact(test: Node) -> bool | None:
    """Whether a signal test found artefact. The device has a name for each kind."""
    status = enum(test.get("ArtifactStatus")) or ""
    return "NOT_PRESENT" not in status if "PRESENT" in status else None


def number(value: Any) -> float | None:
    if isinstance(value, bool):
        return None
    try:
        result = float(value)
    except (TypeError, ValueError, OverflowError):
        return None
    return result if math.isfinite(result) else None


def numbers(nodes: Sequence[Node], name: str) -> Floats:
    """The `number` under this name in each node, or NaN."""
    return number_array([node.get(name) for node in nodes])


def number_array(values: Sequence[Any]) -> Floats:
    """Each value's `number`, or NaN."""
    if set(map(type, values)) <= {int, float}:
        with suppress(OverflowError):
            found = np.fromiter(values, np.float64, len(values))
            return np.where(np.isfinite(found), found, np.nan)
    return np.array([number(value) for value in values], np.float64)


def moment(value: Any) -> datetime | None:
    """An ISO 8601 time in UTC, which is also what a time without a zone is taken to be."""
    try:
        parsed = datetime.fromisoformat(value)
    except (TypeError, ValueError):
        return None
    if not 1900 <= parsed.year < 2200:
        return None
    return parsed.astimezone(UTC) if parsed.tzinfo else parsed.replace(tzinfo=UTC)


def moments_s(values: Sequence[Any]) -> Floats:
    """Each value's `moment` in seconds since 1970, or NaN."""
    with suppress(TypeError, ValueError):  # Nearly always, each is as the programmer writes it.
        written = "\n".join([*values, ""]).encode()
        if written.translate(_ZEROED) == _STAMP * len(values):
            stamps = np.frombuffer(written, f"S{len(_STAMP)}").astype(f"S{_STAMP.index(b'Z')}")
            found = stamps.astype("datetime64[s]").astype(np.float64)
            if np.all((found >= 0) & (found < 2**32)):
                return found
    return np.array([time.timestamp() if time else np.nan for time in map(moment, values)])


def block(stamp: Any) -> Any:
    """The block of a counter, or of an array of them."""
    return stamp >> 36


def offset(stamp: Any) -> Any:
    """The seconds of a counter, or of an array of them."""
    return stamp & (2**36 - 1)


def counter(node: Node, name: str = "DateTime") -> int:
    """The device's own stamp for a time. Stamps from different blocks never coincide."""
    return int(counters([node], name)[0])


def counters(nodes: Sequence[Node], name: str = "DateTime") -> Ints:
    return joined_counters(
        numbers(nodes, f"{name}BlockId"), numbers(nodes, f"{name}OffsetInSeconds")
    )


def joined_counters(block: Floats, offset_s: Floats) -> Ints:
    known = (block >= 0) & (block < 2**24) & (offset_s >= 0) & (offset_s < 2**36)
    stamps = np.full(len(block), NO_COUNTER, np.int64)
    stamps[known] = block[known].astype(np.int64) << 36 | offset_s[known].astype(np.int64)
    return stamps
