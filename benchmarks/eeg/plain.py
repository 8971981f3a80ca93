"""`tangent` and `ensemble` as a script of MNE, pyRiemann and scikit-learn: the baseline of speed.

python benchmarks/eeg/plain.py LABELS.csv OUT PIPELINE REPEATS SHUFFLES

It takes EDF files at 128 Hz, one for each subject of two classes. It reads and measures each once,
checks nothing and draws nothing.
"""

import csv
import json
import sys
from pathlib import Path
from typing import Any

import mne
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from pyriemann.geometry.mean import mean_riemann
from pyriemann.geometry.tangentspace import tangent_space
from scipy.linalg import helmert
from scipy.signal import get_window, periodogram
from scipy.stats import siegelslopes
from sklearn.calibration import CalibratedClassifierCV
from sklearn.linear_model import LogisticRegressionCV
from sklearn.metrics import balanced_accuracy_score, roc_auc_score
from sklearn.model_selection import StratifiedGroupKFold, StratifiedKFold
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

Array = np.typing.NDArray[Any]
HZ = np.arange(1, 129) / 2
BANDS = [np.arange(2 * a - 1, 2 * b - 1) for a, b in ((1, 4), (4, 8), (8, 13), (13, 30), (30, 45))]
PARTS = 8


def clean_epochs(path: Path) -> Array:
    raw = mne.io.read_raw_edf(path, preload=True).filter(0.5, 45)
    epochs = sliding_window_view(raw.get_data() * 1e6, 256, axis=1)[:, ::128].swapaxes(0, 1)
    swings = np.ptp(epochs, axis=2).max(axis=1)
    epochs = epochs[swings <= np.clip(300, 2.5 * np.median(swings), 10 * np.median(swings))]
    return epochs - epochs.mean(axis=1, keepdims=True)


def covariances(epochs: Array) -> Array:
    spectra = np.fft.rfft(helmert(epochs.shape[1]) @ epochs * get_window("hann", 256))[..., 1:]
    bands = (np.hstack(list(spectra[..., band])) for band in BANDS)
    matrices = [(band @ band.conj().T).real / len(epochs) for band in bands]
    return np.array([0.999 * m + 1e-3 * np.trace(m) / len(m) * np.eye(len(m)) for m in matrices])


def power_and_shape(epochs: Array) -> tuple[Array, Array]:
    density = periodogram(epochs, 128, "hann")[1][..., 1:]
    power = np.hstack([density[..., band].mean(axis=2) for band in BANDS])
    parts = 10 * np.log10([part.mean(axis=0) for part in np.array_split(power, PARTS)])
    level, decades, fitted = 10 * np.log10(density.mean(axis=0)), np.log10(HZ), slice(3, 80)
    fits = [siegelslopes(row[fitted], decades[fitted]) for row in level]
    line = np.array([fit.intercept + fit.slope * decades for fit in fits])
    shape = []
    for band in BANDS:
        above = (level - line)[:, band]
        ratios = 10 ** (above / 10)
        shape += [line[:, band].mean(axis=1), above.max(axis=1), ratios @ HZ[band] / ratios.sum(1)]
    return parts, np.concatenate(shape)


def score(model: Any, rows: Array, labels: Array) -> float:
    hits = np.log(model.predict_proba(rows)[np.arange(len(labels)), labels])
    return float(hits[labels == 0].mean() + hits[labels == 1].mean())


def regression(rows: Array, labels: Array, train: Array, test: Array, seed: int) -> Array:
    search = LogisticRegressionCV(
        Cs=[0.003, 0.03, 0.3, 3],
        l1_ratios=[0],
        cv=StratifiedKFold(5, shuffle=True, random_state=seed),
        scoring=score,
        class_weight="balanced",
        use_legacy_attributes=False,
    )
    model = make_pipeline(StandardScaler(), search).fit(rows[train], labels[train])
    return model.predict_proba(rows[test])[:, 1]


def machine(parts: Array, labels: Array, train: Array, test: Array, seed: int) -> Array:
    rows, truth = parts[train].reshape(-1, parts.shape[2]), labels[train].repeat(PARTS)
    folds = StratifiedGroupKFold(3, shuffle=True, random_state=seed)
    inner = list(folds.split(rows, truth, train.repeat(PARTS)))
    platt = CalibratedClassifierCV(SVC(class_weight="balanced"), cv=inner, ensemble=False)
    model = make_pipeline(StandardScaler(), platt).fit(rows, truth)
    chances = model.predict_proba(parts[test].reshape(-1, parts.shape[2]))[:, 1]
    return chances.reshape(-1, PARTS).mean(axis=1)


def main(table: str, out: str, pipeline: str, repeats: str, shuffles: str) -> None:
    mne.set_log_level("ERROR")
    rows = list(csv.DictReader(Path(table).read_text().splitlines()))
    truth = np.unique([row["label"] for row in rows], return_inverse=True)[1]
    recordings = [clean_epochs(Path(table).parent / row["file"]) for row in rows]
    bands = np.stack([covariances(epochs) for epochs in recordings], axis=1)
    if pipeline == "ensemble":
        parts, shapes = map(np.array, zip(*map(power_and_shape, recordings), strict=True))

    def run(labels: Array, seed: int) -> tuple[float, float]:
        chances = np.empty(len(labels))
        for train, test in StratifiedKFold(5, shuffle=True, random_state=seed).split(rows, labels):
            means = [mean_riemann(band[train], tol=1e-4, maxiter=200) for band in bands]
            vectors = np.hstack(list(map(tangent_space, bands, means)))
            votes = [regression(vectors, labels, train, test, seed)]
            if pipeline == "ensemble":
                votes.append(machine(parts, labels, train, test, seed))
                votes.append(regression(shapes, labels, train, test, seed))
            chances[test] = np.mean(votes, axis=0)
        return balanced_accuracy_score(labels, chances > 0.5), roc_auc_score(labels, chances)

    accuracy, auroc = np.mean([run(truth, seed) for seed in range(int(repeats))], axis=0)
    rng = np.random.default_rng(0)
    shuffled = [run(rng.permutation(truth), seed) for seed in range(int(shuffles))]
    report = {"balanced_accuracy": accuracy, "auroc": auroc, "shuffled": shuffled}
    Path(out).mkdir()
    Path(out, "report.json").write_text(json.dumps(report))


if __name__ == "__main__":
    main(*sys.argv[1:])
