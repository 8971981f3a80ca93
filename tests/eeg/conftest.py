from pathlib import Path

import pytest

from ninehertz import eeg
from ninehertz.eeg.cohort import features
from tests.eeg.builders import QUICK, SITES


@pytest.fixture(scope="session")
def reader(reader_with):
    return reader_with()


@pytest.fixture(scope="session")
def recordings():
    return {}


@pytest.fixture
def read_once(one_child, recordings, monkeypatch):
    """For tests of what comes after reading: each file of a cohort is read once in a session."""
    read = features._read

    def remembered(reader, file, name):
        if file.channel_map:
            return read(reader, file, name)
        key = file.file if isinstance(file.file, bytes) else Path(file.file)
        if key not in recordings:
            recordings[key] = read(reader, file, name)
            recordings[key].eeg_uv.flags.writeable = False
        return recordings[key]

    monkeypatch.setattr(features, "_read", remembered)


@pytest.fixture(scope="session")
def labels(tmp_path_factory):
    folder = tmp_path_factory.mktemp("resting")
    return eeg.simulate_cohort(
        folder, subjects_per_group=8, duration_s=30, channels=SITES, effect=1.5
    )


@pytest.fixture(scope="session")
def files(labels):
    return eeg.read_labels(labels)


@pytest.fixture(scope="session")
def task_files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("task")
    return eeg.read_labels(
        eeg.simulate_cohort(folder, subjects_per_group=8, duration_s=184, channels=SITES, task=True)
    )


@pytest.fixture(scope="session")
def model(files):
    return eeg.train(files, "tangent", plan=QUICK)
