"""EEG files and recordings made to order."""

import io
import zipfile

import edfio
import numpy as np

from ninehertz.eeg import Plan, Recording
from tests.builders import ROOT

CASES = ROOT / "tests" / "data" / "eeg"
SITES = ("F3", "Fz", "F4", "C3", "Cz", "C4", "P3", "P4", "O1")
QUICK = Plan(folds=2, repeats=1, shuffles=0)


def noise_uv(n_channels=3, duration_s=20, rate_hz=128, seed=0):
    return np.random.default_rng(seed).normal(0, 20, (n_channels, round(duration_s * rate_hz)))


def sine(frequency_hz, duration_s=20, rate_hz=128):
    return np.sin(2 * np.pi * frequency_hz * np.arange(duration_s * rate_hz) / rate_hz)


def edf(rows, labels=SITES, *, rate_hz=128, unit="uV", notes=()):
    signals = [
        edfio.EdfSignal(row, rate_hz, label=label, physical_dimension=unit)
        for row, label in zip(rows, labels, strict=False)
    ]
    annotations = [edfio.EdfAnnotation(*note) for note in notes]
    return edfio.Edf(signals, annotations=annotations).to_bytes()


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return content.getvalue()


def recording(eeg_uv, channels=SITES, *, rate_hz=128, segments=None, **aux_uv):
    return Recording(
        channels=tuple(channels[: len(eeg_uv)]),
        rate_hz=rate_hz,
        eeg_uv=eeg_uv,
        aux_kinds=tuple(kind for kind, rows in aux_uv.items() for _ in rows),
        aux_uv=np.vstack([eeg_uv[:0], *aux_uv.values()]),
        segments=segments or ((0, eeg_uv.shape[1]),),
    )
