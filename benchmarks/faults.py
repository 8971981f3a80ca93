"""A seeded run of faults in real processes, half on each database. Needs root, for the full disk.

python -m benchmarks.faults [N_FAULTS]
"""

import sys
import tempfile
from collections import Counter

from tests.service.faults import Ward

FAULTS = (
    "kill_a_worker",
    "pause_a_worker",
    "kill_the_api",
    "fill_the_disk",
    "upload_twenty_at_once",
)


def main(n_faults: int) -> None:
    for database, faults in (("SQLite", FAULTS), ("PostgreSQL", (*FAULTS, "restart_postgres"))):
        outcomes: Counter[str] = Counter()
        folder = tempfile.mkdtemp(prefix="ninehertz-faults-")
        print(f"{database}; the log is in {folder}", flush=True)
        with Ward(folder, postgres=database == "PostgreSQL", seed=1) as ward:
            for name in ward.random.choices(faults, k=n_faults // 2):
                outcomes[f"{name}: {getattr(ward, name)()}"] += 1
                print(".", end="", flush=True)
        print(f"\nAll {outcomes.total()} ended with the undisturbed run's results.")
        for outcome, count in sorted(outcomes.items()):
            print(f"{count:4} {outcome}", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 100)
