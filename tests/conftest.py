import gc
import os
import runpy
import sys
from collections import Counter
from contextlib import ExitStack, nullcontext
from functools import cache
from pathlib import Path

# Two test processes and their servers share the cores; more threads would only contend.
for library in ("OMP", "OPENBLAS", "MKL"):
    os.environ.setdefault(f"{library}_NUM_THREADS", "1")
# UMAP would otherwise raise the thread count of OpenMP, which torch shares, for all later tests.
os.environ.setdefault("NUMBA_NUM_THREADS", "1")
# Fully optimising UMAP's code takes far longer than running it on a test's few points.
os.environ.setdefault("NUMBA_OPT", "1")
# What is compiled in that way must not be left where real runs would find it.
os.environ.setdefault("NUMBA_CACHE_DIR", str(Path(__file__).parents[1] / ".pytest_cache" / "numba"))

STARTUP = str(Path(__file__).with_name("startup"))
runpy.run_path(f"{STARTUP}/sitecustomize.py")
sys.path.append(STARTUP)  # A reader's child process is given this one's path.
os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [STARTUP, os.environ.get("PYTHONPATH")]))

import pytest  # noqa: E402
from hypothesis import HealthCheck, settings  # noqa: E402
from xdist.scheduler import LoadFileScheduling  # noqa: E402

from ninehertz.eeg.reading import MEMORY_BYTES, TIMEOUT_S, Reader  # noqa: E402
from tests.builders import SHARED  # noqa: E402

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=40,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")

POSTGRES_URL = os.environ.get("NINEHERTZ_TEST_POSTGRES_URL")


def _batch(nodeid):
    """A test's file. tests/web stays whole, so that its server and its browser start only once."""
    return "tests/web" if nodeid.startswith("tests/web/") else nodeid.partition("::")[0]


class _ByFile(LoadFileScheduling):
    _split_scope = staticmethod(_batch)


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items):
    """The most slow tests go first, so that no process is left with a long batch at the end."""
    n_slow = Counter(_batch(item.nodeid) for item in items if item.get_closest_marker("slow"))
    items.sort(key=lambda item: (-n_slow[_batch(item.nodeid)], _batch(item.nodeid)))


def pytest_collection_finish():
    gc.freeze()  # All that was imported lasts to the end.


def pytest_xdist_make_scheduler(config, log):
    config.option.loadscopereorder = False
    return _ByFile(config, log)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    """In CI, a test that lacks its data, its browser or anything else fails instead of skipping."""
    report = yield
    if os.environ.get("CI") and report.skipped and not hasattr(report, "wasxfail"):
        reason = report.longrepr[2]
        # A test for PostgreSQL runs in CI's other pass, and a container may forbid mounting.
        runs_on_postgres = item.get_closest_marker("postgres") and not POSTGRES_URL
        if not (runs_on_postgres or "Mounting" in reason):
            report.outcome, report.longrepr = "failed", f"CI must run this test. {reason}"
    return report


@pytest.fixture(scope="session")
def shared():
    if not SHARED.is_dir():
        pytest.skip(f"The published data are not at {SHARED}; set NINEHERTZ_TEST_DATA.")
    return SHARED


@pytest.fixture(scope="session")
def reader_with():
    """One EEG reader for each set of limits, as starting one takes longer than most tests."""
    with ExitStack() as stack:

        @cache
        def kept(timeout_s, memory_bytes):
            return stack.enter_context(Reader(timeout_s=timeout_s, memory_bytes=memory_bytes))

        yield lambda timeout_s=TIMEOUT_S, memory_bytes=MEMORY_BYTES: kept(timeout_s, memory_bytes)


@pytest.fixture
def one_child(reader_with, monkeypatch):
    """Whatever reads EEG in this process uses the session's readers."""
    for module in ("ninehertz.eeg.cohort.features", "ninehertz.eeg.reading"):
        monkeypatch.setattr(f"{module}.Reader", lambda **limits: nullcontext(reader_with(**limits)))
