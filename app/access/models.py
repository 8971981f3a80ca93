from datetime import datetime

from sqlalchemy.orm import Mapped, mapped_column

from app.database import Base, new_id, now


class TokenRow(Base):
    """Only a token's SHA-256 is kept; it is random enough to need no slow hash."""

    __tablename__ = "tokens"

    id: Mapped[str] = mapped_column(primary_key=True, default=new_id)
    name: Mapped[str]
    role: Mapped[str]
    digest: Mapped[str] = mapped_column(unique=True)
    created_at: Mapped[datetime] = mapped_column(default=now)
    expires_at: Mapped[datetime | None]
    revoked_at: Mapped[datetime | None]
