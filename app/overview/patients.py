"""Patients with their current statuses."""

from collections.abc import Sequence

import sqlalchemy as sa
from sqlalchemy.orm import Session

from app.audit.trail import note_patients
from app.core.requests import Page
from app.core.store import Store
from app.overview.schemas import PatientOut
from app.patients.revisions import find_patient
from app.patients.tables import PatientRow
from app.results.status import current_statuses


def get_patient(store: Store, patient_id: str) -> PatientOut:
    with store.read() as db:
        return with_status(db, [find_patient(db, patient_id)])[0]


def list_patients(
    store: Store, search: str = "", offset: int = 0, limit: int | None = None
) -> Page[PatientOut]:
    matches = code_contains(search)
    query = sa.select(PatientRow).where(matches).order_by(PatientRow.folded_code)
    with store.read() as db:
        total = db.scalar(sa.select(sa.func.count()).where(matches)) or 0
        patients = db.scalars(query.offset(offset).limit(limit)).all()
        return Page(total=total, items=with_status(db, patients))


def code_contains(search: str) -> sa.ColumnElement[bool]:
    return PatientRow.folded_code.contains(search.strip().casefold(), autoescape=True)


def with_status(db: Session, patients: Sequence[PatientRow]) -> list[PatientOut]:
    note_patients(patient.id for patient in patients)
    names = PatientOut.model_fields.keys() - {"status"}
    return [
        PatientOut(**{name: getattr(patient, name) for name in names}, status=status)
        for patient, status in zip(patients, current_statuses(db, patients), strict=True)
    ]
