"""From upload to status, and to all four metrics, for exports of both sides.

python -m benchmarks.upload_latency
"""

import json
import tempfile
import time
import timeit
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import psutil
import sqlalchemy as sa

from app.jobs.service import UNFINISHED
from app.jobs.tables import JobRow
from ninehertz.percept import HEMISPHERES
from tests.builders import encoded, on, piece, power
from tests.service.harness import Service, eventually

REPEATS = 5
FIVE_YEARS = 1826


def peak_mb(pid: int) -> float:
    lines = Path(f"/proc/{pid}/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith("VmHWM")) * 1024 / 1e6


def cpu_s(processes: list[psutil.Process]) -> float:
    return sum(sum(process.cpu_times()[:2]) for process in processes)


def is_idle(service: Service) -> bool:
    with service.store.read() as db:
        return not db.scalar(sa.select(JobRow.id).where(JobRow.state.in_(UNFINISHED)).limit(1))


def time_change(service: Service, chart: Any, change: Callable[[], Any]) -> list[float]:
    """Elapsed and CPU seconds to the status, and then to the metrics, without answering polls."""
    readers, workers = [psutil.Process(service.server.pid), *service.parsers()], service.workers()
    before_s, start_s = cpu_s(readers + workers), time.perf_counter()
    change().raise_for_status()
    reading_s, found = cpu_s(readers), []
    for ready in (lambda: not chart.json("status")["pending"], partial(is_idle, service)):
        eventually(ready, timeout_s=600, interval_s=0.01)
        found += [time.perf_counter() - start_s, reading_s + cpu_s(workers) - before_s]
    return found


def time_upload(service: Service, chart: Any, first_day: int, n_days: int) -> list[float]:
    """As `time_change`, after the CPU seconds of `json.loads`: its first try and its best."""
    lfp = power(first_day + n_days, seed=int(chart.code, 16))
    content = encoded(piece(lfp, first_day * 144, len(lfp), code=chart.code, sides=HEMISPHERES))
    tries_s = timeit.repeat(partial(json.loads, content), timer=time.process_time, number=1)
    return [tries_s[0], min(tries_s), *time_change(service, chart, lambda: chart.upload(content))]


def show(name: str, runs: list[list[float]]) -> None:
    first_s, best_s, *times_s = np.median(runs, axis=0)
    cells = "".join(f"{s:8.2f} s {s / first_s:4.1f}× {s / best_s:4.1f}×" for s in times_s)
    print(f"{name:28}{first_s:7.3f} s{best_s:7.3f} s{cells}", flush=True)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, Service(folder) as service:
        service.start()
        *charts, long = [service.patient(dbs_start=on(14)) for _ in range(REPEATS + 2)]
        print("json.loads, first and best; then elapsed and CPU, to the status and to all metrics")
        first, *runs = [time_upload(service, chart, 0, 60) for chart in charts]
        show("60 days, just after starting", [first])
        show("60 days", runs)
        print(f"Worker's peak memory: {peak_mb(service.workers()[0].pid):.0f} MB")
        show("Five years in one file", [time_upload(service, long, 0, FIVE_YEARS)])
        later = [time_upload(service, long, FIVE_YEARS + 60 * n, 60) for n in range(REPEATS)]
        show("60 days after five years", later)
        edit = partial(service.http.patch, long.path, json={"cosinor_components": 2})
        print(f"Other cosinor components then: {time_change(service, long, edit)[-1]:.2f} CPU s")


if __name__ == "__main__":
    main()
