"""From a file's signals to a Recording: units settled, dead channels and dead time left out."""

import hashlib
import math
from itertools import pairwise
from typing import cast

import numpy as np

from ninehertz._utils.arrays import Mask, median_in_place
from ninehertz.eeg.channel_map import label_key
from ninehertz.eeg.channels import has_position
from ninehertz.eeg.reading.loaded import FileNote, FileSignal, Loaded, marks_a_cut
from ninehertz.eeg.recording import (
    AuxKind,
    Event,
    Recording,
    Samples,
    SignalBreak,
    event_label,
)
from ninehertz.errors import InputError

_TYPICAL_UV = 15.0
_PLAUSIBLE_UV = (0.5, 120.0)
_UNITS_UV = {"volts": 1e6, "millivolts": 1e3, "microvolts": 1.0, "nanovolts": 1e-3}
_MAX_MISSING = 0.1


def assemble(kind: str, loaded: Loaded) -> Recording:
    rate_hz, warnings, doubts = loaded.rate_hz, list(loaded.warnings), list(loaded.channel_warnings)
    if not 1 <= rate_hz <= 100_000:
        raise InputError(f"The header gives a sampling rate of {rate_hz:g} Hz, which is not EEG's.")
    eeg = _first_of_each([s for s in loaded.signals if s.channel.kind == "eeg"], doubts)
    flat = [signal.channel.name for signal in eeg if _is_flat(signal.samples_uv)]
    eeg = [signal for signal in eeg if signal.channel.name not in flat]
    references = _references(eeg, doubts)
    warnings += doubts
    if not eeg:
        raise InputError("Every EEG channel is flat or empty.")
    if flat:
        warnings.append(f"Left out as flat or empty: {', '.join(flat)}.")
    aux = [s for s in loaded.signals if s.channel.kind in ("eog", "ecg", "ear")]
    aux = [signal for signal in aux if not _is_flat(signal.samples_uv)]
    _settle_units(eeg, aux, warnings)
    channels = tuple(signal.channel.name for signal in eeg)
    if bad := [name for name in channels if name in loaded.bad_channels]:
        warnings.append(f"These channels are marked as bad; they are kept: {', '.join(bad)}.")
    guessed = [signal.channel.name for signal in eeg if signal.channel.unsure]
    if not any(map(has_position, channels)):
        warnings.append(
            "The channels are not single sites of the 10-20 system, so only a model trained on "
            "the same names can score them."
        )
    elif guessed:
        warnings.append(
            f"{len(guessed)} channels from {guessed[0]} to {guessed[-1]} are not sites of the "
            "10-20 system. They are taken as EEG, under their own names."
        )
    rows = _stacked([signal.samples_uv for signal in eeg + aux])
    segments, gaps = _continuous_stretches(rows[: len(eeg)], loaded, warnings)
    for row in rows:
        row[~np.isfinite(row)] = 0
    labels = " ".join(sorted(map(label_key, loaded.labels)))
    return Recording(
        channels=channels,
        rate_hz=rate_hz,
        eeg_uv=rows[: len(eeg)],
        aux_kinds=tuple(cast(AuxKind, signal.channel.kind) for signal in aux),
        aux_uv=rows[len(eeg) :],
        segments=segments,
        events=_events(loaded, rows.shape[1]),
        gaps=gaps,
        flat_channels=tuple(flat),
        other_channels=tuple(loaded.other_labels),
        warnings=tuple(warnings),
        format=kind,
        simulated=loaded.simulated,
        started_at=loaded.started_at,
        epoch_zeros=loaded.epochs.zeros if loaded.epochs else (),
        bad_channels=tuple(bad),
        channel_warnings=tuple(doubts),
        references=references,
        labels_digest=hashlib.sha256(labels.encode()).hexdigest()[:16],
    )


def _stacked(rows: list[Samples]) -> Samples:
    """Without a copy if they are the first rows of the array that they were read into."""
    block = rows[0].base
    if isinstance(block, np.ndarray) and block.ndim == 2 and len(block) >= len(rows):
        pairs = zip(rows, block, strict=False)
        if all(row.__array_interface__ == own.__array_interface__ for row, own in pairs):
            return block[: len(rows)]
    return np.stack(rows)


def _first_of_each(signals: list[FileSignal], warnings: list[str]) -> list[FileSignal]:
    first: dict[str, FileSignal] = {}
    for signal in signals:
        if first.setdefault(signal.channel.name, signal) is not signal:
            warnings.append(f"{signal.channel.name} appears more than once; the first is used.")
    return list(first.values())


def _references(eeg: list[FileSignal], warnings: list[str]) -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    for signal in eeg:
        if signal.channel.reference:
            found.setdefault(signal.channel.reference, []).append(signal.channel.name)
    if len(found) > 1:
        warnings.append(
            f"The channels are measured against different references: {', '.join(found)}. They "
            "compare only with recordings that were made in the same way."
        )
    return found


def _finite(row: Samples) -> Samples:
    """A copy, without the missing samples."""
    return row.copy() if (kept := np.isfinite(row)).all() else row[kept]


def _is_flat(row: Samples) -> bool:
    """Mostly missing, or stuck at one value for nine tenths of the time."""
    finite = _finite(row)
    if len(finite) < (1 - _MAX_MISSING) * len(row):
        return True
    if np.count_nonzero(finite[1:] != finite[:-1]) > len(finite) / 5:
        return False  # Each sample of the other tenth could make only two changes.
    return bool(np.count_nonzero(finite == median_in_place(finite)) / len(finite) > 0.9)


def _amplitude(signals: list[FileSignal]) -> float:
    """The typical distance from a channel's DC offset."""
    rows = (_finite(signal.samples_uv) for signal in signals)
    distances = (np.abs(row - median_in_place(row)) for row in rows)
    return float(np.median([median_in_place(distance[distance > 0]) for distance in distances]))


def _settle_units(eeg: list[FileSignal], aux: list[FileSignal], warnings: list[str]) -> None:
    if unnamed := [signal for signal in eeg if not signal.unit_known]:
        amplitude = _amplitude(unnamed)
        unit = min(_UNITS_UV, key=lambda u: abs(np.log(amplitude * _UNITS_UV[u] / _TYPICAL_UV)))
        for signal in eeg + aux:
            if not signal.unit_known:
                signal.samples_uv *= _UNITS_UV[unit]
        warnings.append(
            f"The file gives no known unit for {len(unnamed)} EEG channels. "
            f"From their amplitude, {unit} are assumed."
        )
    amplitude_uv = _amplitude(eeg)
    if not _PLAUSIBLE_UV[0] <= amplitude_uv <= _PLAUSIBLE_UV[1]:
        warnings.append(
            f"The typical amplitude is {amplitude_uv:.3g} µV, where scalp EEG has 5 to 50 µV. "
            "The file's scale may be wrong."
        )


def _runs(mask: Mask) -> list[tuple[int, int]]:
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return [(int(start), int(stop)) for start, stop in edges.reshape(-1, 2)]


def _continuous_stretches(
    eeg_uv: Samples, loaded: Loaded, warnings: list[str]
) -> tuple[tuple[tuple[int, int], ...], tuple[SignalBreak, ...]]:
    rate_hz, n_times = loaded.rate_hz, eeg_uv.shape[1]
    dead, still = np.zeros(n_times, bool), np.ones(n_times - 1, bool)
    for row in eeg_uv:
        dead |= ~np.isfinite(row)
        still &= row[1:] == row[:-1]
    gaps = [SignalBreak(*gap) for gap in loaded.gaps_s]
    gaps += [SignalBreak(start / rate_hz, (stop - start) / rate_hz) for start, stop in _runs(dead)]
    marked_bad = np.zeros(n_times, bool)
    epoch_starts = range(0, n_times, loaded.epochs.length if loaded.epochs else n_times)
    if loaded.epochs:
        warnings.append(
            f"The file holds {loaded.epochs.number} epochs of {loaded.epochs.length / rate_hz:.3g} "
            "s. No filter or window spans two of them."
        )
    for onset_s, duration_s, text in loaded.notes + loaded.listed_notes:
        start = max(round(onset_s * rate_hz), 0)
        if marks_a_cut(text):
            # EEGLAB puts a cut halfway between two samples; the later one starts the new piece.
            cut = math.floor(onset_s * rate_hz + 0.51)
            known = any(abs(gap.at_s * rate_hz - cut) < 1.5 for gap in gaps)
            if 1 < cut < n_times and not known and cut not in epoch_starts:
                gaps.append(SignalBreak(cut / rate_hz, None))
        elif text.casefold().startswith("bad") and math.isfinite(duration_s):
            marked_bad[start : max(round((onset_s + duration_s) * rate_hz), 0)] = True
    if gaps:
        warnings.append(
            f"The signal has {len(gaps)} gap{'s' if len(gaps) > 1 else ''}, the first at "
            f"{min(gap.at_s for gap in gaps):.1f} s. No filter or window spans a gap."
        )
    if marked_bad.any():
        warnings.append(f"{marked_bad.sum() / rate_hz:.1f} s are marked as bad, and are not used.")
    # Recorders fill a reset, or the end of the last record, with one repeated sample.
    held = np.zeros(n_times, bool)
    for start, stop in _runs(still):
        held[start : stop + 1] |= stop - start >= rate_hz / 4
    if held.any():
        warnings.append(
            f"For {held.sum() / rate_hz:.1f} s no channel moves; that time is not used."
        )
    cuts = sorted({round(gap.at_s * rate_hz) for gap in gaps} | set(epoch_starts))
    segments = [
        piece
        for start, stop in _runs(~(dead | marked_bad | held))
        for piece in pairwise([start, *(cut for cut in cuts if start < cut < stop), stop])
    ]
    return tuple(segments), tuple(sorted(gaps, key=lambda gap: gap.at_s))


def _events(loaded: Loaded, n_times: int) -> tuple[Event, ...]:
    def of(notes: list[FileNote]) -> set[Event]:
        return {
            Event(round(onset_s * loaded.rate_hz), event_label(text))
            for onset_s, _, text in notes
            if not marks_a_cut(text)
        }

    events, listed = of(loaded.notes), of(loaded.listed_notes)
    for signal in loaded.signals:
        if signal.channel.kind == "trigger" and not loaded.epochs:
            # Above 16 bits, BioSemi's status channel holds the amplifier's state.
            codes = np.nan_to_num(signal.samples_uv).round().astype(np.int64) & 0xFFFF
            onsets = np.flatnonzero((codes[1:] != codes[:-1]) & (codes[1:] != 0)) + 1
            events |= {Event(int(onset), str(codes[onset])) for onset in onsets}
    # The file often has the table's events too, a sample apart, and no trial may count twice.
    labels = {event.label for event in listed}
    events = {event for event in events if event.label not in labels} | listed
    return tuple(sorted(event for event in events if 0 <= event.sample < n_times))
