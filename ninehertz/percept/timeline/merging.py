"""One side's samples from all of a patient's exports, each sample once."""

import zlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from ninehertz._utils.arrays import Floats, Ints, Mask
from ninehertz.percept.clocks.dating import dated_exports, dated_samples
from ninehertz.percept.clocks.resets import misdated_visits
from ninehertz.percept.records import (
    MODES,
    SAMPLE_INTERVAL_S,
    Export,
    Hemisphere,
    Mode,
    Samples,
    Sensing,
    SensingSpan,
    Visit,
)
from ninehertz.percept.values import decode_values
from ninehertz.percept.visits import visit_order

# History entries are on the implant's clock, which can be hours from the tablet's.
CLOCKS_APART = timedelta(hours=6)


@dataclass(frozen=True, eq=False)
class Timeline:
    """Samples in time order.

    `time_s` is UTC and `lfp` is power in device units, NaN where censored or invalid.
    `setup` has shape (n, 3): codes for the device and the channel, and the frequency in Hz,
    each NaN where unknown. `modes` has a column for each of MODES. A sample is `misdated` if its
    export was dated by a wrong clock.
    """

    time_s: Ints
    raw: Floats
    lfp: Floats
    quality: Ints
    stim_ma: Floats
    setup: Floats
    modes: Mask
    misdated: Mask

    def __len__(self) -> int:
        return len(self.time_s)


def contested(time_s: Ints) -> Mask:
    """Samples where two recordings run at once: three in ten minutes, give or take a little.

    One close pair is not enough, as a change of group restarts the ten-minute cycle.
    """
    crowded = np.flatnonzero(time_s[2:] - time_s[:-2] < SAMPLE_INTERVAL_S + 10)
    found = np.zeros(len(time_s), bool)
    found[crowded] = found[crowded + 1] = found[crowded + 2] = True
    return found


def merge_timeline(exports: Iterable[Export], hemisphere: Hemisphere) -> Timeline:
    """Merge exports given in any order. Where copies of a sample differ, the earliest wins.

    A misdated export's copy wins over no other.
    """
    ordered = sorted(dated_exports(exports), key=lambda export: visit_order(export.visit))
    visits = [export.visit for export in ordered]
    wrong = {visit.digest for visit in misdated_visits(visits)}
    ordered.sort(key=lambda export: export.visit.digest in wrong)
    parts: list[_Part] = []
    for export in ordered:
        if len(export.samples[hemisphere]):
            part = _Part(export, hemisphere, visits)
            for earlier in parts:
                part.drop_copies_of(earlier)
            parts.append(part)

    def joined(arrays: list[np.ndarray], *shape: int, dtype: type = float) -> np.ndarray:
        return np.concatenate([np.empty((0, *shape), dtype), *arrays])

    time_s = joined([part.samples.time_s for part in parts], dtype=np.int64)
    kept = np.flatnonzero(joined([part.keep for part in parts], dtype=bool))
    order = kept[np.argsort(time_s[kept], kind="stable")]
    raw = joined([part.samples.raw for part in parts])[order]
    stim_ma = joined([part.samples.stim_ma for part in parts])[order]
    setup = joined([part.setup for part in parts], 3).take(order, axis=0)
    modes = joined([part.modes > 0 for part in parts], len(MODES), dtype=bool).take(order, axis=0)
    # A ganged side logs the other lead, so its samples must never be compared with its own.
    ganged = modes[:, MODES.index("ganged")]
    setup[ganged, 1] = -1 - np.nan_to_num(setup[ganged, 1])
    marks = [np.full(len(part.samples), part.digest in wrong) for part in parts]
    misdated = joined(marks, dtype=bool)[order]
    lfp, quality = decode_values(raw)
    return Timeline(time_s[order], raw, lfp, quality, stim_ma, setup, modes, misdated)


def span_sensing(
    span: SensingSpan, hemisphere: Hemisphere, visit: Visit, visits: Sequence[Visit]
) -> Sensing:
    """A span's settings; if its own file lacks the frequency, a neighbouring export's.

    The visit that ended the span found the settings, and the visit that began it left them.
    """
    if span.sensing.frequency_hz is not None:
        return span.sensing

    def at(other: Visit, time: datetime | None) -> bool:
        return time is not None and abs(other.time - time) <= CLOCKS_APART

    others = _same_device(visit, visits)
    neighbours = [other.initial_groups for other in others if at(other, span.before_visit)]
    neighbours += [other.final_groups for other in others[::-1] if at(other, span.after_visit)]
    for groups in neighbours:
        sensing = groups[span.group].sensing.get(hemisphere) if span.group in groups else None
        if sensing and sensing.frequency_hz is not None:
            return sensing
    return span.sensing


def span_modes(
    span: SensingSpan, hemisphere: Hemisphere, visit: Visit, visits: Sequence[Visit]
) -> tuple[Mode, ...] | None:
    """A span's modes; if its own file does not say, those that the visit before it left."""
    if span.modes is not None:
        return span.modes
    earlier = [other for other in _same_device(visit, visits) if other.time < span.before_visit]
    groups = max(earlier, key=visit_order).final_groups if earlier else {}
    return groups[span.group].modes.get(hemisphere) if span.group in groups else None


def setup_code(name: str | None) -> int | None:
    """The number that stands for a device or a channel in a timeline's `setup`."""
    return None if name is None else zlib.crc32(name.encode())


def _same_device(visit: Visit, visits: Sequence[Visit]) -> list[Visit]:
    return [
        other
        for other in visits
        if other.digest != visit.digest
        and len({other.identity.serial, visit.identity.serial} - {None}) <= 1
    ]


class _Part:
    """One export's samples while they are being merged."""

    def __init__(self, export: Export, hemisphere: Hemisphere, visits: Sequence[Visit]) -> None:
        visit = export.visit
        self.samples = dated_samples(export, hemisphere)
        self.digest = visit.digest
        self.serial = visit.identity.serial
        self.keep = np.ones(len(self.samples), bool)
        settings = [span_sensing(s, hemisphere, visit, visits) for s in visit.spans[hemisphere]]
        device = setup_code(self.serial)
        setups = [(device, setup_code(each.channel), each.frequency_hz) for each in settings]
        modes = [span_modes(span, hemisphere, visit, visits) for span in visit.spans[hemisphere]]
        is_on = [[np.nan if own is None else mode in own for mode in MODES] for own in modes]
        self.modes = np.array(is_on, np.float64).take(self.samples.span, axis=0)
        self.setup = np.array(setups, np.float64).take(self.samples.span, axis=0)
        self.extent = visit.extents[hemisphere]

    def drop_copies_of(self, earlier: "_Part") -> None:
        if self.serial and earlier.serial and self.serial != earlier.serial:
            return
        same_device = self.serial is not None and self.serial == earlier.serial
        mine, theirs = self.samples, earlier.samples
        if self.extent.counters and earlier.extent.counters:
            if self.extent.may_share_counters(earlier.extent):
                _, at, there = np.intersect1d(mine.counter, theirs.counter, return_indices=True)
                same = same_device | _same_value(mine.raw[at], theirs.raw[there])
                self._drop(at[same], earlier, there[same])
            if same_device:
                return
        self._drop_by_time(earlier, same_device)

    def _drop_by_time(self, earlier: "_Part", same_device: bool) -> None:
        mine, theirs = self.samples, earlier.samples
        reach_s = SAMPLE_INTERVAL_S // 2
        if not _overlap(mine, theirs, reach_s):
            return
        there = np.searchsorted((theirs.time_s[1:] + theirs.time_s[:-1]) / 2, mine.time_s)
        apart_s = np.abs(mine.time_s - theirs.time_s[there])
        # No device records twice in five minutes, so a near time with the same value is a copy.
        same = (apart_s < reach_s) & _same_value(mine.raw, theirs.raw[there])
        same |= same_device & (apart_s == 0)
        self._drop(np.flatnonzero(same), earlier, there[same])

    def _drop(self, at: Ints, earlier: "_Part", there: Ints) -> None:
        self.keep[at] = False
        for theirs, mine in ((earlier.setup, self.setup), (earlier.modes, self.modes)):
            theirs[there] = np.where(np.isnan(theirs[there]), mine[at], theirs[there])


def _overlap(first: Samples, second: Samples, reach_s: int) -> bool:
    start_s = max(first.time_s[0], second.time_s[0])
    return bool(start_s <= min(first.time_s[-1], second.time_s[-1]) + reach_s)


def _same_value(first: Floats, second: Floats) -> np.ndarray:
    return (first == second) | (np.isnan(first) & np.isnan(second))


def needed_from(visits: Sequence[Visit], side: Hemisphere, from_s: float) -> set[str]:
    """Digests of the visits whose samples decide this side's merged timeline from `from_s` on."""
    extents = {visit.digest: visit.extents[side] for visit in visits if side in visit.extents}
    within = [each for each in extents.values() if each.last_s >= from_s - SAMPLE_INTERVAL_S]
    # A copy is known by its counter, even if a reset clock has dated it months apart.
    return {
        digest
        for digest, extent in extents.items()
        if any(extent is other or extent.may_share_counters(other) for other in within)
    }


def changed_from_s(old: Sequence[Visit], new: Sequence[Visit], side: Hemisphere) -> int | None:
    """A time before which adding `new` cannot alter the timeline; None if it cannot at all."""
    if not new:
        return None
    since = min(visit.time for visit in new) - CLOCKS_APART
    added = [visit.extents[side] for visit in new if side in visit.extents]

    def touched(visit: Visit) -> bool:
        """A new export can win over this one's copies, or supply settings that it lacks."""
        latest = max([visit.time, *(span.before_visit for span in visit.spans[side])])
        return latest >= since or any(map(visit.extents[side].may_share_counters, added))

    added += [visit.extents[side] for visit in old if side in visit.extents and touched(visit)]
    return min((extent.first_s - SAMPLE_INTERVAL_S for extent in added), default=None)


def previous_sample_s(visits: Sequence[Visit], side: Hemisphere, time_s: int) -> int:
    """The end of the last export to begin before `time_s`, or `time_s` if that is earlier."""
    extents = [visit.extents[side] for visit in visits if side in visit.extents]
    return min(max((e.last_s for e in extents if e.first_s < time_s), default=time_s), time_s)
