"""Running the API with its worker processes."""

import logging
import os
import signal
import socket
import subprocess
import sys
import threading
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import sqlalchemy as sa
import uvicorn

from app.api import create_api
from app.errors import SetupError
from app.jobs.heartbeat import mark_stopped
from app.store import Store

# -P keeps a folder named app or workers in the current directory from being imported instead.
WORKER_COMMAND = [sys.executable, "-P", "-m", "workers"]
_STOP_GRACE_S = 8
log = logging.getLogger(__name__)


def listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family, backlog=2048)
    except OSError as error:
        raise SetupError(
            f"Cannot listen on {host} port {port}: {os.strerror(error.errno or 0)}. "
            "Choose another with --port."
        ) from error
    # Accepted connections inherit this; without it each small reply waits 40 ms.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def address(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def serve(
    store: Store,
    listener: socket.socket,
    n_workers: int,
    alongside: Callable[[], None] | None = None,
) -> None:
    """Serve until SIGTERM or Ctrl-C. If `alongside` fails, stop and raise its error."""
    # Request lines are not logged, as a search may hold a patient's code.
    config = uvicorn.Config(
        create_api(store), log_config=None, access_log=False, timeout_graceful_shutdown=5
    )
    server = uvicorn.Server(config)
    failures: list[Exception] = []

    def run_alongside() -> None:
        try:
            if alongside:
                alongside()
        except Exception as error:
            if not server.should_exit:
                failures.append(error)
                server.should_exit = True

    # Uvicorn raises the signal again once it has stopped, which would skip the clean-up below.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, server.handle_exit)
    with running_workers(store, n_workers):
        threading.Thread(target=run_alongside, daemon=True).start()
        server.run([listener])
    if failures:
        raise failures[0]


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
        # The worker ends when this pipe closes, so it cannot outlive a server that is killed.
        command = [*WORKER_COMMAND, "--supervised-as", worker_id]
        with subprocess.Popen(command, stdin=subprocess.PIPE, env=environment) as worker:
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
