"""Finding a patient, and recording that their results have fallen behind."""

import sqlalchemy as sa
from sqlalchemy.orm import Session

from app.audit.trail import note_change, note_patients
from app.core.errors import NotFoundError
from app.core.store import Store
from app.jobs.service import enqueue
from app.jobs.stages import JobKind
from app.jobs.tables import JobRow
from app.patients.tables import PatientRow


def find_patient(db: Session, patient_id: str, *, lock: bool = False) -> PatientRow:
    """Every writer takes this `lock` first, so that changes to one patient form a queue."""
    patient = db.get(PatientRow, patient_id, with_for_update={"key_share": True} if lock else None)
    if patient is None:
        raise NotFoundError("There is no patient with this id. Look them up in the list.")
    note_patients([patient_id])
    if lock:
        note_change(db, patient_id)
    return patient


def inputs_changed(
    store: Store,
    db: Session,
    patient: PatientRow,
    kind: JobKind = "monitor",
    parent_id: str | None = None,
) -> str:
    """Raise a locked patient's revision, and return the job that will bring the results up."""
    patient.revision += 1
    # The paper method is kept up once somebody has asked for it.
    if db.scalar(sa.select(JobRow.id).filter_by(patient_id=patient.id, kind="paper").limit(1)):
        enqueue(store, db, "paper", patient.id, parent_id=parent_id)
    return enqueue(store, db, kind, patient.id, parent_id=parent_id)
