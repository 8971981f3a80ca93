"""Each format's signals, through MNE, with that format's traps handled."""

import re
import struct
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import mne
import numpy as np

from ninehertz.eeg.channel_map import KINDS, label_key
from ninehertz.eeg.channels import Channel, Kind, identify
from ninehertz.eeg.reading import edf
from ninehertz.eeg.recording import Samples
from ninehertz.eeg.simulation import SIMULATOR
from ninehertz.errors import InputError, TooLargeError

_BLOCK_VALUES = 10_000_000
_WANTED = ("eeg", "eog", "ecg", "ear", "trigger")
_UNITS_UV = {"v": 1e6, "mv": 1e3, "uv": 1.0, "nv": 1e-3}
# Latin-1 views of the micro sign as UTF-8, Shift JIS and DOS write it.
_MICRO = re.compile("^(\xb5|\xc2\xb5|\xce\xbc|\x83\xca|\xe6|[Mm]icro)")
# The most that a sample may differ from the last, in SDs. White noise gives √2.
_SMOOTH = 0.95


@dataclass
class FileSignal:
    """`unit_known` is false where the samples are in whatever unit the file left unnamed."""

    channel: Channel
    samples_uv: Samples
    unit_known: bool = True


@dataclass
class Loaded:
    """Times count recorded seconds. Notes are (onset, duration, text)."""

    rate_hz: float
    signals: list[FileSignal]
    other_labels: list[str]
    notes: list[tuple[float, float, str]]
    gaps_s: list[tuple[float, float | None]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    simulated: bool = False


def load(kind: str, path: Path, channel_map: dict[str, str], *, max_values: int) -> Loaded:
    if kind in ("EDF", "BDF"):
        return _load_edf(path, channel_map, max_values)
    warnings: list[str] = []
    raw = _open(kind, path, warnings)
    if any(name and Path(name).parent not in _folders(path) for name in raw.filenames):
        raise InputError("The file refers to data outside its own folder.")
    channels = _described(raw.ch_names, _typed(raw), channel_map)
    _require_eeg(channels)
    picks = [index for index, channel in enumerate(channels) if channel.kind in _WANTED]
    if kind.startswith("EGI") and len(raw.annotations):
        picks = [index for index in picks if channels[index].kind != "trigger"]
    rows = _samples(raw, picks, max_values)
    # MNE's GDF reader takes every unit that it does not know for volts.
    gains = raw._raw_extras[0]["units"] if kind == "GDF" else None
    signals = [
        _signal(channels[index], row, 1.0, None)
        if gains is not None and gains[index] == 1
        else _signal(channels[index], row, 1.0, 1e6)
        for index, row in zip(picks, rows, strict=True)
    ]
    bad = [channels[raw.ch_names.index(name)] for name in dict.fromkeys(raw.info["bads"])]
    if names := [channel.name for channel in bad if channel.kind == "eeg"]:
        warnings.append(f"The file marks these channels as bad; they are kept: {', '.join(names)}.")
    notes = [
        (float(note["onset"] - raw.first_time), float(note["duration"]), str(note["description"]))
        for note in raw.annotations
    ]
    others = [channel.name for channel in channels if channel.kind != "eeg"]
    return Loaded(float(raw.info["sfreq"]), signals, others, notes, warnings=warnings)


def _folders(staged: Path) -> set[Path]:
    """Where a recording's data may lie: MNE follows some links and not others."""
    return {
        staged,
        staged.parent,
        staged.parent.resolve(),
        staged.resolve(),
        staged.resolve().parent,
    }


def _open(kind: str, path: Path, warnings: list[str]) -> Any:
    if kind == "Neuroscan":
        return _open_neuroscan(path, warnings)
    if kind == "EEGLAB":
        return _open_eeglab(path)
    if kind == "Nihon Kohden":
        if not path.with_suffix(".21E").exists():
            warnings.append("The .21E file is missing, so the maker's default names are assumed.")
        try:
            return mne.io.read_raw_nihon(path)
        except UnicodeDecodeError:
            return mne.io.read_raw_nihon(path, encoding="latin-1")
    if kind == "BrainVision" and not path.with_suffix(".vmrk").exists():
        warnings.append("The .vmrk file is missing, so events and pauses are unknown.")
    readers = {"BrainVision": "brainvision", "FIF": "fif", "GDF": "gdf"}
    return getattr(mne.io, f"read_raw_{readers.get(kind, 'egi')}")(path)


def _open_eeglab(path: Path) -> Any:
    try:
        return mne.io.read_raw_eeglab(path)
    except FileNotFoundError:
        raise InputError(
            "The EEGLAB .set file's .fdt data file is missing. Put both in one folder or zip."
        ) from None
    except TypeError as error:
        if "trials" in str(error):
            raise InputError("The EEGLAB file holds epochs. Give the continuous data.") from None
        raise


def _open_neuroscan(path: Path, warnings: list[str]) -> Any:
    """The header gives no bit depth. At the wrong one, some channels are noise."""
    with path.open("rb") as stream:
        head = stream.read(900)
    (n_channels,) = struct.unpack_from("<H", head, 370)
    (stated,) = struct.unpack_from("<i", head, 864)
    (events_at,) = struct.unpack_from("<i", head, 886)
    readings = []
    for width in (2, 4):
        room = (events_at - 900 - 75 * n_channels) // (n_channels * width)
        try:
            raw = mne.io.read_raw_cnt(
                path, data_format=f"int{8 * width}", recompute_n_samples=not 0 < stated <= room
            )
            sample = raw.get_data(stop=min(raw.n_times, 20_000))
        except (ValueError, RuntimeError, IndexError):
            continue
        live = sample[np.ptp(sample, axis=1) > 0]
        if len(live):
            roughness = np.diff(live).std(axis=1) / live.std(axis=1)
            readings.append((roughness.max() > _SMOOTH, roughness.mean(), width, raw))
    if not readings:
        raise InputError("The Neuroscan file is cut short, or holds no continuous signal.")
    rough, _, width, raw = min(readings, key=lambda reading: reading[:3])
    if rough:
        warnings.append(
            f"The file does not state its bit depth. It was read as {8 * width}-bit, which gives "
            "the smoother signal, but some channels look like noise even so."
        )
    return raw


def _load_edf(path: Path, channel_map: dict[str, str], max_values: int) -> Loaded:
    header = edf.read_header(path)
    indices = [i for i in range(len(header.labels)) if i not in header.annotation_signals]
    named = [header.labels[i] for i in indices]
    channels = dict(zip(indices, _described(named, identify(named), channel_map), strict=True))
    _require_eeg(list(channels.values()))
    if header.whole_records < 1:
        raise InputError("The file is cut short: it holds no whole record of samples.")
    if not 0 < header.record_s < np.inf:
        raise InputError("The header gives no record length, so the sampling rate is unknown.")
    counts = header.samples_per_record
    usual = Counter(counts[i] for i in indices if channels[i].kind == "eeg").most_common(1)[0][0]
    rate_hz = usual / header.record_s
    warnings = []
    if header.stated_records > header.whole_records:
        warnings.append(
            f"The file is truncated: it holds {header.whole_records} of "
            f"{header.stated_records} records. The whole records are kept."
        )
    if odd := [i for i in indices if channels[i].kind == "eeg" and counts[i] != usual]:
        names = ", ".join(channels[i].name for i in odd)
        warnings.append(f"Left out, as their sampling rate is not {rate_hz:g} Hz: {names}.")
        channels |= {i: Channel(channels[i].name, "other") for i in odd}

    # One read for each rate: together, MNE would raise every signal to the fastest.
    read = mne.io.read_raw_bdf if header.sample_bytes == 3 else mne.io.read_raw_edf
    wanted = [i for i in indices if channels[i].kind in _WANTED]
    signals = {}
    with path.open("rb") as stream:
        stream.seek(256)
        labels = [stream.read(16).strip().decode("latin-1") for _ in header.labels]
    for count in {counts[i] for i in wanted}:
        include = {labels[i] for i in wanted if counts[i] == count}
        included = [i for i in indices if labels[i] in include]
        if any(counts[i] != count for i in included):
            raise InputError("Two signals with different sampling rates have the same label.")
        raw = read(path, include=sorted(include), encoding="latin-1")
        rows = _samples(raw, list(range(len(included))), max_values)
        for i, row, gain in zip(included, rows, raw._raw_extras[0]["units"], strict=True):
            unit = _MICRO.sub("u", header.units[i]).casefold().removesuffix("s").replace("olt", "")
            signal = _signal(channels[i], row, gain, _UNITS_UV.get(unit))
            if count != usual:
                signal.samples_uv = _at_rate(signal, count, usual)
            signals[i] = signal
    timing = edf.read_timing(path, header, rate_hz)
    return Loaded(
        rate_hz,
        [signals[i] for i in wanted],
        [channel.name for channel in channels.values() if channel.kind != "eeg"],
        timing.notes,
        timing.gaps_s,
        warnings,
        simulated=SIMULATOR in header.recording_field,
    )


def _at_rate(signal: FileSignal, count: int, usual: int) -> Samples:
    row = signal.samples_uv
    if signal.channel.kind == "trigger":
        return row[np.arange(len(row) * usual // count) * count // usual]
    from scipy.signal import resample_poly

    return resample_poly(row, usual, count, padtype="line").astype(np.float32)


def _signal(channel: Channel, row: Samples, gain: float, unit_uv: float | None) -> FileSignal:
    """Undo the `gain` that MNE guessed, and apply the file's unit."""
    if channel.kind != "trigger":
        row *= (unit_uv or 1.0) / gain
    return FileSignal(channel, row, unit_known=unit_uv is not None)


def _typed(raw: Any) -> list[Channel]:
    """A file's own word that a channel is not EEG is believed; its word that it is, is not."""
    channels = identify(raw.ch_names)
    stated: dict[str, Kind] = {"eog": "eog", "ecg": "ecg", "stim": "trigger"}
    for index, kind in enumerate(raw.get_channel_types()):
        if kind in stated or (kind != "eeg" and channels[index].kind == "eeg"):
            channels[index] = Channel(raw.ch_names[index], stated.get(kind, "other"))
    return channels


def _described(labels: list[str], found: list[Channel], given: dict[str, str]) -> list[Channel]:
    meanings = {label_key(label): meaning for label, meaning in given.items()}
    for index, label in enumerate(labels):
        if (meaning := meanings.get(label_key(label))) in KINDS:
            found[index] = Channel(found[index].name, KINDS[meaning])
        elif meaning:
            (found[index],) = identify([meaning])
    return found


def _require_eeg(channels: list[Channel]) -> None:
    if not channels:
        raise InputError("The file has no EEG channel: it holds annotations and no signals.")
    if not any(channel.kind == "eeg" for channel in channels):
        names = ", ".join(channel.name for channel in channels[:8])
        raise InputError(
            "The file has no EEG channel: none is named as an electrode (Cz, EEG 12, E7). "
            f"Its signals are {names}{' and more' if len(channels) > 8 else ''}."
        )


def _samples(raw: Any, picks: list[int], max_values: int) -> Samples:
    if raw.n_times < 2:
        raise InputError("The file is cut short: it holds no samples.")
    if len(picks) * raw.n_times > max_values:
        raise TooLargeError(
            f"The recording holds {len(picks) * raw.n_times / 1e6:,.0f} million samples, and the "
            f"limit is {max_values / 1e6:,.0f} million. Export a shorter part."
        )
    rows = np.empty((len(picks), raw.n_times), np.float32)
    step = max(_BLOCK_VALUES // len(raw.ch_names), 1)
    for start in range(0, raw.n_times, step):
        stop = min(start + step, raw.n_times)
        rows[:, start:stop] = raw.get_data(picks, start, stop)
    return rows
