from datetime import datetime
from typing import Any

import sqlalchemy as sa
from sqlalchemy.orm import Mapped, mapped_column

from app.core.database import Base, now, patient_key


class EegRecordingRow(Base):
    """One uploaded file. Its name is not kept, as it may hold the patient's."""

    __tablename__ = "eeg_recordings"
    __table_args__ = (sa.UniqueConstraint("patient_id", "digest"),)

    id: Mapped[str] = mapped_column(primary_key=True)
    patient_id: Mapped[str] = mapped_column(patient_key())
    digest: Mapped[str] = mapped_column(index=True)
    extension: Mapped[str]
    label: Mapped[str | None]
    # The latest job that read or scored it.
    job_id: Mapped[str]
    # Null until a worker has read the file. The spectra are apart, as lists do without them.
    summary: Mapped[dict[str, Any] | None] = mapped_column(sa.JSON(none_as_null=True))
    spectra: Mapped[dict[str, Any] | None] = mapped_column(
        sa.JSON(none_as_null=True), deferred=True
    )
    uploaded_by: Mapped[str]
    uploaded_at: Mapped[datetime] = mapped_column(default=now)
    withdrawn_at: Mapped[datetime | None]

    @property
    def file_key(self) -> str:
        return f"patients/{self.patient_id}/eeg-{self.id}"


class EegModelRow(Base):
    __tablename__ = "eeg_models"

    version: Mapped[str] = mapped_column(primary_key=True)
    card: Mapped[dict[str, Any]] = mapped_column(sa.JSON)
    active: Mapped[bool] = mapped_column(default=False)
    created_at: Mapped[datetime] = mapped_column(default=now)

    @property
    def file_key(self) -> str:
        return f"eeg-models/{self.version}"


class EegScoreRow(Base):
    """A model's answer for a recording, which may be that it cannot score it. Written once."""

    __tablename__ = "eeg_scores"

    recording_id: Mapped[str] = mapped_column(
        sa.ForeignKey("eeg_recordings.id", ondelete="CASCADE"), primary_key=True
    )
    model_version: Mapped[str] = mapped_column(
        sa.ForeignKey("eeg_models.version"), primary_key=True
    )
    score: Mapped[dict[str, Any]] = mapped_column(sa.JSON)
    scored_at: Mapped[datetime] = mapped_column(default=now)


class EegTrainingRow(Base):
    """What a training job was asked for."""

    __tablename__ = "eeg_trainings"

    job_id: Mapped[str] = mapped_column(
        sa.ForeignKey("jobs.id", ondelete="CASCADE"), primary_key=True
    )
    request: Mapped[dict[str, Any]] = mapped_column(sa.JSON)
