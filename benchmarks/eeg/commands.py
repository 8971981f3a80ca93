"""Whole commands beside their plain equivalents, in CPU seconds on one thread, children included.

python -m benchmarks.eeg.commands imports
python -m benchmarks.eeg.commands inspect [RATE_HZ]
python -m benchmarks.eeg.commands evaluate LABELS.csv [PIPELINE [REPEATS SHUFFLES]]
"""

import json
import os
import resource
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import edfio
import mne
import numpy as np

Command = list[str | Path]
NINEHERTZ = Path(sys.executable).with_name("ninehertz")


def cpu_s(command: Command) -> float:
    one_thread = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL")}
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run(command, env=os.environ | one_thread, check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def compare(title: str, ours: Command, baseline: Command, turns: int) -> None:
    ours_s, baseline_s = np.median([(cpu_s(ours), cpu_s(baseline)) for _ in range(turns)], axis=0)
    print(f"{title}: {ours_s:.2f} s against {baseline_s:.2f} s, {ours_s / baseline_s:.2f} ×")


def python(code: str) -> Command:
    return [sys.executable, "-c", code]


def imports() -> None:
    for code in ("import ninehertz", "from ninehertz import analyze, read_exports"):
        compare(code, python(code), python("import numpy, pandas"), 5)


def inspect(rate_hz: str = "512") -> None:
    rng, rate = np.random.default_rng(0), int(rate_hz)
    for minutes in (3, 30):
        signals = [
            edfio.EdfSignal(
                rng.normal(0, 20, 60 * minutes * rate), rate, label=site, physical_dimension="uV"
            )
            for site in mne.channels.make_standard_montage("biosemi64").ch_names
        ]
        with tempfile.TemporaryDirectory() as folder:
            edfio.Edf(signals).write(file := Path(folder, "eeg.edf"))
            read = python(f"import mne; mne.io.read_raw_edf({str(file)!r}, preload=True)")
            compare(f"{minutes} minutes", [NINEHERTZ, "eeg", "inspect", file], read, 5)


def evaluate(
    labels: str, pipeline: str = "tangent", repeats: str = "5", shuffles: str = "20"
) -> None:
    plain = Path(__file__).with_name("plain.py")
    with tempfile.TemporaryDirectory() as folder:
        outs = {name: Path(folder, name) for name in ("ninehertz", "plain")}
        plan = ["--pipeline", pipeline, "--repeats", repeats, "--shuffles", shuffles]
        ours: Command = [NINEHERTZ, "eeg", "evaluate", labels, "--out", outs["ninehertz"], *plan]
        baseline: Command = [
            sys.executable,
            plain,
            labels,
            outs["plain"],
            pipeline,
            repeats,
            shuffles,
        ]
        compare(pipeline, ours, baseline, 1)  # A second turn would find its features cached.
        for name, out in outs.items():
            report = json.loads((out / "report.json").read_bytes())
            print(
                f"  {name}: balanced accuracy {report['balanced_accuracy']:.4f}, "
                f"AUROC {report['auroc']:.4f}"
            )


if __name__ == "__main__":
    parts: dict[str, Callable[..., None]] = {
        "imports": imports,
        "inspect": inspect,
        "evaluate": evaluate,
    }
    parts[sys.argv[1]](*sys.argv[2:])
