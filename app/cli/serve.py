"""`serve` and `worker`."""

from typing import Annotated

import typer

from app.cli.common import command_group, configured_store
from app.core.loading import loading

cli = command_group()
Port = Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free port.")]


@cli.command(epilog="Example: ninehertz serve --port 8080 --workers 2")
def serve(
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Port = 8000,
    workers: Annotated[int, typer.Option(min=0, help="Job workers; 0 runs the API alone.")] = 1,
) -> None:
    """Migrate the database, then run the web app, the API and its job workers."""
    with loading():
        from app.access.users import setup_link
        from app.api import server
        from app.core.logs import configure_logging
        from app.notifications.messages import read_pause
        from app.results.monitor import queue_outdated

    store = configured_store()
    configure_logging(store.settings.log_level)
    queue_outdated(store)
    listener = server.listen(host, port)
    url = server.address(listener)
    print(f"ninehertz is serving on {url} (API docs: {url}/docs)", flush=True)
    print(f"Data folder: {store.settings.data_dir}", flush=True)
    if link := setup_link(store):
        print(f"Create the first admin at this link, which works once: {url}{link}", flush=True)
    if read_pause(store).since:
        print(f"Email and webhooks are paused. Resume them at {url}/admin/messages", flush=True)
    if server.on_every_address(listener):
        print("From another computer, put this one's name in the address.", flush=True)
    server.serve(store, listener, workers)


@cli.command(epilog="Example: NINEHERTZ_DATABASE_URL=postgresql://db/ninehertz ninehertz worker")
def worker() -> None:
    """Run one job worker."""
    from app.jobs.supervisor import become_worker

    configured_store().close()
    become_worker()
