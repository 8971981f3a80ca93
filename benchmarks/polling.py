"""Status polling of 1,000 patients on PostgreSQL, beside a bare FastAPI route that reads one row.

bash .ci/with-postgres .venv/bin/python -m benchmarks.polling
"""

import asyncio
import itertools
import multiprocessing
import re
import socket
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import psutil
import sqlalchemy as sa
import uvicorn
from fastapi import FastAPI

from app.api.server import listen
from app.audit.tables import AuditRow
from app.core.database import new_id
from app.patients.tables import PatientRow
from app.results.monitor import refresh_monitor
from app.results.tables import ResultRow
from tests.builders import document, on, power
from tests.service.harness import POSTGRES_URL, Service
from tests.service.in_process import in_process

N_PATIENTS, ROUNDS, ROUND_S = 1000, 5, 2.0


@dataclass
class Server:
    port: int
    process: psutil.Process
    requests: Iterator[bytes]


@dataclass
class Tally:
    statuses: Counter[int] = field(default_factory=Counter)
    wall_s: float = 0
    cpu_s: float = 0

    @property
    def per_s(self) -> float:
        return self.statuses.total() / self.wall_s

    @property
    def per_cpu_s(self) -> float:
        return self.statuses.total() / self.cpu_s


def serve_bare(listener: socket.socket, database: str) -> None:
    """No token, middleware, ORM or ping, and a connection ready for every client."""
    api, engine = FastAPI(), sa.create_engine(database, pool_size=16)
    query = sa.text("SELECT id, code, timezone, revision FROM patients WHERE id = :id")

    @api.get("/api/v1/patients/{patient_id}/status")
    def read_row(patient_id: str) -> dict[str, Any]:
        with engine.connect() as connection:
            return dict(connection.execute(query, {"id": patient_id}).mappings().one())

    uvicorn.Server(uvicorn.Config(api, log_config=None, access_log=False)).run([listener])


def copy_patient(service: Service, patient_id: str, n_copies: int) -> list[str]:
    """The patient's row and computed result, under new ids."""
    ids = [new_id() for _ in range(n_copies)]
    with service.store.engine.begin() as db:
        patient = db.execute(sa.select(PatientRow).filter_by(id=patient_id)).one()._asdict()
        result = db.execute(sa.select(*ResultRow.__table__.c).filter_by(patient_id=patient_id))
        stored = result.one()._asdict()
        db.execute(
            sa.insert(PatientRow), [patient | {"id": k, "code": k, "folded_code": k} for k in ids]
        )
        db.execute(sa.insert(ResultRow), [stored | {"patient_id": key} for key in ids])
        db.exec_driver_sql("ANALYZE")
    return ids


def list_queries(service: Service) -> dict[str, int]:
    """Statements for the list in the API and on the page, sign-in check and audit included."""
    statements: list[str] = []

    def count(connection: Any, cursor: Any, statement: str, *_: Any) -> None:
        statements.append(statement)

    counts = {}
    with in_process(service, audit_fold_s=0) as app:
        browser = app.browser()
        (secret,) = service.browser("viewer").cookies.values()
        browser.cookies.set("ninehertz-session", secret)
        for name, client, path in (
            ("API", app.client("viewer"), f"/patients?limit={N_PATIENTS}"),
            ("page", browser, "/"),
        ):
            sa.event.listen(sa.Engine, "before_cursor_execute", count)
            client.get(path).raise_for_status()
            sa.event.remove(sa.Engine, "before_cursor_execute", count)
            counts[name], statements[:] = len(statements), []
    return counts


def load(server: Server, tally: Tally, n_clients: int, seconds: float, limit: int = 10**9) -> None:
    """A minimal HTTP client, which leaves the cores to the server."""
    requests = itertools.islice(server.requests, limit)

    async def client() -> None:
        reader, writer = await asyncio.open_connection("127.0.0.1", server.port)
        while time.perf_counter() < start_s + seconds and (request := next(requests, None)):
            writer.write(request)
            head = await reader.readuntil(b"\r\n\r\n")
            await reader.readexactly(int(re.findall(rb"content-length: (\d+)", head)[0]))
            tally.statuses[int(head[9:12])] += 1
        writer.close()

    async def clients() -> None:
        await asyncio.gather(*(client() for _ in range(n_clients)))

    start_s, start_cpu_s = time.perf_counter(), sum(server.process.cpu_times()[:2])
    asyncio.run(clients())
    tally.wall_s += time.perf_counter() - start_s
    tally.cpu_s += sum(server.process.cpu_times()[:2]) - start_cpu_s


def report(name: str, ours: Tally, bare: Tally) -> None:
    n_errors = sum(each.statuses.total() - each.statuses[200] for each in (ours, bare))
    print(
        f"{name}: {ours.per_s:.0f} against {bare.per_s:.0f} requests a second "
        f"({ours.per_s / bare.per_s:.2f}); {ours.per_cpu_s:.0f} against {bare.per_cpu_s:.0f} per "
        f"server CPU second ({ours.per_cpu_s / bare.per_cpu_s:.2f}); {n_errors} errors"
    )


def compare(service: Service, ids: list[str], bare_port: int, bare_pid: int | None) -> None:
    headers = f"Host: localhost\r\nAuthorization: Bearer {service.tokens['viewer']}\r\n\r\n"
    requests = [f"GET /api/v1/patients/{key}/status HTTP/1.1\r\n{headers}".encode() for key in ids]
    port = int(service.url.rpartition(":")[2])
    ours = Server(port, psutil.Process(service.server.pid), itertools.cycle(requests))
    bare = Server(bare_port, psutil.Process(bare_pid), itertools.cycle(requests))

    load(bare, Tally(), 16, 120, 100)
    first = Tally(), Tally()
    for _ in range(ROUNDS):
        for server, tally in zip((ours, bare), first, strict=True):
            load(server, tally, 16, 120, N_PATIENTS // ROUNDS)
    report("16 clients, every read a new audit entry", *first)
    for n_clients in (16, 1):
        tallies = Tally(), Tally()
        for _ in range(ROUNDS):
            for server, tally in zip((ours, bare), tallies, strict=True):
                load(server, tally, n_clients, ROUND_S)
        report(f"{n_clients} at once, polling on", *tallies)
    polled = sa.select(sa.func.count()).where(AuditRow.route.endswith("/status"))
    print(f"Audit entries for these polls: {service.store.look_up(polled)[0][0]}")


def main() -> None:
    if not POSTGRES_URL:
        sys.exit(f"This needs PostgreSQL. Run: {str(__doc__).splitlines()[-1]}")
    with tempfile.TemporaryDirectory() as folder, Service(folder) as service:
        listener = listen("127.0.0.1", 0)
        bare = multiprocessing.get_context("spawn").Process(
            target=serve_bare, args=(listener, service.settings.database), daemon=True
        )
        bare.start()
        chart = service.start(workers=0).patient(dbs_start=on(10))
        chart.upload(document(power(30, responds_from=10), code=chart.code)).raise_for_status()
        refresh_monitor(service.store, chart.id, network=False)
        ids = [chart.id]
        for n_patients in (10, N_PATIENTS):
            ids += copy_patient(service, chart.id, n_patients - len(ids))
            print(f"Queries for the list of {n_patients} patients: {list_queries(service)}")
        compare(service, ids, listener.getsockname()[1], bare.pid)
        bare.terminate()


if __name__ == "__main__":
    main()
