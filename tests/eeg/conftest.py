import os
from contextlib import nullcontext

import pytest

from ninehertz import eeg
from ninehertz.eeg.reading import Reader
from tests.eeg.builders import QUICK, SITES

# UMAP would otherwise raise the thread count of OpenMP, which torch shares, for all later tests.
os.environ.setdefault("NUMBA_NUM_THREADS", "1")


@pytest.fixture(scope="session")
def reader():
    with Reader() as reader:
        yield reader


@pytest.fixture
def one_child(reader, monkeypatch):
    """Cohorts share the session's child process, as starting one takes longer than most tests."""
    monkeypatch.setattr("ninehertz.eeg.cohort.Reader", lambda **limits: nullcontext(reader))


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
    return eeg.train(files, plan=QUICK)
