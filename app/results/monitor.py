"""Bringing a patient's monitor results up to date."""

import hashlib
from dataclasses import replace
from datetime import date
from typing import Any

from sqlalchemy.orm import Session

from app.core.store import Store
from app.patients.revisions import find_patient
from app.patients.tables import PatientRow
from app.responder_models.active import active_model
from app.results.days import MonitorDays, replace_days
from app.results.resuming import Inputs, Start, load_start
from app.results.schemas import Status
from app.results.tables import ResultRow, StatusRecordRow
from ninehertz.analysis import interpret, monitor_record
from ninehertz.circadian.monitor import MonitorSettings, monitor_days
from ninehertz.percept.records import HEMISPHERES
from ninehertz.percept.timeline import merge_timeline
from ninehertz.response.model import ResponderModel
from ninehertz.response.verdict import landmarks


class _AnchorMovedError(Exception):
    """The samples that were read do not give the anchor as stored, so all of them are needed."""


def refresh_monitor(store: Store, patient_id: str, *, network: bool) -> None:
    """Return once the results include the patient's current revision.

    The work is done outside any transaction, and written only if that revision still stands.
    So this may run twice, late, or beside itself.
    """
    resume = True
    while True:
        with store.read() as db:
            row, old = find_patient(db, patient_id), db.get(ResultRow, (patient_id, "monitor"))
            if _is_current(old, row.revision, network):
                return
            model, patient = active_model(db), row.facts()
            record = current_record(store, row, model)
            basis = hashlib.sha256(repr((patient, record)).encode()).hexdigest()
            stored = old.inputs if old else None
            included = Inputs(**stored) if resume and stored and stored["basis"] == basis else None
            start = load_start(db, patient_id, patient, _settings(store), included)
        try:
            days, status = compute_monitor(store, row, model, start, network=network)
        except _AnchorMovedError:
            resume = False
            continue
        awaiting = {
            side: min(dates)
            for side, each in days.items()
            if (dates := [day.values.date for day in each if day.awaits_network])
        }
        visits = {export.visit.digest for export in start.exports}
        result = ResultRow(
            patient_id=patient_id,
            method="monitor",
            revision=row.revision,
            complete=not awaiting,
            settings=record,
            status=status.model_dump(mode="json"),
            inputs=Inputs(basis=basis, visits=visits, awaiting_network=awaiting).model_dump(
                mode="json"
            ),
        )
        with store.write() as db:
            if find_patient(db, patient_id, lock=True).revision != result.revision:
                continue
            if _save(db, result):
                for side, each in days.items():
                    since = start.anchors[side].values.date if side in start.anchors else date.min
                    replace_days(db, patient_id, side, since, each, landmarks(each, patient))
            return


def compute_monitor(
    store: Store, row: PatientRow, model: ResponderModel, start: Start, *, network: bool
) -> tuple[MonitorDays, Status]:
    """Days before an anchor are there as context; only those from it on are to be kept."""
    patient, days = row.facts(), {}
    for side in HEMISPHERES:
        timeline, known = merge_timeline(start.exports, side), start.known.get(side, [])
        anchor = start.anchors.get(side)
        days[side] = monitor_days(
            timeline, patient, _settings(store), network=network, previous=known, anchor=anchor
        )
        if anchor:
            if not days[side]:
                raise _AnchorMovedError
            days[side][:0] = [day for day in known if day.values.date < anchor.values.date]
    scored, status = interpret(days, [export.visit for export in start.exports], patient, model)
    for side, each in days.items():
        each[:] = (replace(d, values=v) for d, v in zip(each, scored[side], strict=True))
    return days, Status.model_validate(status)


def current_record(store: Store, row: PatientRow, model: ResponderModel) -> dict[str, Any]:
    """The `settings` that a result computed now would have."""
    return monitor_record(_settings(store), row.facts(), model.version)


def _settings(store: Store) -> MonitorSettings:
    return MonitorSettings(store.settings.window_days, store.settings.ar_order)


def _is_current(result: ResultRow | None, revision: int, network: bool) -> bool:
    return result is not None and result.revision == revision and (result.complete or not network)


def _save(db: Session, result: ResultRow) -> bool:
    """False if another worker has already stored as much."""
    old = db.get(ResultRow, (result.patient_id, result.method))
    if _is_current(old, result.revision, network=result.complete):
        return False
    if old is None or (old.revision < result.revision and old.status != result.status):
        db.add(
            StatusRecordRow(
                patient_id=result.patient_id, revision=result.revision, status=result.status
            )
        )
    db.merge(result)
    return True
