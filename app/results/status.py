"""Reading statuses: the current one as stored, and any past day's worked out on request."""

from collections.abc import Sequence
from datetime import date
from functools import cache

import sqlalchemy as sa
from sqlalchemy.orm import Session

from app.audit.trail import note_patients
from app.core.store import Store
from app.jobs.service import latest_errors
from app.patients.revisions import find_patient
from app.patients.tables import PatientRow
from app.responder_models.active import active_model
from app.results.days import stored_days
from app.results.reading_due import with_reading_alert
from app.results.schemas import Status
from app.results.tables import ResultRow
from app.uploads.storage import load_visits
from ninehertz.analysis import interpret
from ninehertz.response.model import ResponderModel
from ninehertz.response.status import is_stale, local_today

_PATIENT, _RESULT = PatientRow.__table__.columns, ResultRow.__table__.columns
_UP_TO_DATE = sa.select(
    sa.cast(_RESULT.status, sa.Text), _PATIENT.timezone, _PATIENT.revision
).where(
    _PATIENT.id == sa.bindparam("patient_id"),
    _RESULT.patient_id == _PATIENT.id,
    _RESULT.method == "monitor",
    _RESULT.revision == _PATIENT.revision,
)


def get_status(store: Store, patient_id: str, as_of: date | None = None) -> tuple[Status, int]:
    """The status, and the patient's revision."""
    # What polling nearly always meets, in one query.
    if not as_of and (found := store.look_up(_UP_TO_DATE, patient_id=patient_id)):
        note_patients([patient_id])
        stored, timezone, revision = found[0]
        return _as_served(Status.model_validate_json(stored), timezone), revision
    with store.read() as db:
        patient = find_patient(db, patient_id)
        status = current_statuses(db, [patient])[0]
        if as_of:
            days = stored_days(db, patient_id)
            visits = load_visits(db, patient_id)
            past = interpret(days, visits, patient.facts(), active_model(db), as_of)[1]
            progress = {"pending": status.pending, "error": status.error}
            status = Status.model_validate(past).model_copy(update=progress)
            facts = patient.facts()
            by_then = [visit for visit in visits if facts.local_date(visit.time) <= as_of]
            status = with_reading_alert(status, by_then, facts, as_of)[0]
        return status, patient.revision


def current_statuses(db: Session, patients: Sequence[PatientRow]) -> list[Status]:
    """In at most three queries, however many patients there are."""
    query = sa.select(ResultRow.patient_id, ResultRow.revision, ResultRow.status).where(
        ResultRow.method == "monitor", ResultRow.patient_id.in_([each.id for each in patients])
    )
    stored = {patient_id: (revision, status) for patient_id, revision, status in db.execute(query)}
    behind = {each.id for each in patients if stored.get(each.id, (0,))[0] < each.revision}
    errors = latest_errors(db, "monitor", behind)
    model = cache(lambda: active_model(db))
    statuses = []
    for patient in patients:
        status = Status.model_validate(
            stored[patient.id][1] if patient.id in stored else _before_results(patient, model())
        )
        status = _as_served(status, patient.timezone, patient.id in behind, errors.get(patient.id))
        if status.pending and patient.id not in stored:
            status.reasons = ["The first results are being computed."]
        statuses.append(status)
    return statuses


def _as_served(
    status: Status, timezone: str, pending: bool = False, error: str | None = None
) -> Status:
    status.stale = is_stale(status.as_of, local_today(timezone))
    status.pending, status.error = pending, error
    return status


def _before_results(patient: PatientRow, model: ResponderModel) -> object:
    return interpret({}, [], patient.facts(), model)[1]
