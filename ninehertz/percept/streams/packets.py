"""Where a channel's packets belong in time, and so where some were lost."""

import re
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from ninehertz._utils.arrays import Floats, Ints
from ninehertz.percept.fields import Node
from ninehertz.percept.records import LossCheck

TICK_MS = 50
TICK_WRAP_MS = 65_536 * TICK_MS
# A packet may overtake its neighbours. Ticks that go back further are not to be trusted.
_MAX_OVERTAKING_MS = 5000
_MAX_LOST_S = 3600
# Where amplitude packets take their turn, at most half of the numbers follow one another.
_UNSHARED_SHARE = 0.75
_MAX_UV = 1e9


@dataclass(frozen=True, eq=False)
class Placed:
    """Unbroken runs of samples in µV, each with the position of its first among `n_places`.

    `first_tick_ms` is the implant's tick at place 0. `n_clashes` counts packets that claim a
    place already taken. Each follows a gap of one sample, as it may not continue the one before.
    """

    runs: list[tuple[int, Floats]]
    n_places: int
    check: LossCheck | None
    first_tick_ms: float | None = None
    n_clashes: int = 0

    def gaps(self) -> list[tuple[int, int]]:
        """The start and stop of each stretch that has no samples."""
        stops = [0, *(start + len(run) for start, run in self.runs)]
        starts = [*(start for start, _ in self.runs), self.n_places]
        return [(stop, start) for stop, start in zip(stops, starts, strict=True) if start > stop]

    def filled(self) -> Floats:
        """One array, with NaN in the gaps."""
        lfp_uv = np.full(self.n_places, np.nan)
        for start, run in self.runs:
            lfp_uv[start : start + len(run)] = run
        return lfp_uv


def place_samples(entry: Node, lfp_uv: Floats, rate_hz: int, *, shared_numbers: bool) -> Placed:
    """By ticks, or else by sequence numbers, or else end to end with no `check`."""
    sizes, numbers = (_integers(entry.get(key)) for key in ("GlobalPacketSizes", "GlobalSequences"))
    ticks_ms = _integers(entry.get("TicksInMses") or entry.get("TicksInMs"))
    placed = None
    if len(sizes) and sizes.sum() == len(lfp_uv):
        if len(ticks_ms) == len(sizes):
            placed = _by_ticks(lfp_uv, sizes, ticks_ms, rate_hz)
        if placed is None and len(numbers) == len(sizes):
            placed = _by_numbers(lfp_uv, sizes, numbers, shared_numbers)
    if placed is None or placed.n_places - len(lfp_uv) > _MAX_LOST_S * rate_hz:
        return Placed(_valid_runs(0, lfp_uv), len(lfp_uv), None)
    return placed


def unwrapped_ms(ticks_ms: Ints | Floats) -> Floats:
    """The implant's ticks start again from zero about every 55 minutes."""
    return np.unwrap(ticks_ms.astype(float), period=TICK_WRAP_MS)


def _by_ticks(lfp_uv: Floats, sizes: Ints, ticks: Ints, rate_hz: int) -> Placed | None:
    """A tick dates a packet's last sample. Packets that share a tick count as one."""
    ticks_ms = unwrapped_ms(ticks)
    steps_ms = np.diff(ticks_ms)
    if len(steps_ms) and (steps_ms.min() < -_MAX_OVERTAKING_MS or not steps_ms.any()):
        return None
    if (steps_ms < 0).any():
        order, packets = np.argsort(ticks_ms, kind="stable"), np.split(lfp_uv, np.cumsum(sizes))
        lfp_uv = np.concatenate([packets[index] for index in order])
        sizes, ticks_ms = sizes[order], ticks_ms[order]
    last_of_tick = np.append(np.diff(ticks_ms) > 0, True)
    stops, ticks_ms = np.cumsum(sizes)[last_of_tick], ticks_ms[last_of_tick]
    # When the first sample was taken, if nothing had been lost up to each packet.
    origin_ms = ticks_ms - 1000 * (stops - 1) / rate_hz
    late_ms, slack_ms = np.diff(origin_ms), TICK_MS + 1000 / rate_hz
    broken = np.abs(late_ms) > slack_ms
    # Measured from the first packet, so that the rounding of ticks does not add up over gaps.
    lost = np.round((origin_ms[1:] - origin_ms[0]) * rate_hz / 1000).astype(np.int64)
    runs, n_places = _spread(lfp_uv, stops[:-1][broken], lost[broken])
    return Placed(runs, n_places, "ticks", float(origin_ms[0]), int((late_ms < -slack_ms).sum()))


def _by_numbers(lfp_uv: Floats, sizes: Ints, numbers: Ints, shared: bool) -> Placed | None:
    """A lost packet is taken to be of the usual size."""
    wrap = 256 if numbers.max() < 256 else 65_536
    steps = np.diff(numbers) % wrap
    if shared and (steps == 1).sum() < _UNSHARED_SHARE * len(steps):
        return None
    clashes, broken = (steps == 0) | (steps > wrap // 2), steps != 1
    n_lost = np.cumsum(np.where(clashes, 0, steps - 1))
    lost = np.round(n_lost * sizes.mean()).astype(np.int64)
    runs, n_places = _spread(lfp_uv, np.cumsum(sizes)[:-1][broken], lost[broken])
    return Placed(runs, n_places, "sequences", None, int(clashes.sum()))


def _spread(lfp_uv: Floats, cuts: Ints, lost: Ints) -> tuple[list[tuple[int, Floats]], int]:
    """`lost` has the samples missing in all up to each cut. Every cut leaves one out at least."""
    runs, shift = [], -1
    parts = pairwise([0, *cuts.tolist(), len(lfp_uv)])
    for (start, stop), missing in zip(parts, [0, *lost.tolist()], strict=True):
        shift = max(missing, shift + 1)
        runs += _valid_runs(start + shift, lfp_uv[start:stop])
    return runs, len(lfp_uv) + shift


def _valid_runs(first: int, lfp_uv: Floats) -> list[tuple[int, Floats]]:
    valid = np.concatenate([[False], (lfp_uv > -_MAX_UV) & (lfp_uv < _MAX_UV), [False]])
    edges = np.flatnonzero(valid[1:] != valid[:-1]).reshape(-1, 2).tolist()
    return [(first + start, lfp_uv[start:stop]) for start, stop in edges]


def _integers(value: Any) -> Ints:
    return np.array(re.findall(r"(\d{1,12})(?:\.0*)?", str(value)), np.int64)
