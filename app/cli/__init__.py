"""The command line. Commands import what they need when they run, so that --help is quick."""

import atexit
import gc
import sys

import typer

from app.cli import (
    analyze,
    bids,
    cohort,
    demo,
    eeg,
    eeg_model,
    imports,
    model,
    operations,
    serve,
    token,
    user,
)
from app.core.errors import ServiceError

cli = typer.Typer(
    help="Response to DBS for OCD, estimated from Percept exports. Research software, not a "
    "medical device.",
    epilog="Example: ninehertz demo",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for commands in (demo, serve, analyze, bids, imports, operations):
    cli.add_typer(commands.cli)
cli.add_typer(token.cli, name="token")
cli.add_typer(cohort.cli, name="cohort")
cli.add_typer(user.cli, name="user")
cli.add_typer(model.cli, name="model")
cli.add_typer(eeg.cli, name="eeg")
cli.add_typer(eeg_model.cli, name="eeg-model")


def main() -> None:
    atexit.register(gc.freeze)  # Or Python spends up to a second taking the libraries apart.
    try:
        cli()
    except Exception as error:
        from ninehertz.errors import InputError

        if isinstance(error, OSError) and error.filename:
            sys.exit(f"Error: {error.filename}: {error.strerror}.")
        if isinstance(error, InputError | ServiceError | OSError):
            sys.exit(f"Error: {error}")
        raise
