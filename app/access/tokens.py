"""Making API tokens, and telling whose one is."""

import hashlib
import secrets
from dataclasses import dataclass
from datetime import timedelta
from functools import partial

import sqlalchemy as sa

from app.access.roles import Role
from app.access.schemas import IssuedToken, NewToken, Token
from app.access.tables import TokenRow
from app.core.batches import Batches
from app.core.database import now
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
    row = TokenRow(name=new.name, role=new.role, digest=secret_digest(secret))
    if new.valid_days:
        row.expires_at = now() + timedelta(new.valid_days)
    with store.write() as db:
        db.add(row)
    return IssuedToken(**dict(Token.model_validate(row)), token=secret)


def list_tokens(store: Store) -> list[Token]:
    with store.read() as db:
        rows = db.scalars(sa.select(TokenRow).order_by(TokenRow.created_at))
        return [Token.model_validate(row) for row in rows]


def revoke_token(store: Store, token_id: str) -> None:
    with store.write() as db:
        row = db.get(TokenRow, token_id)
        if row is None:
            raise NotFoundError("There is no token with this id.")
        row.revoked_at = row.revoked_at or now()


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
