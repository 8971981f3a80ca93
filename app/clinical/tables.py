import datetime as dt

import sqlalchemy as sa
from sqlalchemy.orm import Mapped, mapped_column

from app.core.database import Base, new_id, now, patient_key


class ScoreRow(Base):
    __tablename__ = "scores"
    __table_args__ = (sa.UniqueConstraint("patient_id", "date", "scale"),)

    id: Mapped[str] = mapped_column(primary_key=True, default=new_id)
    patient_id: Mapped[str] = mapped_column(patient_key())
    date: Mapped[dt.date]
    scale: Mapped[str]
    total: Mapped[int]
    entered_by: Mapped[str]
    entered_at: Mapped[dt.datetime] = mapped_column(default=now)


class NoteRow(Base):
    __tablename__ = "notes"

    id: Mapped[str] = mapped_column(primary_key=True, default=new_id)
    patient_id: Mapped[str] = mapped_column(patient_key(), index=True)
    date: Mapped[dt.date]
    kind: Mapped[str]
    text: Mapped[str]
    entered_by: Mapped[str]
    entered_at: Mapped[dt.datetime] = mapped_column(default=now)
