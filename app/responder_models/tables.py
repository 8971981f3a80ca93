from datetime import datetime
from typing import Any

import sqlalchemy as sa
from sqlalchemy.orm import Mapped, mapped_column

from app.core.database import Base, now


class ResponderModelRow(Base):
    """A model fitted here. While none is `active`, the shipped one is."""

    __tablename__ = "responder_models"

    version: Mapped[str] = mapped_column(primary_key=True)
    source: Mapped[str]
    comparison: Mapped[dict[str, Any]] = mapped_column(sa.JSON)
    active: Mapped[bool] = mapped_column(default=False)
    created_at: Mapped[datetime] = mapped_column(default=now)
