import pytest

from ninehertz import eeg
from tests.eeg.builders import QUICK, SITES


@pytest.fixture(scope="session")
def reader(reader_with):
    return reader_with()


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
