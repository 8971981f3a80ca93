"""Making API tokens, and telling whose one is."""

import hashlib
import secrets
from dataclasses import dataclass

import sqlalchemy as sa

from app.access.models import TokenRow
from app.access.roles import Role
from app.database import now
from app.errors import ForbiddenError, UnauthorizedError
from app.store import Store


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
    secret = "nh_" + secrets.token_urlsafe(32)
    with store.write() as db:
        db.add(TokenRow(name=name, role=role, digest=secret_digest(secret)))
    return secret


def token_caller(store: Store, secret: str) -> Caller:
    with store.read() as db:
        token = db.scalar(sa.select(TokenRow).where(TokenRow.digest == secret_digest(secret)))
    if token is None or token.revoked_at or (token.expires_at and token.expires_at <= now()):
        raise UnauthorizedError("The token is unknown, expired or revoked. Ask for a new one.")
    return Caller(token.id, token.name, Role(token.role))
