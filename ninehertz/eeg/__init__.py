"""EEG: read a recording, check it, train models on a labelled cohort, and score with them.

Importing this package, reading a file, simulating one and reading a model's card load neither
torch nor MNE into the calling process. The other functions load them when first looked up.

Examples
--------
The examples of the names in `__all__` go on from here:

>>> from ninehertz import eeg
>>> labels = eeg.simulate_cohort("cohort", subjects_per_group=6, duration_s=30, effect=2)
>>> files = eeg.read_labels(labels)
>>> recording = eeg.read_recording(eeg.simulate_eeg(0, "slow", duration_s=30, effect=2))
>>> quick = eeg.Plan(folds=3, repeats=1, shuffles=0)
>>> model = eeg.train(files, plan=quick)
"""

import importlib
from typing import TYPE_CHECKING

from ninehertz._utils.parallel import Progress
from ninehertz.eeg.channel_map import as_channel_map, read_channel_map
from ninehertz.eeg.labels import LabelledFile, normalize_label, read_labels
from ninehertz.eeg.model_file import read_card
from ninehertz.eeg.pipelines import DEFAULT_PIPELINE, PIPELINES
from ninehertz.eeg.plan import Plan
from ninehertz.eeg.reading import read_recording
from ninehertz.eeg.recording import Recording
from ninehertz.eeg.records import Card, Score
from ninehertz.eeg.simulation import simulate_cohort, simulate_eeg
from ninehertz.eeg.summary import Quality, Spectra, Summary

if TYPE_CHECKING:
    from ninehertz.eeg.coherence import check_coherence
    from ninehertz.eeg.components import check_components
    from ninehertz.eeg.embedding import map_cohort
    from ninehertz.eeg.evaluation import evaluate
    from ninehertz.eeg.n100 import measure_n100, n100_suppression
    from ninehertz.eeg.quality import summarize
    from ninehertz.eeg.scoring import score
    from ninehertz.eeg.sources import contrast_sources
    from ninehertz.eeg.training import train

_MODULE_OF = {
    "evaluate": "evaluation",
    "measure_n100": "n100",
    "n100_suppression": "n100",
    "check_coherence": "coherence",
    "check_components": "components",
    "contrast_sources": "sources",
    "map_cohort": "embedding",
    "summarize": "quality",
    "score": "scoring",
    "train": "training",
}

__all__ = [
    "DEFAULT_PIPELINE",
    "PIPELINES",
    "Card",
    "LabelledFile",
    "Plan",
    "Progress",
    "Quality",
    "Recording",
    "Score",
    "Spectra",
    "Summary",
    "as_channel_map",
    "check_coherence",
    "check_components",
    "contrast_sources",
    "evaluate",
    "map_cohort",
    "measure_n100",
    "n100_suppression",
    "normalize_label",
    "read_card",
    "read_channel_map",
    "read_labels",
    "read_recording",
    "score",
    "simulate_cohort",
    "simulate_eeg",
    "summarize",
    "train",
]


def __getattr__(name: str) -> object:
    if name not in _MODULE_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_MODULE_OF[name]}"), name)
