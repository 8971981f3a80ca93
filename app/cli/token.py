"""`token`."""

from typing import Annotated

import typer

from app.access.roles import Role
from app.cli.common import command_group, configured_store

EXAMPLE = "ninehertz token create --name dashboard --role viewer"
cli = command_group("Manage API tokens.", EXAMPLE)


@cli.command(epilog=f"Example: {EXAMPLE}")
def create(
    name: Annotated[str, typer.Option(help="Who or what will use the token.")],
    role: Annotated[Role, typer.Option(help="A viewer reads; a clinician also uploads and edits.")],
) -> None:
    """Print a new token. It cannot be shown again."""
    from app.access.tokens import create_token

    print(create_token(configured_store(), name, role))
