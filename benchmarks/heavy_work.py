"""Nested zips, light requests beside heavy ones, long tables and a formatted workbook.

python -m benchmarks.heavy_work [zips] [beside] [tables] [workbook]
"""

import io
import random
import re
import statistics
import sys
import tempfile
import threading
import time
import timeit
import tracemalloc
import zipfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, date, datetime, timedelta
from functools import partial
from pathlib import Path
from typing import Any

import httpx
import numpy as np
import openpyxl

from app.imports.folder import Folder
from benchmarks.workload import wait_until_idle
from ninehertz.clinical import find_score_table
from ninehertz.simulated_device.streams import stream_sections
from tests.builders import document, encoded, on, piece, power, zipped
from tests.service.harness import Service

Ask = Callable[[], httpx.Response]
N_PATIENTS = 200
PROBING_S = 1


def elapsed_s(work: Callable[[], object]) -> float:
    start_s = time.perf_counter()
    work()
    return time.perf_counter() - start_s


def zips(scratch: Path) -> None:
    """Twenty patients of eight visits, in no order."""
    lfp = power(80)
    visits = [(f"P{n}", start) for n in range(20) for start in range(0, len(lfp), 1440)]
    random.Random(0).shuffle(visits)
    exports = {
        f"{code}-{start}.json": encoded(piece(lfp, start, start + 1440, code=code))
        for code, start in visits
    }
    inner = io.BytesIO()
    with zipfile.ZipFile(inner, "w") as archive:
        for name, content in exports.items():
            archive.writestr(name, content)
    layouts = {
        "warm-up": dict(list(exports.items())[:2]),
        "flat": exports,
        "nested": {"outer.zip": zipped({"inner.zip": inner.getvalue()})},
    }
    times_s = {}
    for layout, files in layouts.items():
        (share := scratch / layout / "share").mkdir(parents=True)
        for name, content in files.items():
            (share / name).write_bytes(content)
        with Service(share.parent) as service:
            folder = Folder(service.store, share, share.with_name("map.csv"), "UTC")
            times_s[layout] = elapsed_s(folder.plan), elapsed_s(folder.apply)
            assert layout == "warm-up" or len(folder.plan()[0]) == len(exports)
    steps = ("the map", "storing")
    for step, flat_s, nested_s in zip(steps, times_s["flat"], times_s["nested"], strict=True):
        print(
            f"{len(exports)} exports in a zip inside a zip, {step}: {nested_s:.2f} s, "
            f"{nested_s / flat_s:.2f} × a flat folder ({flat_s:.2f} s)"
        )


def mean_wait_s(ask: Ask) -> float:
    """Not the median, which would hide the one request that is held up."""
    waits_s: list[float] = []
    end_s = time.perf_counter() + PROBING_S
    while time.perf_counter() < end_s:
        waits_s.append(elapsed_s(lambda: ask().raise_for_status()))
        time.sleep(0.02)
    return statistics.mean(waits_s)


def waits_beside_s(light: list[Ask], heavy: Ask, n_clients: int) -> list[float]:
    done = threading.Event()

    def keep_asking() -> None:
        while not done.is_set():
            assert heavy().status_code == 200

    with ThreadPoolExecutor(n_clients) as pool:
        clients = [pool.submit(keep_asking) for _ in range(n_clients)]
        try:
            time.sleep(0.5)
            waits_s = [mean_wait_s(ask) for ask in light]
        finally:
            done.set()
    for client in clients:
        client.result()
    return waits_s


def beside(scratch: Path) -> None:
    streams = stream_sections(datetime(2025, 1, 1, tzinfo=UTC), np.random.default_rng(0))
    with Service(scratch) as service:
        busy, other = service.start().patient(dbs_start=on(14)), service.patient(dbs_start=on(7))
        export = document(power(200), code=busy.code) | streams
        busy.upload(export).raise_for_status()
        other.upload(document(power(14), code=other.code)).raise_for_status()
        wait_until_idle(service, 0.2)
        zoom = f"streams/{busy.json('streams')['items'][-1]['id']}/recording"
        table = {"file": score_table([busy.code], 5000)}
        light: list[Ask] = [partial(other.get, each) for each in ("status", "plots/circular.png")]
        heavy: dict[str, tuple[Ask, int]] = {
            "a time-lapse": (partial(busy.get, "plots/timelapse.gif"), 1),
            "45 stream zooms": (partial(busy.get, zoom, start_s=5, end_s=25), 45),
            "a PDF": (partial(busy.get, "report.pdf"), 1),
            "a research export": (partial(busy.get, "research-export.zip"), 1),
            "a BIDS data set": (partial(busy.get, "research-export.zip", format="bids"), 1),
            "the cohort's page": (partial(service.browser("viewer").page, "/cohort"), 1),
            "a table": (partial(service.http.post, "/scores/import?dry_run=true", files=table), 1),
        }
        for ask in light:
            ask().raise_for_status()
        first_s, next_s = (elapsed_s(heavy["a PDF"][0]) for _ in range(2))
        print(f"The first PDF after starting: {first_s:.1f} s; the next: {next_s:.1f} s")
        for name, (ask, n_clients) in heavy.items():
            idle_s = [mean_wait_s(each) for each in light]
            busy_s = waits_beside_s(light, ask, n_clients)
            waits = (
                f"{kind} {1000 * wait_s:.1f} ms, {wait_s / alone_s:.1f} × idle"
                for kind, wait_s, alone_s in zip(("status", "plot"), busy_s, idle_s, strict=True)
            )
            print(f"Beside {name}:", "; ".join(waits))


def score_table(codes: list[str], n_rows: int, scale: str = "ybocs") -> bytes:
    rows = (
        f"{codes[n % len(codes)]},{date(2005, 1, 1) + timedelta(n // len(codes))},{n % 40 + 1}"
        for n in range(n_rows)
    )
    return "\n".join([f"code,date,{scale}", *rows]).encode()


def tables(scratch: Path) -> None:
    with Service(scratch) as service:
        service.start(workers=0)
        codes = [service.patient().code for _ in range(N_PATIENTS)]
        visitor = service.browser("clinician")
        service.http.post("/scores/import?dry_run=true", files={"file": score_table(codes, 1)})

        def timed(n_rows: int, scales: tuple[str, str]) -> dict[str, Any]:
            files = {"file": score_table(codes, n_rows, scales[0])}
            stored = service.http.post("/scores/import", files=files)
            if stored.is_error:
                print(f"{n_rows:,} scores are refused: {stored.json()['detail']}")
                return {}
            files, form = {"file": score_table(codes, n_rows, scales[1])}, {"csrf": visitor.csrf()}
            shown = visitor.post("/scores/preview", files=files, data=form)
            form |= re.findall(r'type="hidden" name="(\w+)" value="(\w+)"', shown.text)
            confirmed = visitor.post("/scores/import", files=files, data=form)
            assert stored.json()["added"] == n_rows
            assert f"{n_rows} scores added" in confirmed.text.replace(",", "")
            print(f"The preview of {n_rows:,} scores has {len(shown.content) / 1000:,.0f} kB")
            replies = {"through the API": stored, "previewed": shown, "confirmed": confirmed}
            return {step: reply.elapsed.total_seconds() for step, reply in replies.items()}

        small_s, large_s = timed(10_000, ("ybocs", "madrs")), timed(100_000, ("ymrs", "hama"))
    for step, time_s in large_s.items():
        print(
            f"100,000 scores {step}: {time_s:.1f} s, {time_s / small_s[step]:.1f} × 10,000 "
            f"({small_s[step]:.2f} s)"
        )


def workbook(_: Path) -> None:
    def cost(formatted: list[tuple[int, int]]) -> tuple[float, float]:
        book, file = openpyxl.Workbook(), io.BytesIO()
        book.active.append(["date", "ybocs"])
        for n in range(2000):
            book.active.append([date(2015, 1, 1) + timedelta(n), n % 40])
        for line, column in formatted:
            book.active.cell(line, column).number_format = "0.0"
        book.save(file)
        read = partial(find_score_table, file.getvalue())
        cpu_s = min(timeit.repeat(read, timer=time.process_time, repeat=3, number=1))
        tracemalloc.start()
        assert len(read().rows) == 2000
        peak_mb = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        return cpu_s, peak_mb

    plain_s, plain_mb = cost([])
    places = {
        "the last column": [(line, 16_384) for line in range(2, 2002)],
        "the last row": [(1 << 20, 1)],
    }
    for place, cells in places.items():
        cpu_s, peak_mb = cost(cells)
        print(
            f"A workbook formatted in {place}: {cpu_s:.2f} CPU s and {peak_mb:.0f} MB, "
            f"{cpu_s / plain_s:.1f} × a plain one ({plain_s:.2f} s, {plain_mb:.0f} MB)"
        )


PARTS = {"zips": zips, "beside": beside, "tables": tables, "workbook": workbook}

if __name__ == "__main__":
    for part in sys.argv[1:] or PARTS:
        with tempfile.TemporaryDirectory() as path:
            PARTS[part](Path(path))
