"""The nightly run's share: recordings that lack a score, or that an earlier release read."""

import sqlalchemy as sa

from app.core.store import Store
from app.eeg.tables import READER_VERSION, EegModelRow, EegRecordingRow, EegScoreRow
from app.jobs.service import UNFINISHED, enqueue
from app.jobs.tables import JobRow
from app.patients.tables import PatientRow


def queue_unscored(store: Store, run_id: str) -> None:
    """Safe to call twice. A file that could not be read is tried once by each new reader."""
    scored = sa.exists().where(
        EegScoreRow.recording_id == EegRecordingRow.id,
        EegScoreRow.model_version == EegModelRow.version,
    )
    lacks_score = sa.exists().where(EegModelRow.active, ~scored.correlate_except(EegScoreRow))
    stale = sa.exists().where(EegScoreRow.recording_id == EegRecordingRow.id, EegScoreRow.stale)
    taken = sa.exists().where(
        JobRow.id == EegRecordingRow.job_id,
        JobRow.state.in_(UNFINISHED) | (JobRow.parent_id == run_id),
    )
    due = (
        EegRecordingRow.withdrawn_at.is_(None),
        (EegRecordingRow.reader_version < READER_VERSION)
        | (EegRecordingRow.summary.is_not(None) & (lacks_score | stale)),
        ~taken,
    )
    with store.read() as db:
        query = sa.select(EegRecordingRow.id, EegRecordingRow.patient_id).where(*due)
        found = db.execute(query.order_by(EegRecordingRow.uploaded_at.desc())).all()
    for recording_id, patient_id in found:
        with store.write() as db:
            db.get(PatientRow, patient_id, with_for_update={"key_share": True})
            if row := db.scalar(sa.select(EegRecordingRow).filter_by(id=recording_id).where(*due)):
                row.job_id = enqueue(store, db, "eeg_score", patient_id, row.id, parent_id=run_id)
