"""Taking in EEG files, withdrawing them, and sending them to a worker."""

import hashlib
from collections.abc import Sequence
from typing import IO

import sqlalchemy as sa
from sqlalchemy.orm import Session

from app.access.tokens import Caller
from app.core.database import new_id, now
from app.core.errors import ConflictError, NotFoundError
from app.core.store import Store
from app.eeg.bundles import SentFile, as_one_file
from app.eeg.members import lasting_influence, trained_by_file
from app.eeg.recordings import find_recording
from app.eeg.schemas import EegReceipt
from app.eeg.tables import EegRecordingRow, EegScoreRow
from app.jobs.service import enqueue
from app.jobs.tables import JobRow
from app.patients.revisions import find_patient
from ninehertz.errors import InputError


def add_recording(
    store: Store,
    caller: Caller,
    patient_id: str,
    files: Sequence[SentFile],
    label: str | None = None,
    channel_map: dict[str, str] | None = None,
) -> tuple[EegReceipt, bool]:
    """Store an upload with its job, or nothing. False if it is on record and needs no job."""
    with store.read() as db:
        find_patient(db, patient_id)
    with as_one_file(files) as (file, extension):
        new = EegRecordingRow(
            id=new_id(),
            patient_id=patient_id,
            digest=_digest(file),
            extension=extension,
            label=label,
            channel_map=channel_map or None,
            uploaded_by=caller.id,
        )
        return _add(store, new, file)


def _add(store: Store, new: EegRecordingRow, file: IO[bytes]) -> tuple[EegReceipt, bool]:
    same = sa.select(EegRecordingRow).filter_by(patient_id=new.patient_id, digest=new.digest)
    with store.read() as db:
        known = db.scalar(same) is not None
    # Before the transaction, as copying hundreds of MB would hold up every other writer. A crash
    # can leave a spare file, never a row without one.
    if not known:
        store.files.put(new.file_key, file)
    try:
        with store.write() as db:
            find_patient(db, new.patient_id, lock=True)
            row = db.scalar(same) or new
            if known and row is new:
                raise ConflictError("This file has just been moved or removed. Upload it again.")
            queued = row is new or bool(row.withdrawn_at) or _state(db, row) == "failed"
            if new.channel_map and new.channel_map != row.channel_map:
                row.channel_map, row.channel_map_shared = new.channel_map, False
                row.withdrawn_at, queued = None, True
                read_again(store, db, row)
            elif queued:
                _queue(store, db, row)
            row.label = new.label or row.label
            db.add(row)
    except NotFoundError:  # The patient was erased meanwhile.
        store.files.delete(new.file_key)
        raise
    if not known and row is not new:
        store.files.delete(new.file_key)
    return EegReceipt(id=row.id, job_id=row.job_id), queued


def withdraw(store: Store, recording_id: str) -> list[str]:
    """Hide a recording's scores, and leave it out of training. Returns any warnings."""
    with store.write() as db:
        row = find_recording(db, recording_id, lock=True)
        row.withdrawn_at = row.withdrawn_at or now()
        return lasting_influence(trained_by_file(db, row.digest))


def restore(store: Store, recording_id: str) -> None:
    with store.write() as db:
        row = find_recording(db, recording_id, lock=True)
        if row.withdrawn_at:
            _queue(store, db, row)


def score_now(store: Store, recording_id: str) -> EegReceipt:
    """Queue what a recording lacks, without waiting for the nightly run."""
    with store.write() as db:
        row = find_recording(db, recording_id, lock=True)
        if row.withdrawn_at:
            raise ConflictError("This recording is withdrawn. Upload it again to restore it.")
        job = db.get_one(JobRow, row.job_id)
        if job.state != "queued" or job.parent_id:
            _queue(store, db, row)
        return EegReceipt(id=row.id, job_id=row.job_id)


def read_again(store: Store, db: Session, row: EegRecordingRow) -> None:
    """For a locked recording that is to be read differently. Its scores are hidden meanwhile."""
    row.reader_version = 0
    hide_scores(db, row)
    sources_changed(store, db, row)


def hide_scores(db: Session, row: EegRecordingRow) -> None:
    db.execute(sa.update(EegScoreRow).filter_by(recording_id=row.id).values(stale=True))


def sources_changed(store: Store, db: Session, row: EegRecordingRow) -> None:
    """Overtake any job at work on a locked recording. A withdrawn one gets its job on return."""
    row.revision += 1
    if not row.withdrawn_at:
        _queue(store, db, row)


def open_original(store: Store, recording_id: str) -> tuple[str, IO[bytes]]:
    """A name for the file, and the file, which the caller closes."""
    with store.read() as db:
        row = find_recording(db, recording_id)
    return f"eeg-{row.id}{row.extension}", store.files.open(row.file_key)


def _digest(file: IO[bytes]) -> str:
    digest = hashlib.sha256()
    while chunk := file.read(1 << 20):
        digest.update(chunk)
    if not file.tell():
        raise InputError("The file is empty. Copy it again.")
    file.seek(0)
    return digest.hexdigest()


def _state(db: Session, row: EegRecordingRow) -> str:
    return db.get_one(JobRow, row.job_id).state


def _queue(store: Store, db: Session, row: EegRecordingRow) -> None:
    row.withdrawn_at = None
    row.job_id = enqueue(store, db, "eeg_score", row.patient_id, row.id)
