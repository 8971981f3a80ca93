"""From upload to status, and to all four metrics, for a 60-day export of both sides.

python -m benchmarks.upload_latency
"""

import json
import statistics
import tempfile
import time
from pathlib import Path

import psutil

from tests.builders import document, encoded, on, power
from tests.service.harness import Service, eventually

REPEATS = 5


def peak_mb(pid: int) -> float:
    lines = Path(f"/proc/{pid}/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith("VmHWM")) * 1024 / 1e6


def cpu_s(processes: list[psutil.Process]) -> float:
    return sum(sum(process.cpu_times()[:2]) for process in processes)


def time_upload(service: Service, seed: int) -> tuple[float, float, float, float]:
    """CPU seconds to parse the JSON alone; seconds to the status and to the metrics; and CPU
    seconds to the status, without those of answering the polls."""
    chart = service.patient(dbs_start=on(14))
    content = encoded(document(power(60, seed=seed), code=chart.code, sides=("left", "right")))
    start_s = time.process_time()
    json.loads(content)
    parse_s = time.process_time() - start_s
    readers, workers = [psutil.Process(service.server.pid), *service.parsers()], service.workers()
    before_s, start_s = cpu_s(readers + workers), time.perf_counter()
    job = f"/jobs/{chart.upload(content).json()['job_id']}"
    reading_s = cpu_s(readers)
    eventually(lambda: not chart.json("status")["pending"], interval_s=0.01)
    status_s, busy_s = time.perf_counter() - start_s, reading_s + cpu_s(workers) - before_s
    eventually(lambda: service.http.get(job).json()["state"] == "done")
    return parse_s, status_s, time.perf_counter() - start_s, busy_s


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, Service(folder) as service:
        service.start()
        runs = [time_upload(service, seed) for seed in range(REPEATS + 1)]
        memory_mb = peak_mb(service.workers()[0].pid)
    parse_s = statistics.median(run[0] for run in runs)
    print(f"Baseline, json.loads of the file: {parse_s * 1000:.0f} ms")
    for column, name in ((1, "Status"), (2, "All four metrics")):
        warm_s = statistics.median(run[column] for run in runs[1:])
        print(
            f"{name}: {warm_s:.2f} s ({warm_s / parse_s:.0f} × baseline); "
            f"{runs[0][column]:.2f} s while the worker is still starting"
        )
    busy_s = statistics.median(run[3] for run in runs[1:])
    print(f"Status, in CPU time: {busy_s:.2f} s ({busy_s / parse_s:.0f} × baseline)")
    print(f"Worker's peak memory: {memory_mb:.0f} MB")


if __name__ == "__main__":
    main()
