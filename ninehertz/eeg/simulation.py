"""Seeded, simulated EEG as EDF files, with known differences between groups."""

import csv
import io
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Literal, get_args

import numpy as np

from ninehertz._utils.arrays import Floats
from ninehertz.arguments import as_choice, as_integer
from ninehertz.errors import InputError

SIMULATOR = "ninehertz-simulator"
Group = Literal["control", "slow", "fast"]
SITES_10_20 = (
    "Fp1", "Fp2", "F7", "F3", "Fz", "F4", "F8", "T7", "C3", "Cz",
    "C4", "T8", "P7", "P3", "Pz", "P4", "P8", "O1", "O2",
)  # fmt: skip
_ROWS = {"Fp": 4, "AF": 3, "F": 2, "FC": 1, "FT": 1, "C": 0, "T": 0}
_ROWS |= {"CP": -1, "TP": -1, "P": -2, "PO": -3, "O": -4}
_TRIAL_S = 2.0
_BACKGROUND_SOURCES = 40


def simulate_eeg(
    seed: int,
    group: Group = "control",
    *,
    effect: float = 1.0,
    duration_s: int = 60,
    rate_hz: int = 128,
    channels: Sequence[str] = SITES_10_20,
    task: bool = False,
    eog_and_ecg: bool = False,
) -> bytes:
    """Simulate one person's EEG, with a background and an alpha rhythm of their own.

    Parameters
    ----------
    seed
        The same seed gives the same person.
    group
        "slow" adds a 6 Hz rhythm at Fz, "fast" a 14 Hz rhythm at C4, and "control" neither.
    effect
        The strength of the group's differences.
    duration_s
        The recording's length.
    rate_hz
        The sampling rate.
    channels
        Sites of the 10-10 system.
    task
        Add the events button_tone, tone and button. In controls a tone evokes an N100 of -8 µV at
        Cz, which a button halves. In the other groups both effects shrink.
    eog_and_ecg
        Add blinks, heartbeats and their channels.

    Returns
    -------
    bytes
        An EDF+ file that is marked as simulated.

    Examples
    --------
    >>> eeg.read_recording(eeg.simulate_eeg(1, "fast", duration_s=10)).simulated
    True
    """
    import edfio

    group = as_choice(group, get_args(Group), "group")
    duration_s = as_integer(duration_s, "duration_s", 1)
    rng = np.random.default_rng(as_integer(seed, "seed", 0))
    time_s = np.arange(duration_s * rate_hz) / rate_hz
    frequencies_hz = np.fft.rfftfreq(len(time_s), 1 / rate_hz)
    places = np.array([_place(channel) for channel in channels])

    def noise(gains: Floats, count: int = 1) -> Floats:
        waves = np.fft.irfft(
            np.fft.rfft(rng.normal(size=(count, len(time_s)))) * gains, len(time_s)
        )
        return waves / waves.std(axis=1, keepdims=True)

    def rhythm(centre_hz: float) -> Floats:
        return noise(np.exp(-0.5 * ((frequencies_hz - centre_hz) / 0.7) ** 2))

    def spread(place: Floats, width: float = 1.8) -> Floats:
        return np.exp(-0.5 * ((places - place) ** 2).sum(axis=1, keepdims=True) / width**2)

    def bumps(times_s: Floats, width_s: float) -> Floats:
        return sum((np.exp(-0.5 * ((time_s - at) / width_s) ** 2) for at in times_s), 0 * time_s)

    pink = np.maximum(frequencies_hz, 1.0) ** -0.75
    mixing = np.hstack([spread(place) for place in rng.uniform(-5, 5, (_BACKGROUND_SOURCES, 2))])
    mixing /= np.linalg.norm(mixing, axis=1, keepdims=True)
    eeg_uv = 8 * mixing @ noise(pink, _BACKGROUND_SOURCES) + 3 * noise(pink, len(channels))
    eeg_uv *= rng.lognormal(0, 0.1, (len(channels), 1))
    eeg_uv += rng.uniform(6, 14) * spread(_place("POz"), 2.2) * rhythm(rng.uniform(9, 11))
    if group != "control":
        site, centre_hz = {"slow": ("Fz", 6.0), "fast": ("C4", 14.0)}[group]
        eeg_uv += 10 * effect * spread(_place(site), 1.4) * rhythm(centre_hz)

    annotations = []
    if task:
        loss = 0.0 if group == "control" else min(effect, 1.0)
        n100_uv = {"tone": -8 + 6 * loss, "button_tone": -4 + 2 * loss, "button": 0.0}
        onsets_s = np.arange(_TRIAL_S, duration_s - _TRIAL_S, _TRIAL_S)
        labels = rng.permutation(np.resize(list(n100_uv), len(onsets_s)))
        for label, amplitude_uv in n100_uv.items():
            wave = bumps(onsets_s[labels == label] + 0.1, 0.03)
            eeg_uv += amplitude_uv * spread(_place("Cz"), 2.5) * wave
        annotations = [
            edfio.EdfAnnotation(float(at), None, str(label))
            for at, label in zip(onsets_s, labels, strict=True)
        ]
    aux_uv = {}
    if eog_and_ecg:
        blinks = bumps(rng.uniform(0, duration_s, duration_s // 4), 0.08)
        beats = bumps(np.cumsum(rng.uniform(0.8, 0.9, int(duration_s / 0.8))), 0.012)
        eeg_uv += 150 * spread(np.array([0, 5.0])) * blinks + 8 * places[:, :1] * beats
        aux_uv = {"EOG": 300 * blinks + 5 * noise(pink)[0], "ECG": 900 * beats + 5 * noise(pink)[0]}

    signals = [
        edfio.EdfSignal(row, rate_hz, label=label, physical_dimension="uV")
        for label, row in (dict(zip(channels, eeg_uv, strict=True)) | aux_uv).items()
    ]
    content = io.BytesIO()
    marked = edfio.Recording(equipment_code=SIMULATOR)
    edfio.Edf(signals, recording=marked, annotations=annotations).write(content)
    return content.getvalue()


def simulate_cohort(
    folder: str | Path,
    *,
    groups: Sequence[Group] = ("control", "slow"),
    subjects_per_group: int = 10,
    seed: int = 0,
    effect: float = 1.0,
    duration_s: int = 60,
    channels: Sequence[str] = SITES_10_20,
    task: bool = False,
) -> Path:
    """Write a simulated EDF file for each subject, and their labels table.

    Parameters
    ----------
    folder
        Where to write. It is made if need be.
    groups
        The classes, from the groups of `simulate_eeg`.
    subjects_per_group
        How many people are in each.
    seed
        The same seed gives the same cohort.
    effect
        The typical strength of the groups' differences.
    duration_s
        Each recording's length.
    channels
        Sites of the 10-10 system.
    task
        Add the button-and-tone task of `simulate_eeg`.

    Returns
    -------
    pathlib.Path
        The labels table. Its `severity` column is each subject's own effect, from 0.6 to 1.4 times
        `effect`. Its `age` column is unrelated to anything.

    Examples
    --------
    >>> len(eeg.read_labels(eeg.simulate_cohort("small", subjects_per_group=3, duration_s=5)))
    6
    """
    folder = Path(folder)
    groups = [as_choice(group, get_args(Group), "A group") for group in groups]
    folder.mkdir(parents=True, exist_ok=True)
    rng = np.random.default_rng(seed)
    with (folder / "labels.csv").open("w", newline="", encoding="utf-8") as stream:
        table = csv.writer(stream)
        table.writerow(["file", "subject", "label", "severity", "age"])
        for number, group in enumerate(list(groups) * subjects_per_group, start=1):
            subject = f"simulated-{number:03d}"
            own = 0.0 if group == "control" else round(effect * rng.uniform(0.6, 1.4), 2)
            person = int(rng.integers(2**32))
            content = simulate_eeg(
                person, group, effect=own, duration_s=duration_s, channels=channels, task=task
            )
            (folder / f"{subject}.edf").write_bytes(content)
            table.writerow([f"{subject}.edf", subject, group, own, rng.integers(18, 66)])
    return folder / "labels.csv"


def _place(site: str) -> Floats:
    """A 10-10 site on a flat grid, in steps of one electrode from Cz."""
    match = re.fullmatch(r"([A-Za-z]+?)(z|\d+)", site)
    if not match or match[1] not in _ROWS:
        raise InputError(f"{site} is not a site of the 10-10 system.")
    number = 0 if match[2] == "z" else int(match[2])
    return np.array([(number + 1) // 2 * (-1 if number % 2 else 1), _ROWS[match[1]]], float)
