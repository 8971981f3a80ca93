"""What the commands share."""

from typing import TYPE_CHECKING

import typer

if TYPE_CHECKING:
    from app.results.schemas import Status as ServedStatus
    from app.store import Store
    from ninehertz import Status


def command_group(description: str | None = None, example: str | None = None) -> typer.Typer:
    epilog = example and f"Example: {example}"
    return typer.Typer(help=description, epilog=epilog, no_args_is_help=True)


def configured_store() -> "Store":
    from app.schema import open_store
    from app.settings import load_settings

    return open_store(load_settings())


def status_text(status: "Status | ServedStatus") -> str:
    """Alerts first, then the status in a line, then its reasons."""
    line = status.status + (" (simulated patient)" if status.simulated else "")
    if status.probability is not None and status.interval:
        low, high = status.interval
        line += f", probability {status.probability:.2f} (90% interval {low:.2f} to {high:.2f})"
    if status.as_of:
        line += f", {'last known on' if status.stale else 'as of'} {status.as_of}"
    notes = [*status.reasons, *([status.standing] if status.probability is not None else [])]
    alerts = [f"ALERT: {alert}" for alert in status.alerts]
    return "\n".join([*alerts, line, *(f"  {note}" for note in notes)])
