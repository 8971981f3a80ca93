"""From a file's signals to a Recording: units settled, dead channels and dead time left out."""

import re
from itertools import pairwise
from typing import cast

import numpy as np

from ninehertz._utils.arrays import Mask
from ninehertz.eeg.channels import has_position
from ninehertz.eeg.reading.formats import FileSignal, Loaded
from ninehertz.eeg.recording import AuxKind, Event, Recording, Samples, SignalBreak, event_label
from ninehertz.errors import InputError

_TYPICAL_UV = 15.0
_PLAUSIBLE_UV = (0.5, 120.0)
_UNITS_UV = {"volts": 1e6, "millivolts": 1e3, "microvolts": 1.0, "nanovolts": 1e-3}
_JOIN = re.compile(r"(bad |edge )?boundary$|new segment/", re.IGNORECASE)
_MAX_MISSING = 0.1


def assemble(kind: str, loaded: Loaded) -> Recording:
    rate_hz, warnings = loaded.rate_hz, list(loaded.warnings)
    if not 1 <= rate_hz <= 100_000:
        raise InputError(f"The header gives a sampling rate of {rate_hz:g} Hz, which is not EEG's.")
    eeg = _first_of_each([s for s in loaded.signals if s.channel.kind == "eeg"], warnings)
    flat = [signal.channel.name for signal in eeg if _is_flat(signal.samples_uv)]
    eeg = [signal for signal in eeg if signal.channel.name not in flat]
    if not eeg:
        raise InputError("Every EEG channel is flat or empty.")
    if flat:
        warnings.append(f"Left out as flat or empty: {', '.join(flat)}.")
    aux = [s for s in loaded.signals if s.channel.kind in ("eog", "ecg", "ear")]
    aux = [signal for signal in aux if not _is_flat(signal.samples_uv)]
    _settle_units(eeg, aux, warnings)
    channels = tuple(signal.channel.name for signal in eeg)
    if not any(map(has_position, channels)):
        warnings.append(
            "The channels are not single sites of the 10-20 system, so only a model trained on "
            "the same names can score them."
        )
    rows = np.stack([signal.samples_uv for signal in eeg + aux])
    segments, gaps = _continuous_stretches(rows[: len(eeg)], loaded, warnings)
    np.nan_to_num(rows, copy=False, posinf=0, neginf=0)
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
    )


def _first_of_each(signals: list[FileSignal], warnings: list[str]) -> list[FileSignal]:
    first: dict[str, FileSignal] = {}
    for signal in signals:
        if first.setdefault(signal.channel.name, signal) is not signal:
            warnings.append(f"{signal.channel.name} appears more than once; the first is used.")
    return list(first.values())


def _is_flat(row: Samples) -> bool:
    """Mostly missing, or stuck at one value for nine tenths of the time."""
    finite = row[np.isfinite(row)]
    if len(finite) < (1 - _MAX_MISSING) * len(row):
        return True
    return bool(np.mean(finite == np.median(finite)) > 0.9)


def _amplitude(signals: list[FileSignal]) -> float:
    """The typical distance from a channel's DC offset."""
    rows = (signal.samples_uv[np.isfinite(signal.samples_uv)] for signal in signals)
    distances = (np.abs(row - np.median(row)) for row in rows)
    return float(np.median([np.median(distance[distance > 0]) for distance in distances]))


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
    dead = np.sum(~np.isfinite(eeg_uv), axis=0) > 0
    gaps = [SignalBreak(*gap) for gap in loaded.gaps_s]
    gaps += [SignalBreak(start / rate_hz, (stop - start) / rate_hz) for start, stop in _runs(dead)]
    marked_bad = np.zeros(n_times, bool)
    for onset_s, duration_s, text in loaded.notes:
        start = max(round(onset_s * rate_hz), 0)
        if _JOIN.match(text):
            if 1 < start < n_times and SignalBreak(onset_s, None) not in gaps:
                gaps.append(SignalBreak(onset_s, None))
        elif text.casefold().startswith("bad"):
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
    for start, stop in _runs(np.sum(eeg_uv[:, 1:] != eeg_uv[:, :-1], axis=0) == 0):
        held[start : stop + 1] |= stop - start >= rate_hz / 4
    if held.any():
        warnings.append(
            f"For {held.sum() / rate_hz:.1f} s no channel moves; that time is not used."
        )
    cuts = sorted({round(gap.at_s * rate_hz) for gap in gaps})
    segments = [
        piece
        for start, stop in _runs(~(dead | marked_bad | held))
        for piece in pairwise([start, *(cut for cut in cuts if start < cut < stop), stop])
    ]
    return tuple(segments), tuple(sorted(gaps, key=lambda gap: gap.at_s))


def _events(loaded: Loaded, n_times: int) -> tuple[Event, ...]:
    events = {
        Event(round(onset_s * loaded.rate_hz), event_label(text))
        for onset_s, _, text in loaded.notes
        if not _JOIN.match(text)
    }
    for signal in loaded.signals:
        if signal.channel.kind == "trigger":
            # Above 16 bits, BioSemi's status channel holds the amplifier's state.
            codes = np.nan_to_num(signal.samples_uv).round().astype(np.int64) & 0xFFFF
            onsets = np.flatnonzero((codes[1:] != codes[:-1]) & (codes[1:] != 0)) + 1
            events |= {Event(int(onset), str(codes[onset])) for onset in onsets}
    return tuple(sorted(event for event in events if 0 <= event.sample < n_times))
