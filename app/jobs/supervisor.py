"""Keeping worker processes running."""

import logging
import os
import signal
import subprocess
import sys
import threading
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NoReturn

import sqlalchemy as sa

from app.core.store import Store
from app.jobs.heartbeat import mark_stopped

# -P keeps a folder named app or workers in the current directory from being imported instead.
WORKER_COMMAND = [sys.executable, "-P", "-m", "workers"]
_STOP_GRACE_S = 8
log = logging.getLogger(__name__)


def become_worker() -> NoReturn:
    """Replace this process. On Windows execv would exit at once, so it waits for a child."""
    if sys.platform != "win32":
        os.execv(WORKER_COMMAND[0], WORKER_COMMAND)
    signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl-C reaches the worker too.
    with _start_worker(uuid.uuid4().hex, dict(os.environ)) as worker:
        sys.exit(worker.wait())


def _start_worker(worker_id: str, environment: dict[str, str]) -> subprocess.Popen[bytes]:
    # The worker ends when this pipe closes, so it cannot outlive a parent that is killed.
    command = [*WORKER_COMMAND, "--supervised-as", worker_id]
    return subprocess.Popen(command, stdin=subprocess.PIPE, env=environment)


@contextmanager
def running_workers(store: Store, n_workers: int) -> Iterator[None]:
    stopping = threading.Event()
    keepers = [
        threading.Thread(target=_keep_worker, args=(store, stopping)) for _ in range(n_workers)
    ]
    try:
        for keeper in keepers:
            keeper.start()
        yield
    finally:
        stopping.set()
        for keeper in keepers:
            keeper.join()


def _keep_worker(store: Store, stopping: threading.Event) -> None:
    """Run one worker, and another whenever it dies."""
    environment = {**os.environ, **store.settings.as_environment()}
    while not stopping.is_set():
        worker_id = uuid.uuid4().hex
        with _start_worker(worker_id, environment) as worker:
            while worker.poll() is None and not stopping.wait(0.2):
                pass
            worker.terminate()
            try:
                worker.wait(_STOP_GRACE_S)
            except subprocess.TimeoutExpired:
                worker.kill()
        try:
            mark_stopped(store, worker_id)
        except sa.exc.SQLAlchemyError:
            log.warning("Could not record that a worker stopped; its heartbeat will time out.")
        if not stopping.wait(1):
            log.warning("A worker exited with code %s; starting another.", worker.returncode)
