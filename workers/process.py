"""A worker's life: take jobs, beat, take over from the dead, and stop when asked."""

import importlib
import logging
import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import sqlalchemy as sa
from dbos import DBOS

from app.core.loading import loading
from app.core.logs import configure_logging
from app.core.settings import load_settings
from app.core.store import APPLICATION, Store, is_outage
from app.jobs.heartbeat import Heartbeat, mark_stopped
from app.jobs.lost import LostJobs
from app.jobs.stages import APPLICATION_VERSION
from app.notifications.outbox import queue_due
from app.operations.hooks import wire_hooks
from app.operations.nightly import start_due_run
from app.reports.track_record import update_track_record
from app.results.monitor import queue_expired, queue_outdated
from workers.parent import stop_with_parent
from workers.queues import register_queues, wake_queues
from workers.stages import RUNNING, register_workflow

log = logging.getLogger(__name__)
_BEAT_S = 2
_MIN_IDLE_LIMIT_S = 10


def run_worker(worker_id: str, *, supervised: bool) -> None:
    settings = load_settings()
    configure_logging(settings.log_level)
    wire_hooks()
    stopping = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stopping.set())
    if supervised:
        stop_with_parent(stopping)
    # A frozen worker loses its locks about when it loses its jobs.
    store = Store(settings, idle_limit_s=max(settings.worker_timeout_s, _MIN_IDLE_LIMIT_S))
    heartbeat = Heartbeat(store, worker_id)
    heartbeat.beat()  # Before taking a job, so that no job can belong to an unknown worker.
    queue_outdated(store)
    _launch(store, worker_id)
    configure_logging(settings.log_level)
    for task in (_keep_house, _watch_queues):
        threading.Thread(target=task, args=(store, worker_id, stopping), daemon=True).start()
    # Loading or compiling the networks takes seconds, which a status should not wait for.
    threading.Thread(target=_load_networks, daemon=True).start()

    while not stopping.is_set():
        with _despite_outage():
            for dead in heartbeat.beat():
                DBOS.recover_workflows([dead])
                heartbeat.forget(dead)
            if settings.worker_alive_file:
                settings.worker_alive_file.touch()
        stopping.wait(min(_BEAT_S, settings.worker_timeout_s / 3))

    DBOS.destroy()
    with suppress(sa.exc.SQLAlchemyError):
        mark_stopped(store, worker_id)
    # A running stage cannot be interrupted, and need not finish: the next worker repeats it.
    logging.shutdown()
    os._exit(0)


@loading()
def _load_networks() -> None:
    importlib.import_module("ninehertz.circadian.monitor.networks")


def _keep_house(store: Store, worker_id: str, stopping: threading.Event) -> None:
    lost = LostJobs(store, worker_id)
    while not stopping.is_set():
        with _despite_outage():
            queue_expired(store)
            start_due_run(store)
            queue_due(store)
            lost.sweep(RUNNING.copy())
            update_track_record(store)
        stopping.wait(store.settings.worker_timeout_s / 2)


def _watch_queues(store: Store, worker_id: str, stopping: threading.Event) -> None:
    while not stopping.is_set():
        with _despite_outage():
            wake_queues(store, worker_id, stopping)
        stopping.wait(_BEAT_S)


@contextmanager
def _despite_outage() -> Iterator[None]:
    try:
        yield
    except Exception as error:
        cause = None if is_outage(error) else error
        log.warning("The database is full or cannot be reached; trying again.", exc_info=cause)


def _launch(store: Store, worker_id: str) -> None:
    DBOS(
        config={
            "name": APPLICATION,
            "system_database_url": store.settings.database,
            "executor_id": worker_id,
            "application_version": APPLICATION_VERSION,
            "run_migrations": False,
            "sys_db_pool_size": 8,
            "sys_db_idle_transaction_timeout_sec": _MIN_IDLE_LIMIT_S,
            "log_level": "WARNING",
        }
    )
    register_workflow(store)
    DBOS.launch()
    register_queues()
