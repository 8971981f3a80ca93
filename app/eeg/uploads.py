"""Taking in EEG files, labelling them, and withdrawing them."""

import hashlib
from pathlib import PurePosixPath
from typing import IO

import sqlalchemy as sa
from sqlalchemy.orm import Session

from app.access.tokens import Caller
from app.core.database import new_id, now
from app.core.errors import ConflictError, NotFoundError
from app.core.seen import require_unchanged
from app.core.store import Store
from app.eeg.recordings import find_recording
from app.eeg.schemas import EegReceipt
from app.eeg.tables import EegRecordingRow
from app.jobs.service import enqueue
from app.jobs.tables import JobRow
from app.patients.revisions import find_patient
from ninehertz.errors import InputError

# Only these are kept: what follows the last dot in "Jane.Doe" is no extension.
_EXTENSIONS = {
    ".edf", ".bdf", ".gdf", ".set", ".fif", ".cnt", ".eeg", ".raw", ".zip", ".gz",
    ".vhdr", ".vmrk", ".dat", ".fdt", ".pnt", ".log", ".21e",
}  # fmt: skip


def add_recording(
    store: Store,
    caller: Caller,
    patient_id: str,
    file: IO[bytes],
    file_name: str | None,
    label: str | None = None,
) -> tuple[EegReceipt, bool]:
    """Store an upload with its job, or nothing. False if it is on record and needs no job."""
    with store.read() as db:
        find_patient(db, patient_id)
    extension = PurePosixPath(file_name or "").suffix.lower()
    new = EegRecordingRow(
        id=new_id(),
        patient_id=patient_id,
        digest=_digest(file),
        extension=extension if extension in _EXTENSIONS else "",
        uploaded_by=caller.id,
    )
    same = sa.select(EegRecordingRow).filter_by(patient_id=patient_id, digest=new.digest)
    with store.read() as db:
        known = db.scalar(same) is not None
    # Before the transaction, as copying hundreds of MB would hold up every other writer. A crash
    # can leave a spare file, never a row without one.
    if not known:
        store.files.put(new.file_key, file)
    try:
        with store.write() as db:
            find_patient(db, patient_id, lock=True)
            row = db.scalar(same) or new
            queued = row is new or bool(row.withdrawn_at) or _state(db, row) == "failed"
            if queued:
                _queue(store, db, row)
            row.label = label or row.label
            db.add(row)
    except NotFoundError:  # The patient was erased meanwhile.
        store.files.delete(new.file_key)
        raise
    if not known and row is not new:
        store.files.delete(new.file_key)
    return EegReceipt(id=row.id, job_id=row.job_id), queued


def set_label(store: Store, recording_id: str, label: str | None, seen: str | None = None) -> None:
    with store.write() as db:
        row = find_recording(db, recording_id, lock=True)
        require_unchanged(seen, row.label, "this recording's label")
        row.label = label


def withdraw(store: Store, recording_id: str) -> None:
    """Hide a recording's scores, and leave it out of training. Its original stays on record."""
    with store.write() as db:
        row = find_recording(db, recording_id, lock=True)
        row.withdrawn_at = row.withdrawn_at or now()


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
