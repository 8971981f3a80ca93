"""The workers' costs on PostgreSQL: a new day, a quiet night, and one worker against two.

bash .ci/with-postgres python -m benchmarks.workload [new-day] [night] [workers]
"""

import statistics
import sys
import tempfile
import time
from typing import Any

import psutil

from app.operations.nightly import start_run
from benchmarks.upload_latency import cpu_s, is_idle
from tests.builders import encoded, on, piece, power, zipped
from tests.service.harness import POSTGRES_URL, Service, eventually

BOTH = ("left", "right")
N_PATIENTS = 100
N_SHARED = 20
REPEATS = 9


def wait_until_idle(service: Service, interval_s: float = 0.02) -> None:
    eventually(lambda: is_idle(service), timeout_s=3600, interval_s=interval_s)


def service_cpu_s(service: Service) -> float:
    return cpu_s([psutil.Process(service.server.pid), *service.workers(), *service.parsers()])


def recorded_patient(service: Service, n_days: int) -> tuple[Any, Any]:
    """A patient with a visit every 50 days, and the signal, which goes on for longer."""
    chart, lfp = service.patient(dbs_start=on(14)), power(n_days + REPEATS)
    visits = {
        str(stop): encoded(
            piece(lfp, max(stop - 52, 0) * 144, stop * 144, code=chart.code, sides=BOTH)
        )
        for stop in range(n_days, 0, -50)
    }
    chart.upload(zipped(visits)).raise_for_status()
    return chart, lfp


def new_day(service: Service) -> None:
    """Each upload holds the new day and repeats the one before."""
    patients = {n_days: recorded_patient(service, n_days) for n_days in (60, 1826)}
    wait_until_idle(service)
    costs: dict[int, list[tuple[float, float]]] = {n_days: [] for n_days in patients}
    for day in range(REPEATS):
        for n_days, (chart, lfp) in patients.items():
            stop = (n_days + day + 1) * 144
            content = encoded(piece(lfp, stop - 288, stop, code=chart.code, sides=BOTH))
            start_s, start_cpu_s = time.perf_counter(), service_cpu_s(service)
            chart.upload(content).raise_for_status()
            wait_until_idle(service)
            costs[n_days].append(
                (time.perf_counter() - start_s, service_cpu_s(service) - start_cpu_s)
            )
    for column, name in enumerate(("elapsed", "CPU")):
        short_s, long_s = (statistics.median(c[column] for c in each) for each in costs.values())
        print(
            f"A new day, {name}: two months {short_s:.2f} s, five years {long_s:.2f} s, "
            f"{long_s / short_s:.2f}×"
        )


def timed_run(service: Service, *, everything: bool) -> float:
    start_s = time.perf_counter()
    start_run(service.store, everything=everything)
    wait_until_idle(service, 0.2)
    return time.perf_counter() - start_s


def fill(service: Service, n_patients: int) -> None:
    for _ in range(n_patients):
        recorded_patient(service, 60)
    wait_until_idle(service, 0.2)


def night(service: Service) -> None:
    fill(service, N_PATIENTS)
    quiet_s, one_s = (timed_run(service, everything=each) for each in (False, True))
    print(
        f"{N_PATIENTS} patients: a quiet night {quiet_s:.1f} s, everything {one_s:.1f} s, "
        f"{quiet_s / one_s:.1%}"
    )


def workers(service: Service) -> None:
    """Each run rebuilds every patient. They alternate, as a shared host's speed wanders."""
    second = service.spawn("worker")
    fill(service, N_SHARED)
    ratios = []
    for turn in range(3):
        if turn:
            second = service.spawn("worker")
            time.sleep(8)  # Until it has loaded torch.
        two_s = timed_run(service, everything=True)
        second.terminate()
        second.wait()
        one_s = timed_run(service, everything=True)
        ratios.append(one_s / two_s)
        print(f"{N_SHARED} patients: one worker {one_s:.1f} s, two {two_s:.1f} s", flush=True)
    print(f"Two workers do {statistics.median(ratios):.2f}× the work of one (the median)")
    assert service.client("admin").get("/jobs", params={"state": "failed"}).json()["total"] == 0


def main() -> None:
    if not POSTGRES_URL:
        sys.exit(__doc__)
    parts = {"new-day": new_day, "night": night, "workers": workers}
    for name in sys.argv[1:] or parts:
        with tempfile.TemporaryDirectory() as folder, Service(folder) as service:
            parts[name](service.start())


if __name__ == "__main__":
    main()
