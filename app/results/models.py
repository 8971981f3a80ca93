from datetime import datetime
from typing import Any

import sqlalchemy as sa
from sqlalchemy.orm import Mapped, mapped_column

from app.database import Base, now, patient_key


class ResultRow(Base):
    """One method's results, as of the patient's `revision`. They can always be rebuilt."""

    __tablename__ = "results"

    patient_id: Mapped[str] = mapped_column(patient_key(), primary_key=True)
    method: Mapped[str] = mapped_column(primary_key=True)
    revision: Mapped[int]
    # False while the status is in but the networks are not.
    complete: Mapped[bool]
    settings: Mapped[dict[str, Any]] = mapped_column(sa.JSON)
    status: Mapped[dict[str, Any] | None] = mapped_column(sa.JSON(none_as_null=True))
    days: Mapped[str] = mapped_column(deferred=True)
    # The paper method's predictions, in numpy's npz format.
    fits: Mapped[bytes | None] = mapped_column(deferred=True)

    def includes(self, revision: int) -> bool:
        return self.complete and self.revision == revision


class StatusRecordRow(Base):
    """A status as it was served from `recorded_at` until the patient's next record."""

    __tablename__ = "status_records"

    patient_id: Mapped[str] = mapped_column(patient_key(), primary_key=True)
    revision: Mapped[int] = mapped_column(primary_key=True)
    recorded_at: Mapped[datetime] = mapped_column(default=now)
    status: Mapped[dict[str, Any]] = mapped_column(sa.JSON)
