"""The nightly run's share: recordings that an active model has yet to score."""

import sqlalchemy as sa

from app.core.store import Store
from app.eeg.tables import EegModelRow, EegRecordingRow, EegScoreRow
from app.jobs.service import UNFINISHED, enqueue
from app.jobs.tables import JobRow
from app.patients.tables import PatientRow


def queue_unscored(store: Store, run_id: str) -> None:
    """Safe to call twice. A file that could not be read is not tried again every night."""
    scored = sa.exists().where(
        EegScoreRow.recording_id == EegRecordingRow.id,
        EegScoreRow.model_version == EegModelRow.version,
    )
    lacks_score = sa.exists().where(EegModelRow.active, ~scored.correlate_except(EegScoreRow))
    taken = sa.exists().where(
        JobRow.id == EegRecordingRow.job_id,
        JobRow.state.in_(UNFINISHED) | (JobRow.parent_id == run_id),
    )
    due = (
        EegRecordingRow.withdrawn_at.is_(None),
        EegRecordingRow.summary.is_not(None),
        lacks_score,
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
