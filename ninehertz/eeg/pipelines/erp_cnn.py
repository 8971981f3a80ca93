"""`erp-cnn`: the network of Norouzi and Ghasemi, on single trials of a button and tone task."""

import numpy as np
from pydantic import PositiveFloat, PositiveInt
from torch import Tensor, nn

from ninehertz.eeg import cleaning
from ninehertz.eeg.networks import Dropout, ImageNetwork, NetworkPipeline
from ninehertz.eeg.recording import Recording, Samples
from ninehertz.eeg.trials import TrialExtractor


class _Network(ImageNetwork):
    def forward(self, input: Tensor) -> Tensor:
        return super().forward(input.unsqueeze(1))


class ErpCnn(NetworkPipeline, TrialExtractor):
    description = "Event-locked single trials, and a convolutional network (Norouzi and Ghasemi)"

    learning_rate: PositiveFloat = 7.5e-6
    batch_size: PositiveInt = 256
    max_epochs: PositiveInt = 400
    patience: PositiveInt = 50

    def features(self, recording: Recording, notes: cleaning.Notes) -> Samples:
        return self.trials(recording, notes).epochs_uv.astype(np.float32)

    def network(self, shape: tuple[int, ...], n_outputs: int) -> nn.Module:
        """Sites run down the image. Nine shrink to one row, so the second stage is padded."""
        n_sites, n_times = shape
        height = min(5, n_sites)
        columns = (n_times - 19) // 15 // 3
        return _Network(
            nn.Conv2d(1, 32, (height, 20)),
            # Pooling before tanh gives the same values as after it, for far fewer tanhs.
            nn.MaxPool2d((n_sites - height + 1, 15)),
            nn.Tanh(),
            nn.Conv2d(32, 13, 3, padding=1),
            nn.MaxPool2d((1, 3)),
            nn.Tanh(),
            Dropout(0.2),
            nn.Flatten(),
            nn.Linear(13 * columns, 317),
            nn.ReLU(),
            nn.Linear(317, n_outputs),
        )


PIPELINE = ErpCnn
