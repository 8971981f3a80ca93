from datetime import datetime

from sqlalchemy.orm import Mapped, mapped_column

from app.core.database import Base, new_id, now, patient_key


class JobRow(Base):
    """What a client polls. DBOS keeps the queue; a job may pass through several of its queues."""

    __tablename__ = "jobs"

    id: Mapped[str] = mapped_column(primary_key=True, default=new_id)
    kind: Mapped[str]
    patient_id: Mapped[str | None] = mapped_column(patient_key(), index=True)
    # The id of whatever else the job is about.
    subject_id: Mapped[str | None]
    # The nightly run that queued this job.
    parent_id: Mapped[str | None] = mapped_column(index=True)
    state: Mapped[str] = mapped_column(default="queued", index=True)
    error: Mapped[str | None]
    # What a job that makes a model came to, in words.
    note: Mapped[str | None]
    attempt: Mapped[int] = mapped_column(default=1)
    # How often a worker has begun the current stage.
    starts: Mapped[int] = mapped_column(default=0, server_default="0")
    created_at: Mapped[datetime] = mapped_column(default=now)
    started_at: Mapped[datetime | None]
    finished_at: Mapped[datetime | None] = mapped_column(index=True)


class HeartbeatRow(Base):
    __tablename__ = "heartbeats"

    worker_id: Mapped[str] = mapped_column(primary_key=True)
    # Counted, not timed, so that the hosts' clocks need not agree.
    beats: Mapped[int] = mapped_column(default=0)
    stopped: Mapped[bool] = mapped_column(default=False)
    seen_at: Mapped[datetime | None] = mapped_column(default=now, onupdate=now)
