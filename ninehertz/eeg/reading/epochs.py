"""Files that were cut into epochs, read as one signal in which the epochs lie end to end."""

import re
from pathlib import Path, PureWindowsPath
from typing import Any, NamedTuple

import mne
import numpy as np

from ninehertz.eeg.channel_map import KINDS
from ninehertz.eeg.reading.loaded import EpochShape, FileNote, marks_a_cut
from ninehertz.errors import InputError

# ERPLAB renames the event 11 as B1,3(11) when it falls into the bins 1 and 3.
_BINNED = re.compile(r"B([\d,]+)\((.+)\)")
_MNE_TYPES = {"eog": "eog", "ecg": "ecg", "trigger": "stim", "other": "misc"}


class Joined(NamedTuple):
    """`notes` hold cuts, and the events at time zero: any other could be a neighbour's trial."""

    raw: Any
    shape: EpochShape
    notes: list[FileNote]


def read_fif(path: Path) -> Joined:
    epochs = mne.read_epochs(path, proj=False, preload=False)
    if len(epochs._raw) > 1:
        raise InputError("The epochs are split over several FIF files. Save them as one.")
    if not len(epochs):
        raise InputError("The FIF file holds no epochs: all were dropped.")
    rate_hz = epochs.info["sfreq"]
    shape = EpochShape(len(epochs), len(epochs.times), round(-epochs.tmin * rate_hz))
    labels = [
        [name for name, known in epochs.event_id.items() if known == code] + [str(code)]
        for code in epochs.events[:, 2]
    ]
    # MNE's names can be lists of tags, such as tone/left.
    labels = [own + [tag for name in own for tag in name.split("/")] for own in labels]
    raw = mne.io.RawArray(np.hstack(epochs.get_data()), epochs.info)
    return Joined(raw, shape, _at_zeros(labels, shape, rate_hz))


def read_eeglab(path: Path, warnings: list[str]) -> Any:
    """`Joined` epochs, or a continuous signal.

    MNE would name an epoch after all of its events together, and time it by the first.
    """
    from pymatreader import read_mat  # Slow to import, and other formats do without.

    content = read_mat(path)
    eeg = content.get("EEG", content)
    rate_hz, n_channels = float(eeg["srate"]), int(eeg["nbchan"])
    shape = EpochShape(int(eeg["trials"]), int(eeg["pnts"]), round(-float(eeg["xmin"]) * rate_hz))
    samples_uv = _fdt(path, eeg["data"]) if isinstance(eeg["data"], str) else eeg["data"]
    if samples_uv.size != n_channels * shape.length * shape.number:
        raise InputError("The EEGLAB data is cut short, or belongs to another .set file.")
    places = _records(eeg.get("chanlocs"), "labels")
    names = [str(place["labels"]) for place in places]
    kinds = [KINDS.get(str(place.get("type")).strip().casefold(), "eeg") for place in places]
    info = mne.create_info(
        names or [f"EEG {index:03d}" for index in range(n_channels)],
        rate_hz,
        [_MNE_TYPES.get(kind, "eeg") for kind in kinds] or "eeg",
    )
    raw = mne.io.RawArray(samples_uv.reshape((n_channels, -1), order="F") * 1e-6, info)
    listed = _records(eeg.get("event"), "type")
    events = [event for event in listed if np.isfinite(_number(event.get("latency")))]
    if n_lost := len(listed) - len(events):
        warnings.append(f"{n_lost} of the events have no time, and are left out.")
    if shape.number > 1:
        return Joined(raw, shape, _eeglab_notes(eeg, events, shape, rate_hz))
    onsets_s = [(float(event["latency"]) - 1) / rate_hz for event in events]
    lengths_s = np.nan_to_num([_number(event.get("duration")) / rate_hz for event in events])
    texts = [str(event["type"]) for event in events]
    return raw.set_annotations(mne.Annotations(onsets_s, lengths_s, texts))


def _number(field: Any) -> float:
    """NaN for an empty matrix, and for whatever else is not one number."""
    try:
        return float(field)
    except (TypeError, ValueError):
        return np.nan


def _fdt(path: Path, name: str) -> Any:
    own = path.with_suffix(".fdt")
    return np.fromfile(own if own.exists() else path.with_name(PureWindowsPath(name).name), "<f4")


def _records(structure: Any, key: str) -> list[dict[str, Any]]:
    """A MATLAB array of structures, which is read as a list, as columns, or as one record."""
    if isinstance(structure, list):
        return structure
    if not isinstance(structure, dict) or key not in structure:
        return []
    if not isinstance(structure[key], list | np.ndarray):
        return [structure]
    return [dict(zip(structure, row, strict=True)) for row in zip(*structure.values(), strict=True)]


def _eeglab_notes(
    eeg: dict[str, Any], events: list[dict[str, Any]], shape: EpochShape, rate_hz: float
) -> list[FileNote]:
    cuts = [event for event in events if marks_a_cut(str(event["type"]))]
    events = [event for event in events if not marks_a_cut(str(event["type"]))]
    labels: list[list[str]] = [[] for _ in range(shape.number)]
    for event in events:
        offset = float(event["latency"]) - 1 - shape.zero
        index = round(offset / shape.length)
        if 0 <= index < shape.number and abs(offset - index * shape.length) <= 1:
            labels[index].append(str(event["type"]))
    if sum(map(bool, labels)) < shape.number / 2 and len(events) == shape.number:
        # Some exports have one event for each epoch, but at its time in the continuous data.
        labels = [[str(event["type"])] for event in events]
    for own in labels:
        for binned in filter(None, map(_BINNED.fullmatch, own.copy())):
            own += [binned[2], *(f"B{number}" for number in binned[1].split(","))]
    notes = _at_zeros(labels, shape, rate_hz)
    notes += [((float(cut["latency"]) - 1) / rate_hz, 0.0, "boundary") for cut in cuts]
    # Artefact detection marks epochs, and leaves them in the file.
    reject = eeg.get("reject")
    marks = np.ravel(reject.get("rejmanual", []) if isinstance(reject, dict) else [])
    length_s = shape.length / rate_hz
    return notes + [(index * length_s, length_s, "bad") for index in np.flatnonzero(marks).tolist()]


def _at_zeros(labels: list[list[str]], shape: EpochShape, rate_hz: float) -> list[FileNote]:
    if not 0 <= shape.zero < shape.length:
        return []
    return [
        (zero / rate_hz, 0.0, label)
        for zero, own in zip(shape.zeros, labels, strict=True)
        for label in own
    ]
