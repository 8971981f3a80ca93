"""Standard names and positions for electrodes, from the labels that recorders write."""

import re
from collections.abc import Sequence
from functools import cache
from typing import Any, Literal, NamedTuple

import mne
import numpy as np

from ninehertz._utils.arrays import Floats

Kind = Literal["eeg", "eog", "ecg", "ear", "trigger", "other"]

_OLD_NAMES = {"t3": "T7", "t4": "T8", "t5": "P7", "t6": "P8"}
_EARS = {"a1", "a2", "m1", "m2", "left_ear", "right_ear"}
_PREFIX = re.compile(r"^(eeg|pol)[\s_:.-]*", re.IGNORECASE)
_REFERENCE = re.compile(
    r"[\s_:/-]+(ref\d?|le|ar|avg?|ave|car|cle|gnd|g2|org|aa|a12|([am][12][+,/]?){1,2})$",
    re.IGNORECASE,
)
_NUMBERED = re.compile(r"(e|ch|chan|channel)?[\s_-]*\d+", re.IGNORECASE)
_NOT_EEG: dict[Kind, re.Pattern[str]] = {
    "eog": re.compile(r"eog|^(loc|roc|veo|heo)\b", re.IGNORECASE),
    "ecg": re.compile(r"e[ck]g", re.IGNORECASE),
    "trigger": re.compile(r"^(status|trigger|sti ?\d+)$", re.IGNORECASE),
}


class Channel(NamedTuple):
    name: str
    kind: Kind


@cache
def standard_montage() -> Any:
    # MNE renamed this montage in version 1.13.
    renamed = "colin27_1005" in mne.channels.get_builtin_montages()
    return mne.channels.make_standard_montage("colin27_1005" if renamed else "standard_1005")


@cache
def _sites() -> dict[str, str]:
    names = {name.casefold(): name for name in standard_montage().ch_names}
    return {key: name for key, name in (names | _OLD_NAMES).items() if key not in _EARS}


def has_position(channel: str) -> bool:
    return channel.casefold() in _sites()


def positions_m(channels: Sequence[str]) -> Floats:
    """Template positions, shaped (n_channels, 3): x to the right, y to the nose, z up."""
    known = standard_montage().get_positions()["ch_pos"]
    return np.array([known[channel] for channel in channels])


def identify(labels: Sequence[str]) -> list[Channel]:
    """A name and a kind for each label of one file.

    Labels are judged together: C3 is no 10-20 site on a cap that runs A1 to D32, and Cz in
    'C3-Cz' is a reference only if every channel shares it.
    """
    bare = [
        _REFERENCE.sub("", _PREFIX.sub("", label.strip(" .\0"))).strip(". ") for label in labels
    ]
    if {"A3", "A4", "B1", "B2"} <= set(bare):
        lettered = re.compile(r"[A-H]\d{1,2}")
        return [
            Channel(f"Cap {name}", "eeg") if lettered.fullmatch(name) else _named(label, name)
            for label, name in zip(labels, bare, strict=True)
        ]
    channels = [_named(label, name) for label, name in zip(labels, bare, strict=True)]
    pairs = [c.name.split("-") for c in channels if c.kind == "eeg"]
    if len(pairs) > 2 and all(len(pair) == 2 and pair[1] == pairs[0][1] for pair in pairs):
        channels = [
            Channel(c.name.split("-")[0], "eeg") if c.kind == "eeg" else c for c in channels
        ]
    # Beside a named montage, numbered inputs are spare amplifier channels.
    unplaced = [
        index
        for index, (label, name) in enumerate(zip(labels, bare, strict=True))
        if channels[index].kind == "other"
        and (_NUMBERED.fullmatch(name) or (not pairs and label.casefold().startswith("eeg")))
    ]
    if len(unplaced) > 2 * len(pairs):
        for index in unplaced:
            channels[index] = Channel(labels[index].strip(), "eeg")
    return channels


def _named(label: str, bare: str) -> Channel:
    for kind, pattern in _NOT_EEG.items():
        if pattern.search(label) or pattern.search(bare):
            return Channel(label, kind)
    if bare.casefold() in _EARS:
        return Channel(bare.upper(), "ear")
    parts = [_PREFIX.sub("", part.strip(". ")).casefold() for part in bare.split("-")]
    if len(parts) <= 2 and all(part in _sites() for part in parts):
        return Channel("-".join(_sites()[part] for part in parts), "eeg")
    return Channel(label, "other")
