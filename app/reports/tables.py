from sqlalchemy.orm import Mapped, mapped_column

from app.core.database import Base, patient_key


class SubjectRow(Base):
    """A patient's label in every research export that has stable numbers."""

    __tablename__ = "subjects"

    patient_id: Mapped[str] = mapped_column(patient_key(), primary_key=True)
    subject: Mapped[str] = mapped_column(unique=True)
