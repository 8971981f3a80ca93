"""Moving a recording that was filed under the wrong patient, or removing it for good."""

from contextlib import suppress

import sqlalchemy as sa
from sqlalchemy.orm import Session

from app.core.errors import ConflictError, NotFoundError, StorageError
from app.core.store import Store
from app.eeg.editing import set_values
from app.eeg.members import lasting_influence, trained_by_file
from app.eeg.recordings import find_recording, named
from app.eeg.tables import EegMemberRow, EegRecordingRow, EegScoreRow
from app.eeg.uploads import sources_changed
from app.jobs.tables import JobRow
from app.patients.revisions import find_patient


def move(store: Store, recording_id: str, patient_id: str) -> list[str]:
    """File it under another patient, and return what the user should know."""
    with store.read() as db:
        before = find_recording(db, recording_id)
        find_patient(db, patient_id)
        _require_movable(db, before, patient_id)
    new_key = EegRecordingRow(id=recording_id, patient_id=patient_id).file_key
    with (
        store.files.open(before.file_key) as original,
        store.files.staged(new_key, original) as keep,
        store.write() as db,
    ):
        for each in sorted((before.patient_id, patient_id)):
            find_patient(db, each, lock=True)
        row = find_recording(db, recording_id)
        if row.patient_id != before.patient_id:
            raise ConflictError("Someone else has just moved this recording. Nothing was changed.")
        _require_movable(db, row, patient_id)
        warnings = _refile(store, db, row, patient_id)
        keep()
    with suppress(StorageError):  # The nightly run tries again.
        _remove_stray(store, recording_id, before.patient_id)
    return warnings


def remove(store: Store, recording_id: str) -> list[str]:
    """Delete it with its file and its scores, and return what the user should know."""
    with store.write() as db:
        row = find_recording(db, recording_id, lock=True)
        warnings = lasting_influence(trained_by_file(db, row.digest))
        db.execute(sa.delete(JobRow).filter_by(patient_id=row.patient_id, subject_id=row.id))
        db.delete(row)
        db.flush()
        # Before the commit: if either fails, the row is still there to be removed again.
        store.files.delete(row.file_key)
    return warnings


def remove_strays(store: Store) -> None:
    """Delete the copies that a move which broke off has left under another patient."""
    with store.read() as db:
        owners = dict(db.execute(sa.select(EegRecordingRow.id, EegRecordingRow.patient_id)).all())
    for key in store.files.list_keys() if owners else ():
        patient_id, _, recording_id = key.removeprefix("patients/").partition("/eeg-")
        if owners.get(recording_id, patient_id) != patient_id:
            _remove_stray(store, recording_id, patient_id)


def _require_movable(db: Session, row: EegRecordingRow, patient_id: str) -> None:
    if row.patient_id == patient_id:
        raise ConflictError("The recording is filed under that patient already.")
    same = sa.select(EegRecordingRow.id).filter_by(patient_id=patient_id, digest=row.digest)
    if other := db.scalar(same):
        raise ConflictError(
            f"That patient has this file already, as {named(other)}. Withdraw this copy, or have "
            "an admin remove it."
        )


def _refile(store: Store, db: Session, row: EegRecordingRow, patient_id: str) -> list[str]:
    warnings = lasting_influence(trained_by_file(db, row.digest))
    if row.label:
        warnings.append("Its label is cleared, as that was the other patient's.")
    if set_values(db, row, {}):
        warnings.append("Its values, such as age, are cleared, as they were the other patient's.")
    # Its jobs go along, or erasing the former patient would take them.
    jobs = sa.update(JobRow).filter_by(patient_id=row.patient_id, subject_id=row.id)
    db.execute(jobs.values(patient_id=patient_id))
    members = sa.update(EegMemberRow).filter_by(recording_id=row.id)
    db.execute(members.values(patient_id=patient_id, refiled=True))
    row.patient_id, row.label = patient_id, None
    # A score that rests on the other patient's values would show them here.
    for stored in db.scalars(sa.select(EegScoreRow).filter_by(recording_id=row.id)):
        if stored.score.get("values"):
            db.delete(stored)
    row.replaced_scores = [e for e in row.replaced_scores or [] if not e.get("values")] or None
    sources_changed(store, db, row)
    return warnings


def _remove_stray(store: Store, recording_id: str, patient_id: str) -> None:
    """Under the lock, as the recording may be on its way back to this patient."""
    with suppress(NotFoundError), store.write() as db:
        find_patient(db, patient_id, lock=True)
        owner = db.scalar(sa.select(EegRecordingRow.patient_id).filter_by(id=recording_id))
        if owner != patient_id:
            store.files.delete(EegRecordingRow(id=recording_id, patient_id=patient_id).file_key)
