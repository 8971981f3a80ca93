"""Past statuses: as today's data give them, and as they were shown at the time."""

from collections.abc import Collection, Sequence
from datetime import date
from zoneinfo import ZoneInfo

import sqlalchemy as sa
from sqlalchemy.orm import Session

from app.clinical.schemas import StatusRecord
from app.core.store import Store
from app.patients.revisions import find_patient
from app.patients.tables import PatientRow
from app.responder_models.active import active_model
from app.results.days import stored_days
from app.results.tables import StatusRecordRow
from app.uploads.storage import load_visits
from app.uploads.tables import ExportRow
from ninehertz.percept.records import Hemisphere
from ninehertz.response.status import Status, is_stale, patient_status
from ninehertz.response.verdict import Verdict, judge_days


def daily_verdicts(db: Session, patient: PatientRow) -> dict[Hemisphere, list[Verdict]]:
    days, model = stored_days(db, patient.id), active_model(db)
    facts, visits = patient.facts(), load_visits(db, patient.id)
    return {side: judge_days(each, facts, model, visits, side) for side, each in days.items()}


def statuses_on(db: Session, patient: PatientRow, dates: Collection[date]) -> dict[date, Status]:
    """What the status route gives for each of these dates, judging the days only once."""
    if not dates:
        return {}
    facts, model, visits = patient.facts(), active_model(db), load_visits(db, patient.id)
    verdicts = daily_verdicts(db, patient)
    return {day: patient_status(verdicts, visits, facts, model, day) for day in dates}


def status_history(store: Store, patient_id: str) -> list[StatusRecord]:
    query = sa.select(StatusRecordRow).filter_by(patient_id=patient_id)
    with store.read() as db:
        find_patient(db, patient_id)
        own = sa.select(ExportRow.id).filter_by(patient_id=patient_id)
        withdrawn = set(db.scalars(own.where(ExportRow.withdrawn_at.is_not(None))))
        return [
            StatusRecord.model_validate(row).model_copy(
                update={"withdrawn_exports": sorted(withdrawn.intersection(row.export_ids or ()))}
            )
            for row in db.scalars(query.order_by(StatusRecordRow.revision))
        ]


def shown_on(history: Sequence[StatusRecord], day: date, timezone: str) -> StatusRecord | None:
    """The record that stood at the end of the patient's `day`."""
    zone = ZoneInfo(timezone)
    earlier = [each for each in history if each.recorded_at.astimezone(zone).date() <= day]
    if not earlier:
        return None
    record = earlier[-1].model_copy(deep=True)
    record.status.stale = is_stale(record.status.as_of, day)
    return record
