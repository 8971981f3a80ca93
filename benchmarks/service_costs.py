"""What a large file, a long history and an idle night cost the service. Needs Linux.

python -m benchmarks.service_costs [large] [status] [chart] [idle] [rows]
"""

import gc
import json
import statistics
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from pathlib import Path

import numpy as np
import psutil
import sqlalchemy as sa

from app.jobs.tables import JobRow
from app.operations.nightly import start_run
from app.results.monitor import refresh_monitor
from benchmarks import upload_latency
from benchmarks.upload_latency import cpu_s, peak_mb
from benchmarks.workload import BOTH, recorded_patient, wait_until_idle
from ninehertz import StatePeriod
from tests.builders import document, encoded, on, power
from tests.service.harness import Service
from tests.service.in_process import InProcessService

LARGE_MB = 120
IDLE_S = 20


def streaming_export(code: str) -> bytes:
    """Sixty days of timeline, and as many half-hour streams as fill LARGE_MB."""
    sizes = np.tile([62, 63], 3600)
    stream = {
        "Channel": "ZERO_TWO_LEFT",
        "SampleRateInHz": 250,
        "GlobalPacketSizes": ",".join(map(str, sizes)),
        "TicksInMses": ",".join(map(str, 250 * np.arange(len(sizes)))),
        "TimeDomainData": np.random.default_rng(0).normal(0, 5, sizes.sum()).round(4).tolist(),
    }
    export = document(power(60), code=code, sides=BOTH)
    n_streams = round((LARGE_MB * 1e6 - len(encoded(export))) / len(encoded(stream)))
    return encoded(export | {"BrainSenseTimeDomain": [stream] * n_streams})


def large(folder: str) -> None:
    with Service(folder) as service:
        service.start(workers=0).patient().upload(document(power(1))).raise_for_status()
        chart, path = service.patient(), Path(folder, "export.json")
        size_mb = path.write_bytes(streaming_export(chart.code)) / 1e6
        content, start_s = path.read_bytes(), time.process_time()
        json.loads(content)
        loads_s = time.process_time() - start_s

        pids = [service.server.pid, *(parser.pid for parser in service.parsers())]
        for pid in pids:
            Path(f"/proc/{pid}/clear_refs").write_text("5")  # The peak starts again from now.
        before_mb, waits_s, prober = [peak_mb(pid) for pid in pids], [], service.client()
        with ThreadPoolExecutor(1) as pool, path.open("rb") as file:
            upload = pool.submit(chart.upload, file)
            while not upload.done():
                start_s = time.perf_counter()
                prober.get(f"{service.url}/health").raise_for_status()
                waits_s.append(time.perf_counter() - start_s)
                time.sleep(0.005)
        upload_s = upload.result().raise_for_status().elapsed.total_seconds()
        added_mb = [peak_mb(pid) - mb for pid, mb in zip(pids, before_mb, strict=True)]
    print(f"An export of {size_mb:.0f} MB: json.loads {loads_s:.2f} s, the upload {upload_s:.1f} s")
    print(
        f"Longest of {len(waits_s)} /health requests: {1000 * max(waits_s):.0f} ms, "
        f"{max(waits_s) / loads_s:.3f} × json.loads"
    )
    print(
        f"Added memory: {sum(added_mb):.0f} MB, {sum(added_mb) / size_mb:.1f} × its size, of which "
        f"the API's is {added_mb[0]:.0f} MB. The idle parser held {before_mb[1]:.0f} MB"
    )


def chart_data(folder: str) -> None:
    with InProcessService(folder) as service:
        viewer, costs_s = service.start().browser("viewer"), []
        for n_days in (365, 3652):
            chart, _ = recorded_patient(service, n_days)
            refresh_monitor(service.store, chart.id, network=True)
            gc.freeze()  # As the server does.
            times_s = []
            for _ in range(5):
                start_s = time.process_time()
                reply = viewer.get(f"{chart.path}/chart.json").raise_for_status()
                times_s.append(time.process_time() - start_s)
            assert len(reply.json()["dates"]) == n_days and not reply.json()["pending"]
            costs_s.append(statistics.median(times_s))
        print(
            f"Chart data: ten years {costs_s[1]:.2f} CPU s, one year {costs_s[0]:.2f} CPU s, "
            f"{costs_s[1] / costs_s[0]:.1f} ×"
        )
        reply = chart.get("metrics")
        sent_kb, plain_kb = reply.num_bytes_downloaded / 1000, len(reply.content) / 1000
        print(
            f"Ten years of metrics from the API: {sent_kb:,.0f} kB gzipped, {plain_kb:,.0f} kB "
            f"plain, {sent_kb / plain_kb:.2f} ×"
        )


def idle(folder: str) -> None:
    with Service(folder) as service:
        recorded_patient(service.start(), 60)
        wait_until_idle(service, 0.2)  # The networks have run, so the worker has loaded it all.
        processes = [service.workers()[0], psutil.Process(service.server.pid)]

        def clocks_s() -> list[float]:
            return [time.monotonic(), *(cpu_s([each]) for each in processes)]

        before_s = clocks_s()
        time.sleep(IDLE_S)
        elapsed_s, worker_s, api_s = np.subtract(clocks_s(), before_s)
    print(
        f"Idle for {elapsed_s:.0f} s: the worker takes {worker_s / elapsed_s:.1%} of a core, "
        f"the API {api_s / elapsed_s:.1%}"
    )


def rows(folder: str) -> None:
    """Each night rebuilds a patient, whose states are also edited each day."""
    with InProcessService(folder, nightly_rebuilds=1) as service:
        chart, store = service.start().patient(), service.store
        chart.upload(document(power(1)[:6])).raise_for_status()
        jobs_made: set[str] = set()
        for night in range(1, 91):
            chart.put_states([StatePeriod("response", on(0), on(night))])
            service.drain_jobs()
            start_run(store)
            service.drain_jobs()
            with store.write() as db:
                jobs = db.scalars(sa.select(JobRow)).all()
                for job in jobs:
                    job.finished_at = job.finished_at and job.finished_at - timedelta(days=1)
            jobs_made |= {job.id for job in jobs}
            if night % 30 == 0:
                print(
                    f"After {night} nights: {len(jobs_made)} jobs made, {len(jobs)} job rows and "
                    f"{len(store.queue.list_workflows())} queue rows left"
                )


PARTS = {
    "large": large,
    "status": lambda _: upload_latency.main(),
    "chart": chart_data,
    "idle": idle,
    "rows": rows,
}

if __name__ == "__main__":
    for name in sys.argv[1:] or PARTS:
        with tempfile.TemporaryDirectory() as scratch:
            PARTS[name](scratch)
