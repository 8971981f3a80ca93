"""Bringing a patient's monitor results up to date."""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date, datetime, time
from typing import Any
from zoneinfo import ZoneInfo

import sqlalchemy as sa
from pydantic_core import to_json
from sqlalchemy.orm import Session

from app.core.database import now
from app.core.store import Store
from app.patients.revisions import find_patient, inputs_changed
from app.patients.tables import PatientRow
from app.responder_models.service import active_model
from app.results.days import MonitorDays, StoredDay, dosed_days, draw_days, replace_days, stored_day
from app.results.resuming import Inputs, Start, load_start
from app.results.schemas import STATUS
from app.results.tables import ResultRow, StatusRecordRow
from app.uploads.rereading import reread_outdated
from app.uploads.storage import load_visits
from app.uploads.tables import ExportRow
from ninehertz.alerts import AlertDetail
from ninehertz.analysis import monitor_record
from ninehertz.circadian.monitor import MONITOR_VERSION, LocalDays, MonitorSettings, monitor_days
from ninehertz.patient import Patient
from ninehertz.percept import HEMISPHERES, READER_VERSION, Visit
from ninehertz.percept.clocks import misdated_visits
from ninehertz.percept.timeline import Timeline, merge_timeline
from ninehertz.response import ResponderModel
from ninehertz.response.status import Assessment, Days, assess, landmarks, local_today

# Each is called as a status is stored, in that transaction and under the patient's lock.
ON_STATUS: list[Callable[[Store, Session, PatientRow, Sequence[AlertDetail]], None]] = []


class _AnchorMovedError(Exception):
    """The samples that were read do not give the anchor as stored, so all of them are needed."""


def refresh_monitor(store: Store, patient_id: str, *, network: bool) -> None:
    """Return once the results include the patient's current revision.

    The work is done outside any transaction, and written only if that revision still stands.
    So this may run twice, late, or beside itself.
    """
    reread_outdated(store, patient_id)
    resume = True
    while True:
        with store.read() as db:
            row, old = find_patient(db, patient_id), db.get(ResultRow, (patient_id, "monitor"))
            if _is_current(old, row.revision, network):
                return
            model, patient = active_model(db), row.facts()
            record = current_record(store, row, model)
            visits = load_visits(db, patient_id)
            basis = _basis(patient, record, visits)
            stored = old.inputs if old else None
            included = Inputs(**stored) if resume and stored and stored["basis"] == basis else None
            start = load_start(db, patient_id, visits, patient, monitor_settings(store), included)
        try:
            days, assessment = compute_monitor(store, row, model, start, network=network)
        except _AnchorMovedError:
            resume = False
            continue
        today = local_today(patient.timezone)
        status, expiry = assessment.status(today=today), assessment.next_change(today)
        awaiting = {
            side: min(dates)
            for side, each in days.items()
            if (dates := [day.values.date for day in each if _awaits(day, patient, network)])
        }
        inputs = Inputs(basis=basis, visits={v.digest for v in visits}, awaiting_network=awaiting)
        result = ResultRow(
            patient_id=patient_id,
            method="monitor",
            revision=row.revision,
            complete=not awaiting,
            settings=record,
            status=STATUS.dump_python(status, mode="json"),
            expires_at=expiry and datetime.combine(expiry, time(), ZoneInfo(patient.timezone)),
            inputs=inputs.model_dump(mode="json"),
        )
        with store.write() as db:
            row = find_patient(db, patient_id, lock=True)
            if row.revision != result.revision:
                continue
            if _save(store, db, row, result):
                for side, each in days.items():
                    replace_days(db, patient_id, side, start.since(side), each, landmarks(each))
            return


def compute_monitor(
    store: Store, row: PatientRow, model: ResponderModel, start: Start, *, network: bool
) -> tuple[MonitorDays, Assessment]:
    """Days before an anchor are there as context; only those from it on are to be kept."""
    patient, visits = row.facts(), [export.visit for export in start.exports]
    timelines = {side: merge_timeline(start.exports, side) for side in HEMISPHERES}
    measured = {}
    for side, timeline in timelines.items():
        known, anchor = start.known.get(side, []), start.anchors.get(side)
        measured[side] = days = monitor_days(
            timeline,
            patient,
            monitor_settings(store),
            network=network,
            metrics=network,
            previous=known,
            anchor=anchor,
        )
        if anchor:
            if not days:
                raise _AnchorMovedError
            days[:0] = [day for day in known if day.values.date < anchor.values.date]

    def read_all_days() -> Days:
        with store.read() as db:
            earlier = dosed_days(db, row.id)
        return {
            side: [day for day in earlier[side] if day.date < start.since(side)]
            + [d.values for d in days if d.values.date >= start.since(side) and not d.misdated]
            for side, days in measured.items()
        }

    assessment = assess(
        measured, visits, patient, model, courses=start.courses, read_all_days=read_all_days
    )
    stored = {side: list(map(stored_day, own)) for side, own in assessment.verdicts.items()}
    if network:
        for side, timeline in timelines.items():
            stored[side] = _with_pictures(stored[side], start.since(side), timeline, patient)
    return stored, assessment


def current_record(store: Store, row: PatientRow, model: ResponderModel) -> dict[str, Any]:
    """The `settings` that a result computed now would have."""
    return monitor_record(monitor_settings(store), row.facts(), model.version)


def queue_outdated(store: Store) -> None:
    """After an upgrade, queue each patient whose results an earlier method made."""
    query = sa.select(ResultRow.patient_id, ResultRow.revision, ResultRow.settings).where(
        ResultRow.method == "monitor",
        ResultRow.patient_id == PatientRow.id,
        ResultRow.revision == PatientRow.revision,
    )
    with store.read() as db:
        results = db.execute(query).all()
    for patient_id, revision, settings in results:
        if settings["version"] < MONITOR_VERSION:
            _queue_again(store, patient_id, revision)


def queue_expired(store: Store) -> None:
    """Queue each patient whose status the calendar has changed. Every worker keeps calling this.

    The date counts as one more input, so the ETag, the history and the alerts follow as they do
    after an upload.
    """
    query = sa.select(ResultRow.patient_id, ResultRow.revision).where(
        ResultRow.expires_at <= now(),
        ResultRow.patient_id == PatientRow.id,
        ResultRow.revision == PatientRow.revision,
        PatientRow.archived_at.is_(None),
    )
    for patient_id, revision in store.look_up(query):
        _queue_again(store, patient_id, revision)


def _queue_again(store: Store, patient_id: str, revision: int) -> None:
    with store.write() as db:
        patient = db.get(PatientRow, patient_id, with_for_update={"key_share": True})
        if patient and patient.revision == revision:
            inputs_changed(store, db, patient)


def _basis(patient: Patient, record: dict[str, Any], visits: Sequence[Visit]) -> str:
    """Stands for everything whose change can alter any stored day, however old."""
    misdated = [visit.digest for visit in misdated_visits(visits)]
    disputed = [(visit.digest, visit.dispute.wrong) for visit in visits if visit.dispute]
    outdated = [visit.digest for visit in visits if visit.reader_version < READER_VERSION]
    return hashlib.sha256(to_json((patient, record, misdated, disputed, outdated))).hexdigest()


def _with_pictures(
    days: Sequence[StoredDay], since: date, timeline: Timeline, patient: Patient
) -> list[StoredDay]:
    undrawn = {d.values.date for d in days if d.values.date >= since and not d.picture_for(patient)}
    drawn = draw_days(LocalDays(timeline, patient.timezone), undrawn, patient) if undrawn else {}
    return [replace(day, picture=drawn.get(day.values.date, day.picture)) for day in days]


def _awaits(day: StoredDay, patient: Patient, network: bool) -> bool:
    """Whether the second stage has work to do on this day."""
    return day.awaits_network or not (network or day.picture_for(patient))


def monitor_settings(store: Store) -> MonitorSettings:
    return MonitorSettings(store.settings.window_days, store.settings.ar_order)


def _is_current(result: ResultRow | None, revision: int, network: bool) -> bool:
    return result is not None and result.revision == revision and (result.complete or not network)


def _save(store: Store, db: Session, patient: PatientRow, result: ResultRow) -> bool:
    """False if another worker has already stored as much."""
    old = db.get(ResultRow, (result.patient_id, result.method))
    if _is_current(old, result.revision, network=result.complete):
        return False
    if old and old.revision == result.revision and old.expired:
        # It expired between a job's two stages. New alerts wait for a revision of their own.
        result.status, result.expires_at = old.status, old.expires_at
    elif old is None or (old.revision, old.status) != (result.revision, result.status):
        alerts = STATUS.validate_python(result.status).alert_details
        for hook in ON_STATUS:
            hook(store, db, patient, alerts)
    if old is None or (old.revision < result.revision and old.status != result.status):
        in_use = sa.select(ExportRow.id).filter_by(patient_id=result.patient_id, withdrawn_at=None)
        db.add(
            StatusRecordRow(
                patient_id=result.patient_id,
                revision=result.revision,
                status=result.status,
                export_ids=sorted(db.scalars(in_use)),
            )
        )
    db.merge(result)
    return True
