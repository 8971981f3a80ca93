"""`user`."""

from typing import Annotated

import typer

from app.cli.common import command_group, configured_store
from app.core.errors import NotFoundError

EXAMPLE = "ninehertz user link --name admin"
cli = command_group("Get back into an account of the web app.", EXAMPLE)


@cli.command(epilog=f"Example: {EXAMPLE}")
def link(
    name: Annotated[str, typer.Option(help="The name that the user signs in with.")],
    url: Annotated[str, typer.Option(help="The service's address.")] = "http://127.0.0.1:8000",
) -> None:
    """Print a link, good for one use, at which the user chooses a new password."""
    from app.access.users import list_users, password_link

    store = configured_store()
    user = next((u for u in list_users(store) if u.name.casefold() == name.casefold()), None)
    if user is None:
        raise NotFoundError("There is no user of this name. `ninehertz serve` sets up the first.")
    print(url.rstrip("/") + password_link(store, user.id).link)
