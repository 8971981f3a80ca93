"""Running the API with its worker processes."""

import errno
import ipaddress
import signal
import socket
import threading
from collections.abc import Callable

import uvicorn
from starlette.types import ASGIApp

from app.core.errors import SetupError
from app.core.loading import loading
from app.core.store import Store
from app.jobs.supervisor import running_workers


def listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family, backlog=2048)
    except OSError as error:
        raise SetupError(f"Cannot listen on {host} port {port}: {_cause(error)}") from error
    # Accepted connections inherit this; without it each small reply waits 40 ms.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _cause(error: OSError) -> str:
    """Windows numbers the errors of sockets apart, and os.strerror has no words for those."""
    name = errno.errorcode.get(error.errno or 0, "").removeprefix("WSA")
    if name == "EADDRINUSE":
        return "the port is already in use. Choose another with --port."
    if name == "EACCES":
        return "the system reserves this port. Choose another with --port."
    words = str(error.strerror).partition(" (while")[0].rstrip(".")
    return f"{words}. Check that --host is an address of this computer."


def on_every_address(listener: socket.socket) -> bool:
    return ipaddress.ip_address(listener.getsockname()[0]).is_unspecified


def address(listener: socket.socket) -> str:
    """One that a browser on this computer can open, which 0.0.0.0 is not."""
    host, port = listener.getsockname()[:2]
    if on_every_address(listener):
        host = "::1" if ":" in host else "127.0.0.1"
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def serve(
    store: Store,
    listener: socket.socket,
    n_workers: int,
    alongside: Callable[[], None] | None = None,
) -> None:
    """Serve until SIGTERM or Ctrl-C. If `alongside` fails, stop and raise its error."""
    with running_workers(store, n_workers):
        # Loaded only now, so that the workers start meanwhile and the first upload finds them up.
        with loading():
            from app.api.application import create_api
            from app.uploads.parsing import start_parser

            start_parser(store.settings)
            api = create_api(store)
        store.uses_helpers = True
        _run(api, listener, alongside)


def _run(api: ASGIApp, listener: socket.socket, alongside: Callable[[], None] | None) -> None:
    # Request lines are not logged, as a search may hold a patient's code.
    config = uvicorn.Config(api, log_config=None, access_log=False, timeout_graceful_shutdown=5)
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
    threading.Thread(target=run_alongside, daemon=True).start()
    server.run([listener])
    if failures:
        raise failures[0]
