from datetime import date, datetime
from typing import Any

import sqlalchemy as sa
from sqlalchemy.orm import Mapped, mapped_column

from app.core.database import Base, now


class RunRow(Base):
    """One recomputation. It shares its id with the job that queues its work."""

    __tablename__ = "runs"

    id: Mapped[str] = mapped_column(primary_key=True)
    # The night that it was due; None if somebody asked for it.
    night: Mapped[date | None] = mapped_column(unique=True)
    everything: Mapped[bool]
    created_at: Mapped[datetime] = mapped_column(default=now)
    n_patients: Mapped[int | None]
    n_stale: Mapped[int | None]
    n_overdue: Mapped[int | None]
    # The finished run, copied here before anything can change or remove its jobs.
    outcome: Mapped[dict[str, Any] | None] = mapped_column(sa.JSON(none_as_null=True))
