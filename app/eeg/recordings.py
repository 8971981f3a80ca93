"""Recordings as clients see them, with their jobs' states and their scores."""

from typing import cast

import sqlalchemy as sa
from sqlalchemy.orm import Session, aliased

from app.core.errors import NotFoundError
from app.core.store import Store
from app.eeg.schemas import EegListing, EegRecording, EegScore
from app.eeg.tables import EegModelRow, EegRecordingRow, EegScoreRow
from app.jobs.service import State
from app.jobs.tables import JobRow
from app.patients.revisions import find_patient

_SHARED = (
    "The same file is on record for another patient. Check whose it is, and withdraw it from the "
    "other."
)


def find_recording(db: Session, recording_id: str, *, lock: bool = False) -> EegRecordingRow:
    """The `lock` is the patient's, which every writer takes first."""
    if lock:
        find_patient(db, _owner(db, recording_id), lock=True)
    row = db.get(EegRecordingRow, recording_id)
    if row is None:
        raise _missing()
    return row


def patient_of(store: Store, recording_id: str, expected: str | None = None) -> str:
    """Whose recording this is. To anyone who `expected` another patient, it does not exist."""
    with store.read() as db:
        patient_id = _owner(db, recording_id)
    if expected not in (None, patient_id):
        raise _missing()
    return patient_id


def get_recording(store: Store, recording_id: str) -> EegRecording:
    with store.read() as db:
        spectra = find_recording(db, recording_id).spectra
        (listing,) = _listings(db, EegRecordingRow.id == recording_id)
    return EegRecording.model_validate({**dict(listing), "spectra": spectra})


def list_recordings(store: Store, patient_id: str) -> list[EegListing]:
    """Oldest first."""
    with store.read() as db:
        find_patient(db, patient_id)
        return _listings(db, EegRecordingRow.patient_id == patient_id)


def labels_in_use(store: Store) -> list[str]:
    with store.read() as db:
        return sorted(filter(None, db.scalars(sa.select(EegRecordingRow.label).distinct())))


def _listings(db: Session, chosen: sa.ColumnElement[bool]) -> list[EegListing]:
    active = db.scalars(sa.select(EegModelRow.version).filter_by(active=True)).all()
    scores = _scores(db, chosen)
    other = aliased(EegRecordingRow)
    elsewhere = sa.exists().where(
        other.digest == EegRecordingRow.digest,
        other.patient_id != EegRecordingRow.patient_id,
        other.withdrawn_at.is_(None),
    )
    query = sa.select(EegRecordingRow, JobRow, elsewhere).where(chosen)
    query = query.join_from(EegRecordingRow, JobRow, JobRow.id == EegRecordingRow.job_id)
    listings = []
    for row, job, shared in db.execute(query.order_by(EegRecordingRow.uploaded_at)):
        own = scores.get(row.id, [])
        awaited = set() if row.withdrawn_at else set(active) - {score.model for score in own}
        listing = EegListing(
            **(row.summary or {}),
            id=row.id,
            patient_id=row.patient_id,
            job_id=job.id,
            state=cast(State, job.state),
            error=job.error,
            label=row.label,
            uploaded_at=row.uploaded_at,
            withdrawn_at=row.withdrawn_at,
            scores=own,
            awaited_models=sorted(awaited),
        )
        if shared and not row.withdrawn_at:
            listing.warnings.insert(0, _SHARED)
        listings.append(listing)
    return listings


def _scores(db: Session, chosen: sa.ColumnElement[bool]) -> dict[str, list[EegScore]]:
    query = (
        sa.select(EegScoreRow, EegModelRow.card["name"].as_string(), EegModelRow.active)
        .join_from(EegScoreRow, EegModelRow)
        .join_from(EegScoreRow, EegRecordingRow)
        .where(chosen, EegRecordingRow.withdrawn_at.is_(None))
        .order_by(EegModelRow.active.desc(), EegModelRow.created_at.desc())
    )
    scores: dict[str, list[EegScore]] = {}
    for row, name, active in db.execute(query):
        score = EegScore(**row.score, model_name=name, active=active, scored_at=row.scored_at)
        scores.setdefault(row.recording_id, []).append(score)
    return scores


def _owner(db: Session, recording_id: str) -> str:
    patient_id = db.scalar(sa.select(EegRecordingRow.patient_id).filter_by(id=recording_id))
    if patient_id is None:
        raise _missing()
    return patient_id


def _missing() -> NotFoundError:
    return NotFoundError("There is no EEG recording with this id. Look in the patient's list.")
