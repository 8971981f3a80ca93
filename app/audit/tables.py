from datetime import datetime
from typing import Literal

import sqlalchemy as sa
from sqlalchemy.orm import Mapped, mapped_column

from app.core.database import Base, now

Action = Literal["read", "change", "erase", "refused"]
# The actor behind a command on the server, and behind locking an account.
SERVER = "server"


class AuditRow(Base):
    """Triggers refuse to change or delete a row. No foreign keys: a row outlives its patient."""

    __tablename__ = "audit_log"
    __table_args__ = (sa.Index(None, "actor_id", "id"), sa.Index(None, "patient_id", "id"))

    id: Mapped[int] = mapped_column(
        sa.BigInteger().with_variant(sa.Integer(), "sqlite"), primary_key=True
    )
    time: Mapped[datetime] = mapped_column(default=now)
    # A user, a token or SERVER.
    actor_id: Mapped[str]
    # Empty in an entry about an account.
    patient_id: Mapped[str]
    action: Mapped[str]
    # The method and the path's pattern. The path itself, or its query, could hold a name.
    route: Mapped[str]
    # The user or token that was changed, and how.
    account_id: Mapped[str | None]
    detail: Mapped[str | None]
