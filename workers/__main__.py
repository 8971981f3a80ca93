"""One worker process."""

import argparse
import os
import uuid

from app.core.loading import loading

# One thread each: the matrices are small, and more workers use more cores.
for _library in ("OMP", "OPENBLAS", "MKL"):
    os.environ.setdefault(f"{_library}_NUM_THREADS", "1")

if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="ninehertz worker")
    parser.add_argument("--supervised-as", help="Use this id, and stop when standard input closes.")
    supervised_as = parser.parse_args().supervised_as
    with loading():
        from workers.process import run_worker
    run_worker(supervised_as or uuid.uuid4().hex, supervised=supervised_as is not None)
