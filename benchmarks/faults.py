"""A seeded run of faults in real processes, half on each database. Needs root, for the full disk.

python -m benchmarks.faults [N_FAULTS] [AT_ONCE]

Each service takes 50 faults. Much of a fault is waiting, so AT_ONCE services run side by side.
"""

import multiprocessing
import os
import shutil
import sys
import tempfile
import time
import traceback
from collections import Counter
from concurrent.futures import ProcessPoolExecutor, as_completed

from tests.service.faults import Ward

FAULTS = (
    "kill_a_worker",
    "pause_a_worker",
    "kill_the_api",
    "kill_the_parser",
    "fill_the_disk",
    "upload_twenty_at_once",
    "back_up_under_load",
)
PER_SERVICE = 50


def run(database: str, seed: int, n_faults: int) -> Counter[str]:
    """Each kind comes about equally often. A failure ends this service's turn, and is counted."""
    kinds = (*FAULTS, "restart_postgres") if database == "PostgreSQL" else FAULTS
    outcomes: Counter[str] = Counter()
    folder, name = tempfile.mkdtemp(prefix="ninehertz-faults-"), "starting"
    try:
        with Ward(folder, postgres=database == "PostgreSQL", seed=seed) as ward:
            counts = [-(-n_faults // len(kinds))] * len(kinds)
            for name in ward.random.sample(kinds, n_faults, counts=counts):
                outcomes[f"{database}, {name}: {getattr(ward, name)()}"] += 1
    except Exception:
        traceback.print_exc()
        outcomes[f"FAILED: {database}, {name}, seed {seed}; the log is in {folder}"] += 1
    else:
        shutil.rmtree(folder)
    return outcomes


def main(n_faults: int = 1000, at_once: int = 3) -> None:
    outcomes: Counter[str] = Counter()
    os.environ.setdefault("OMP_NUM_THREADS", "1")  # A restored copy runs its jobs in process.
    half, start_s = n_faults // 2, time.monotonic()
    with ProcessPoolExecutor(at_once, multiprocessing.get_context("spawn")) as pool:
        turns = [
            pool.submit(run, database, seed, min(PER_SERVICE, half - done))
            for seed, done in enumerate(range(0, half, PER_SERVICE), start=1)
            for database in ("SQLite", "PostgreSQL")
        ]
        for turn in as_completed(turns):
            outcomes += turn.result()
            print(f"{outcomes.total()} after {time.monotonic() - start_s:.0f} s", flush=True)
    for outcome, count in sorted(outcomes.items()):
        print(f"{count:4} {outcome}")
    if any(outcome.startswith("FAILED") for outcome in outcomes):
        sys.exit("Not every fault ended well.")
    print(f"All {outcomes.total()} ended with the undisturbed run's results.")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
