"""`analyze`."""

import json
import sys
from contextlib import suppress
from dataclasses import asdict
from datetime import datetime
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, get_args

import typer

from app.cli.common import command_group, status_text

if TYPE_CHECKING:
    from ninehertz import Analysis

cli = command_group()


class Method(StrEnum):
    MONITOR = "monitor"


@cli.command(
    epilog="Example: ninehertz analyze visit-*.json --timezone America/Chicago "
    "--dbs-start 2025-03-04 --out results"
)
def analyze(
    files: Annotated[list[Path], typer.Argument(help="One patient's exports: JSON, gzip or zip.")],
    timezone: Annotated[str, typer.Option(help="The patient's IANA time zone.")],
    out: Annotated[Path, typer.Option(help="The folder to write to.")],
    dbs_start: Annotated[
        datetime | None, typer.Option(formats=["%Y-%m-%d"], help="The day stimulation began.")
    ] = None,
    states: Annotated[Path | None, typer.Option(help="A table of state, start and end.")] = None,
    method: Annotated[Method, typer.Option()] = Method.MONITOR,
    cosinor_components: Annotated[int, typer.Option(help="Harmonics of the 24-hour rhythm.")] = 1,
    ar_order: Annotated[int, typer.Option(help="Lags that the monitor's AR models see.")] = 6,
    window_days: Annotated[int, typer.Option(help="Earlier days that the monitor fits on.")] = 14,
    plots: Annotated[bool, typer.Option(help="Write figures too.")] = True,
    allow_mixed_identity: Annotated[
        bool, typer.Option("--allow-mixed-identity", help="Accept differing IDs or birth dates.")
    ] = False,
) -> None:
    """Compute one patient's daily metrics, status and plots, with no server."""
    import ninehertz

    try:
        periods = ninehertz.read_states(states) if states else ()
    except ninehertz.InputError as error:
        raise ninehertz.InputError(f"{states}: {error}") from error
    start = dbs_start.date() if dbs_start else None
    patient = ninehertz.Patient(timezone, start, periods, cosinor_components)
    analysis = ninehertz.analyze(
        ninehertz.read_exports(files),
        patient,
        window_days=window_days,
        ar_order=ar_order,
        allow_mixed_identity=allow_mixed_identity,
    )
    for warning in analysis.warnings:
        print(f"Warning: {warning}", file=sys.stderr)
    out.mkdir(parents=True, exist_ok=True)
    _write_tables(analysis, out)
    if plots:
        _write_plots(analysis, out)
    print(status_text(analysis.status))
    print(f"Results are in {out}")


def _write_tables(analysis: "Analysis", out: Path) -> None:
    from ninehertz.analysis import day_csv

    for side, days in analysis.days.items():
        (out / f"metrics-{side}.csv").write_text(day_csv(days), "utf-8")
    for name, content in (("status", asdict(analysis.status)), ("settings", analysis.settings)):
        (out / f"{name}.json").write_text(json.dumps(content, indent=2, default=str) + "\n")


def _write_plots(analysis: "Analysis", out: Path) -> None:
    from ninehertz.circadian.circular import NoProfileError
    from ninehertz.patient import DayState
    from ninehertz.plots.style import render

    for side in analysis.days:
        for state in (None, *get_args(DayState)):
            path = out / f"circular-{side}-{state or 'last-day'}.png"
            path.unlink(missing_ok=True)  # An earlier run's plot must not pass for this one's.
            with suppress(NoProfileError):
                path.write_bytes(render(analysis.plot_circular(side, state=state)))
