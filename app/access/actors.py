"""Names for the ids that rows keep of who made or changed them."""

import sqlalchemy as sa
from sqlalchemy.orm import Session

from app.access.tables import TokenRow, UserRow
from app.audit.tables import SERVER


def actor_names(db: Session) -> dict[str, str]:
    """Users, then tokens, each in order of name, and then the server."""
    users = db.execute(sa.select(UserRow.id, UserRow.name).order_by(UserRow.folded_name))
    tokens = db.execute(sa.select(TokenRow.id, TokenRow.name).order_by(TokenRow.name))
    names = dict(users.all()) | {key: f"{name} (token)" for key, name in tokens}
    return names | {SERVER: "the server"}
