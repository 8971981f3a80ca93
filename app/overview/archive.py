"""Archiving a patient whom the clinic no longer follows, and bringing them back."""

from app.core.database import now
from app.core.store import Store
from app.overview.raising import reconcile
from app.patients.revisions import find_patient
from app.results.reading_due import without_reading_alert
from app.results.status import current_statuses
from app.results.tables import ResultRow


def set_archived(store: Store, patient_id: str, archived: bool) -> None:
    """Archiving resolves the open alerts. On return, those whose cause stands are raised anew."""
    with store.write() as db:
        patient = find_patient(db, patient_id, lock=True)
        if patient.archived == archived:
            return
        patient.archived_at = now() if archived else None
        status = current_statuses(db, [patient])[0]
        result = db.get(ResultRow, (patient_id, "monitor"))
        if result and result.expires_at and result.expires_at <= now():
            status = without_reading_alert(status)  # A worker is about to raise today's.
        reconcile(store, db, patient, status.alert_details)
