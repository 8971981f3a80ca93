"""EEG files and recordings made to order."""

import io
import zipfile

import edfio
import numpy as np
from scipy.io import savemat

from ninehertz.eeg import Plan, Recording
from tests.builders import ROOT

CASES = ROOT / "tests" / "data" / "eeg"
SITES = ("F3", "Fz", "F4", "C3", "Cz", "C4", "P3", "P4", "O1")
QUICK = Plan(folds=2, repeats=1, shuffles=0)
# Samples are rounded to 24 bits when stored, when read and when scaled.
FLOAT32 = 3 * 2**-24


def noise_uv(n_channels=3, duration_s=20, rate_hz=128, seed=0):
    return np.random.default_rng(seed).normal(0, 20, (n_channels, round(duration_s * rate_hz)))


def sine(frequency_hz, duration_s=20, rate_hz=128):
    return np.sin(2 * np.pi * frequency_hz * np.arange(duration_s * rate_hz) / rate_hz)


def step_uv(rows_uv, bits=16):
    """The resolution of an EDF or BDF file that spans these samples."""
    return np.ptp(rows_uv) / (2**bits - 1)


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


def bdf(rows, labels, *, rate_hz=128):
    signals = [
        edfio.BdfSignal(row, rate_hz, label=label, physical_dimension="uV")
        for row, label in zip(rows, labels, strict=True)
    ]
    return edfio.Bdf(signals).to_bytes()


def eeglab(samples_uv, labels=SITES, *, events=(), rate_hz=128, first_s=0.0, **fields):
    """A .set file of samples shaped (channel, time[, epoch]). Latencies count from 1."""
    n_channels, n_times, *n_epochs = samples_uv.shape
    content = {
        "data": samples_uv.astype(np.float32),
        "nbchan": n_channels,
        "pnts": n_times,
        "trials": n_epochs[0] if n_epochs else 1,
        "srate": float(rate_hz),
        "xmin": first_s,
        "xmax": first_s + (n_times - 1) / rate_hz,
        "chanlocs": np.array([(label,) for label in labels[:n_channels]], [("labels", object)]),
        "event": np.array(list(events), [("type", object), ("latency", object)]),
    }
    file = io.BytesIO()
    savemat(file, {"EEG": content | fields})
    return file.getvalue()
