"""`eeg`."""

from app.cli.common import command_group

cli = command_group(
    "Inspect EEG files, and evaluate and train models.", "ninehertz eeg inspect a.edf"
)
