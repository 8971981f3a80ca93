"""The kinds of job, the stages that each passes through, and the queue that each stage waits in."""

from typing import Literal

JobKind = Literal[
    "monitor", "refresh", "paper", "fit", "nightly", "rebuild", "eeg_score", "eeg_train", "send"
]
Stage = Literal[
    "status",
    "network",
    "refresh",
    "paper",
    "fit",
    "nightly",
    "rebuild",
    "eeg_score",
    "eeg_train",
    "send",
]

KIND_NAMES: dict[str, str] = {
    "monitor": "Status",
    "refresh": "Recomputation",
    "paper": "Paper method",
    "fit": "Fitting a responder model",
    "nightly": "Nightly run",
    "rebuild": "Rebuild from the originals",
    "eeg_score": "Scoring EEG",
    "eeg_train": "Training an EEG model",
    "send": "Sending messages",
}
# A refresh is a monitor job that nobody is waiting for: the model or the method has changed.
STAGES: dict[JobKind, tuple[Stage, ...]] = {
    "monitor": ("status", "network"),
    "refresh": ("refresh",),
    "paper": ("paper",),
    "fit": ("fit",),
    "nightly": ("nightly",),
    "rebuild": ("rebuild",),
    "eeg_score": ("eeg_score",),
    "eeg_train": ("eeg_train",),
    "send": ("send",),
}
# An upload's stages have queues to themselves, so that they never wait behind other work.
QUEUES: dict[Stage, str] = {
    "status": "status",
    "network": "networks",
    "eeg_score": "eeg",
    "paper": "requested",
    "refresh": "background",
    "nightly": "background",
    "rebuild": "background",
    "fit": "training",
    "eeg_train": "training",
    "send": "messages",
}
WORKFLOW = "run_stage"
APPLICATION_VERSION = "1"


def queue_of(stage: Stage, *, nightly: bool) -> str:
    """The nightly run scores EEG in its own queue, so that no upload waits behind it."""
    return QUEUES["nightly" if nightly and stage == "eeg_score" else stage]
