"""Making API tokens, and telling whose one is."""

import hashlib
import secrets
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import timedelta
from functools import partial

import sqlalchemy as sa

from app.access.actors import actor_names
from app.access.roles import Role
from app.access.schemas import IssuedToken, NewToken, Token
from app.access.tables import TokenRow
from app.audit.trail import current_actor, note_account
from app.core.batches import Batches
from app.core.database import new_id, now
from app.core.errors import ForbiddenError, NotFoundError, UnauthorizedError
from app.core.store import Store

_TOKEN = TokenRow.__table__.columns
_UNREVOKED = sa.select(_TOKEN.id, _TOKEN.name, _TOKEN.role, _TOKEN.expires_at).where(
    _TOKEN.digest == sa.bindparam("digest"), _TOKEN.revoked_at.is_(None)
)


@dataclass(frozen=True)
class Caller:
    id: str
    name: str
    role: Role

    def require(self, role: Role) -> None:
        if not self.role.includes(role):
            raise ForbiddenError(f"This needs the {role} role, and yours is {self.role}.")


def secret_digest(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def create_token(store: Store, name: str, role: Role) -> str:
    return issue_token(store, NewToken.model_construct(name=name, role=role)).token


def issue_token(store: Store, new: NewToken) -> IssuedToken:
    secret = "nh_" + secrets.token_urlsafe(32)
    row = TokenRow(id=new_id(), name=new.name, role=new.role, digest=secret_digest(secret))
    row.created_by = current_actor()
    if new.valid_days:
        row.expires_at = now() + timedelta(new.valid_days)
    with store.write() as db:
        db.add(row)
        note_account(db, row.id, f"created as {new.role}")
        db.flush()
        return IssuedToken(**dict(_token(row, actor_names(db))), token=secret)


def list_tokens(store: Store) -> list[Token]:
    with store.read() as db:
        rows, names = (
            db.scalars(sa.select(TokenRow).order_by(TokenRow.created_at)).all(),
            actor_names(db),
        )
        return [_token(row, names) for row in rows]


def revoke_token(store: Store, token_id: str) -> str:
    """Gives its name."""
    with store.write() as db:
        row = db.get(TokenRow, token_id, with_for_update=True)
        if row is None:
            raise NotFoundError("There is no token with this id.")
        if row.revoked_at is None:
            row.revoked_at = now()
            note_account(db, row.id, "revoked")
        return row.name


def token_caller(store: Store, secret: str) -> Caller:
    return _known(_callers(store, {secret}), secret)


class TokenCheck:
    """Asks the database on every request, so that a revocation holds at once in every process."""

    def __init__(self, store: Store) -> None:
        self._lookups: Batches[str, dict[str, Caller]] = Batches(partial(_callers, store))

    async def caller(self, secret: str) -> Caller:
        return _known(await self._lookups.join([secret]), secret)


def _callers(store: Store, sent: set[str]) -> dict[str, Caller]:
    return {
        secret: Caller(token.id, token.name, Role(token.role))
        for secret in sent
        for token in store.look_up(_UNREVOKED, digest=secret_digest(secret))
        if token.expires_at is None or token.expires_at > now()
    }


def _known(callers: dict[str, Caller], secret: str) -> Caller:
    if secret not in callers:
        raise UnauthorizedError("The token is unknown, expired or revoked. Ask for a new one.")
    return callers[secret]


def _token(row: TokenRow, names: Mapping[str, str]) -> Token:
    maker = row.created_by and names.get(row.created_by)
    return Token.model_validate(row).model_copy(update={"created_by": maker})
