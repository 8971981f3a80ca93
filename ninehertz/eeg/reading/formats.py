"""Each format's signals, through MNE, with that format's traps handled."""

import re
import struct
from collections import Counter
from contextlib import suppress
from datetime import UTC, datetime, time, timedelta
from pathlib import Path
from typing import Any

import mne
import numpy as np
from mne.io.constants import FIFF

from ninehertz.eeg.channels import Channel
from ninehertz.eeg.reading import brainvision_text, edf, epochs
from ninehertz.eeg.reading.describing import Statements, describe, names_of
from ninehertz.eeg.reading.loaded import FileNote, FileSignal, Loaded
from ninehertz.eeg.recording import Samples
from ninehertz.eeg.simulation import SIMULATOR
from ninehertz.errors import InputError, TooLargeError

# Small blocks stay in the processor's cache. But MNE may resample a GDF file within each block.
_BLOCK_VALUES, _EDF_BLOCK_VALUES = 10_000_000, 1_000_000
_WANTED = ("eeg", "eog", "ecg", "ear", "trigger")
_TRIGGERS_IN_VOLTS = ("EEGLAB", "BrainVision", "Neuroscan")
_UNITS_UV = {"v": 1e6, "mv": 1e3, "uv": 1.0, "nv": 1e-3}
# Latin-1 views of the micro sign as UTF-8, Shift JIS and DOS write it.
_MICRO = re.compile("^(\xb5|\xc2\xb5|\xce\xbc|\x83\xca|\xe6|[Mm]icro)")
# The most that a sample may differ from the last, in SDs. White noise gives √2.
_SMOOTH = 0.95


def load(kind: str, path: Path, stated: Statements, *, max_values: int) -> Loaded:
    if kind in ("EDF", "BDF"):
        return _load_edf(path, stated, max_values)
    warnings: list[str] = []
    opened = _open(kind, path, warnings)
    raw = opened.raw if isinstance(opened, epochs.Joined) else opened
    if any(name and Path(name).parent not in _folders(path) for name in raw.filenames):
        raise InputError("The file refers to data outside its own folder.")
    volts = [channel["unit"] == FIFF.FIFF_UNIT_V for channel in raw.info["chs"]]
    types = raw.get_channel_types()
    if kind == "BrainVision":  # There, MNE's misc stands for any unit but a voltage.
        units = [raw._orig_units.get(name, "") for name in raw.ch_names]
        references = brainvision_text.references(path.read_text("utf-8"), len(types))
    else:
        units = references = [""] * len(types)
    channels, doubts = describe(
        raw.ch_names, stated, types=types, units=units, references=references
    )
    picks = [index for index, channel in enumerate(channels) if channel.kind in _WANTED]
    if kind.startswith("EGI") and len(raw.annotations):
        picks = [index for index in picks if channels[index].kind != "trigger"]
    if kind == "GDF":  # MNE takes every unit that it does not know for volts.
        volts = [gain != 1 for gain in raw._raw_extras[0]["units"]]
    elif kind in ("EEGLAB", "Neuroscan"):  # MNE scales every channel alike, whatever its type.
        volts = [True] * len(volts)
    signals = []
    for index, row in zip(picks, _samples(raw, picks, max_values, _BLOCK_VALUES), strict=True):
        codes = channels[index].kind == "trigger" and kind not in _TRIGGERS_IN_VOLTS
        signals.append(
            _signal(channels[index], row, 1.0, 1e6 if volts[index] and not codes else None)
        )
    loaded = Loaded(
        rate_hz=float(raw.info["sfreq"]),
        labels=raw.ch_names,
        signals=signals,
        other_labels=[channel.name for channel in channels if channel.kind != "eeg"],
        notes=[
            (float(n["onset"] - raw.first_time), float(n["duration"]), str(n["description"]))
            for n in raw.annotations
        ],
        warnings=warnings,
        channel_warnings=doubts,
        bad_channels=names_of([*stated.bad, *raw.info["bads"]], raw.ch_names, channels),
        started_at=_started_at(kind, raw.info),
    )
    if isinstance(opened, epochs.Joined):
        loaded.notes, loaded.epochs = opened.notes, opened.shape
    return loaded


def _started_at(kind: str, info: Any) -> datetime | None:
    """None for the dates that stand for "unknown" or "removed", and for impossible ones."""
    if not info["meas_date"]:
        return None
    # MNE labels the recorder's own clock as UTC, unless the file gives an offset.
    start: datetime = info["meas_date"].replace(tzinfo=None)
    if offset := re.fullmatch(r"([+-])(\d\d):?(\d\d)", info.get("utc_offset") or ""):
        start += int(f"{offset[1]}1") * timedelta(hours=int(offset[2]), minutes=int(offset[3]))
    new_year = (start.month, start.day) == (1, 1)
    placeholder = new_year and (start.year in (1985, 2000) or start.time() == time())
    # Neuroscan writes day and month in the order of the computer's country.
    ambiguous = kind == "Neuroscan" and start.day <= 12 and start.day != start.month
    possible = start.year >= 1985 and info["meas_date"] <= datetime.now(UTC) + timedelta(days=1)
    return start.replace(microsecond=0) if possible and not placeholder and not ambiguous else None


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
        return _open_eeglab(path, warnings)
    if kind == "FIF":
        return _open_fif(path)
    if kind == "Nihon Kohden":
        if not path.with_suffix(".21E").exists():
            warnings.append("The .21E file is missing, so the maker's default names are assumed.")
        try:
            return mne.io.read_raw_nihon(path)
        except UnicodeDecodeError:
            return mne.io.read_raw_nihon(path, encoding="latin-1")
    if kind == "BrainVision":
        return _open_brainvision(path, warnings)
    return mne.io.read_raw_gdf(path) if kind == "GDF" else mne.io.read_raw_egi(path)


def _open_brainvision(path: Path, warnings: list[str]) -> Any:
    if not path.with_suffix(".vmrk").exists():
        warnings.append("The .vmrk file is missing, so events and pauses are unknown.")
    elif n_lost := brainvision_text.mend_markers(path.with_suffix(".vmrk")):
        warnings.append(f"{n_lost} of the markers have no position, and are left out.")
    raw = mne.io.read_raw_brainvision(path)
    header = path.read_text("utf-8")
    if brainvision_text.is_averaged(header):
        warnings.append("The file holds an average of epochs, which no pipeline is made for.")
    if raw.n_times < (stated := brainvision_text.stated_samples(header)):
        warnings.append(f"The file is truncated: it holds {raw.n_times:,} of {stated:,} samples.")
    return raw


def _open_eeglab(path: Path, warnings: list[str]) -> Any:
    try:
        # MNE refuses epochs, and a whole file for one event that lacks a field.
        with suppress(TypeError, ValueError, KeyError, AttributeError, IndexError):
            return mne.io.read_raw_eeglab(path)
        return epochs.read_eeglab(path, warnings)
    except FileNotFoundError:
        raise InputError(
            "The EEGLAB .set file's .fdt data file is missing. Put both in one folder or zip."
        ) from None


def _open_fif(path: Path) -> Any:
    try:
        return mne.io.read_raw_fif(path)
    except ValueError:
        content = mne.what(path)
        if content == "epochs":
            return epochs.read_fif(path)
        if content == "evoked":
            raise InputError("The FIF file holds averages. Give the epochs themselves.") from None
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


def _load_edf(path: Path, stated: Statements, max_values: int) -> Loaded:
    header = edf.read_header(path)
    indices = [i for i in range(len(header.labels)) if i not in header.annotation_signals]
    named = [header.labels[i] for i in indices]
    described, doubts = describe(named, stated, units=[header.units[i] for i in indices])
    channels = dict(zip(indices, described, strict=True))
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
        doubts.append(f"Left out, as their sampling rate is not {rate_hz:g} Hz: {names}.")
        channels |= {i: Channel(channels[i].name, "other") for i in odd}
    measured = [i for i in indices if channels[i].kind in ("eeg", "eog", "ecg", "ear")]
    if unscaled := [i for i in measured if not header.has_range[i]]:
        names = ", ".join(channels[i].name for i in unscaled)
        doubts.append(f"Left out, as the header gives them no range, and so no scale: {names}.")
        channels |= {i: Channel(channels[i].name, "other") for i in unscaled}
        if not any(channel.kind == "eeg" for channel in channels.values()):
            raise InputError(
                "The header gives no EEG channel a physical range, so their scale is unknown. "
                "Export the file again."
            )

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
        rows = _samples(raw, list(range(len(included))), max_values, _EDF_BLOCK_VALUES)
        for i, row, gain in zip(included, rows, raw._raw_extras[0]["units"], strict=True):
            unit = _MICRO.sub("u", header.units[i]).casefold().removesuffix("s").replace("olt", "")
            unit_uv = None if channels[i].kind == "trigger" else _UNITS_UV.get(unit)
            signal = _signal(channels[i], row, gain, unit_uv)
            if count != usual:
                signal.samples_uv = _at_rate(signal, count, usual)
            signals[i] = signal
    timing = edf.read_timing(path, header, rate_hz)
    for i, signal in signals.items():
        if header.sample_bytes == 3 and header.labels[i] == "Status":
            timing.notes.extend(_resumptions(signal.samples_uv, rate_hz))
    return Loaded(
        rate_hz,
        named,
        [signals[i] for i in wanted],
        [channel.name for channel in channels.values() if channel.kind != "eeg"],
        timing.notes,
        timing.gaps_s,
        warnings,
        channel_warnings=doubts,
        bad_channels=names_of(stated.bad, named, described),
        started_at=_started_at("EDF", raw.info),
        simulated=SIMULATOR in header.recording_field,
    )


def _resumptions(status: Samples, rate_hz: float) -> list[FileNote]:
    """BioSemi joins a paused recording, and raises bit 16 of its status where it goes on."""
    raised = (status.round().astype(np.int64) >> 16) & 1
    starts = np.flatnonzero(np.diff(raised) > 0) + 1
    return [(start / rate_hz, 0.0, "boundary") for start in starts.tolist()]


def _at_rate(signal: FileSignal, count: int, usual: int) -> Samples:
    row = signal.samples_uv
    if signal.channel.kind == "trigger":
        return row[np.arange(len(row) * usual // count) * count // usual]
    from scipy.signal import resample_poly

    return resample_poly(row, usual, count, padtype="line").astype(np.float32)


def _signal(channel: Channel, row: Samples, gain: float, unit_uv: float | None) -> FileSignal:
    """Undo the `gain` that MNE guessed, and apply the file's unit."""
    row *= (unit_uv or 1.0) / gain
    return FileSignal(channel, row, unit_known=unit_uv is not None)


def _samples(raw: Any, picks: list[int], max_values: int, block_values: int) -> Samples:
    if raw.n_times < 2:
        raise InputError("The file is cut short: it holds no samples.")
    if len(picks) * raw.n_times > max_values:
        raise TooLargeError(
            f"The recording holds {len(picks) * raw.n_times / 1e6:,.0f} million samples, and the "
            f"limit is {max_values / 1e6:,.0f} million. Export a shorter part."
        )
    rows = np.empty((len(picks), raw.n_times), np.float32)
    step = max(block_values // len(raw.ch_names), 1)
    for start in range(0, raw.n_times, step):
        stop = min(start + step, raw.n_times)
        rows[:, start:stop] = raw.get_data(picks, start, stop)
    return rows
