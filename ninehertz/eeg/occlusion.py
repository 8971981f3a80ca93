"""How much each channel matters: the rise in held-out log loss when it is silenced."""

import numpy as np

from ninehertz._utils.arrays import Floats
from ninehertz.eeg.classifiers import balanced_log_loss
from ninehertz.eeg.cohort import Cohort
from ninehertz.eeg.pipeline import Examples, Pipeline, Weights


class Occlusion:
    def __init__(self, cohort: Cohort[Pipeline]) -> None:
        self._cohort = cohort
        self._labels: list[int] = []
        # For each recording, (1 + n_channels, n_classes): intact, then each channel silenced.
        self._probabilities: list[Floats] = []

    def add_fold(self, weights: Weights, training: Examples, test: Examples) -> None:
        n_channels = len(self._cohort.layout.channels)
        gains = np.vstack([np.ones(n_channels), 1 - np.eye(n_channels)]).astype(np.float32)
        predict = self._cohort.pipeline.predict
        for features in test.features:
            each = [predict(weights, features * gain[:, None]).mean(axis=0) for gain in gains]
            self._probabilities.append(np.array(each))
        self._labels += test.labels.tolist()

    def results(self) -> dict[str, float]:
        versions = np.stack(self._probabilities, axis=1)
        intact, *silenced = (balanced_log_loss(v, np.array(self._labels)) for v in versions)
        channels = self._cohort.layout.channels
        return {channel: loss - intact for channel, loss in zip(channels, silenced, strict=True)}
