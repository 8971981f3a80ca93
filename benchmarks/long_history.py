"""A patient's pages after five years against after six months, with weekly scores.

python -m benchmarks.long_history
"""

import gc
import statistics
import tempfile
import time
from datetime import timedelta
from typing import Any

from app.device.programming import service as programming
from ninehertz import simulate_patient
from ninehertz.response.status import local_today
from tests.service.in_process import InProcessService

N_DAYS = (183, 1826)
BASELINE_DAYS = 14
REPEATS = 7
TODAY = local_today("UTC")
PAGES = {
    "Overview": "",
    "Scores page": "/scores",
    "Programming page": "/programming",
}
ROUTES = ["scores", "fhir", f"status?as_of={TODAY - timedelta(20)}", "programming", "report.pdf"]


def followed_patient(service: InProcessService, n_days: int) -> Any:
    made = simulate_patient(
        seed=n_days,
        baseline_days=BASELINE_DAYS,
        treatment_days=n_days - BASELINE_DAYS,
        last_visit=TODAY,
        timezone="UTC",
    )
    start = TODAY - timedelta(n_days - BASELINE_DAYS)
    chart = service.patient(dbs_start=start, code=made.code)
    for export in made.exports:
        chart.upload(export).raise_for_status()
    chart.settled()
    days = range(-5, n_days - BASELINE_DAYS, 7)
    rows = [f"{start + timedelta(day)},{34 if day < 0 else 18 + day % 3}" for day in days]
    table = "\n".join(["date,ybocs", *rows]).encode()
    service.http.post(f"{chart.path}/scores/import", files={"file": table}).raise_for_status()
    return chart


def request_ms(client: Any, path: str) -> float:
    start_s = time.process_time()
    client.get(path).raise_for_status()
    return 1000 * (time.process_time() - start_s)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, InProcessService(folder) as service:
        browser = service.start().browser("clinician")
        charts = [followed_patient(service, n_days) for n_days in N_DAYS]
        gc.freeze()  # As the server does.
        asked = {name: (browser, tail) for name, tail in PAGES.items()}
        asked |= {route.partition("=")[0]: (service.http, f"/{route}") for route in ROUTES}
        print("CPU ms at six months and at five years: just after a change, and asked again")
        for number, (name, (client, tail)) in enumerate(asked.items()):
            times_ms: list[list[list[float]]] = [[[], []], [[], []]]
            for repeat in range(REPEATS):
                for size, chart in enumerate(charts):
                    day = TODAY - timedelta(number * REPEATS + repeat)
                    score = {"date": str(day), "scale": "ymrs", "total": 1}
                    added = service.http.post(f"{chart.path}/scores", json=score)
                    programming._known.clear()  # As an upload does.
                    for own in times_ms:
                        own[size].append(request_ms(client, chart.path + tail))
                    service.http.delete(f"{chart.path}/scores/{added.json()['id']}")
            medians = [map(statistics.median, own) for own in times_ms]
            cells = [f"{short:5.0f} {long:5.0f} {long / short:5.1f}×" for short, long in medians]
            print(f"{name:18}{'    '.join(cells)}", flush=True)


if __name__ == "__main__":
    main()
