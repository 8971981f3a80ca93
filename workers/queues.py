"""The queues that a worker serves, and how it learns that one holds work."""

import threading

from dbos import DBOS

from app.core.store import Store

# How many of a queue's stages one worker runs at once.
CONCURRENCY = {
    "status": 2,
    "networks": 1,
    "eeg": 1,
    "requested": 1,
    "background": 1,
    "training": 1,
    "messages": 4,
}
# DBOS's poll of one queue costs far more than one look at them all, so it is only the fallback.
_POLL_S = 10
_LOOK_S = 0.05
_IN_FLIGHT = """
    SELECT queue_name, status, executor_id, count(*) FROM {}workflow_status
    WHERE status IN ('ENQUEUED', 'PENDING') GROUP BY queue_name, status, executor_id
"""


def register_queues() -> None:
    for name, concurrency in CONCURRENCY.items():
        DBOS.register_queue(name, worker_concurrency=concurrency, polling_interval_sec=_POLL_S)


def wake_queues(store: Store, worker_id: str, stopping: threading.Event) -> None:
    """Keep waking the queues that hold work for which this worker has room."""
    schema = "" if store.engine.dialect.name == "sqlite" else "dbos."
    for rows in store.watch(_IN_FLIGHT.format(schema)):
        waiting: set[str] = set()
        running: dict[str, int] = {}
        for name, status, executor_id, count in rows:
            if status == "ENQUEUED":
                waiting.add(name)
            elif executor_id == worker_id:
                running[name] = count
        for name in waiting:
            if running.get(name, 0) < CONCURRENCY.get(name, 1):
                DBOS.wake_queue(name)
        if stopping.wait(_LOOK_S):
            return
