from datetime import datetime
from typing import Any

import sqlalchemy as sa
from sqlalchemy.orm import Mapped, mapped_column

from app.core.database import Base, now, patient_key


class ResponderModelRow(Base):
    """A model fitted here. While none is `active`, the shipped one is."""

    __tablename__ = "responder_models"

    version: Mapped[str] = mapped_column(primary_key=True)
    source: Mapped[str]
    # See `comparison.compare`.
    comparison: Mapped[dict[str, Any]] = mapped_column(sa.JSON)
    active: Mapped[bool] = mapped_column(default=False)
    created_at: Mapped[datetime] = mapped_column(default=now)


class SkippedPatientRow(Base):
    """A patient whom a model's latest fit left out. The model itself lists those whom it used."""

    __tablename__ = "responder_model_skips"

    model_version: Mapped[str] = mapped_column(
        sa.ForeignKey("responder_models.version"), primary_key=True
    )
    patient_id: Mapped[str] = mapped_column(patient_key(), primary_key=True)
    reason: Mapped[str]
