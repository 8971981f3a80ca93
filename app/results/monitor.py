"""Bringing a patient's monitor results up to date."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from pydantic import TypeAdapter
from sqlalchemy.orm import Session

from app.exports.storage import load_exports
from app.models.active import active_model
from app.patients.models import PatientRow
from app.patients.revisions import find_patient
from app.results.models import ResultRow, StatusRecordRow
from app.results.schemas import Status
from app.store import Store
from ninehertz.analysis import interpret, monitor_record
from ninehertz.circadian.monitor import MonitorDay, MonitorSettings, monitor_days
from ninehertz.percept.records import HEMISPHERES, Export, Hemisphere
from ninehertz.percept.timeline import merge_timeline
from ninehertz.response.model import ResponderModel

MonitorDays = dict[Hemisphere, list[MonitorDay]]
_DAYS = TypeAdapter(MonitorDays)


def stored_days(result: ResultRow | None) -> MonitorDays:
    return _DAYS.validate_json(result.days) if result else {side: [] for side in HEMISPHERES}


def refresh_monitor(store: Store, patient_id: str, *, network: bool) -> None:
    """Return once the results include the patient's current revision.

    The work is done outside any transaction, and written only if that revision still stands.
    So this may run twice, late, or beside itself.
    """
    days: MonitorDays | None = None
    while True:
        with store.read() as db:
            row, result = find_patient(db, patient_id), db.get(ResultRow, (patient_id, "monitor"))
            if _is_current(result, row.revision, network):
                return
            days = days or stored_days(result)
            exports = load_exports(db, patient_id)
            model = active_model(db)
        days, status = compute_monitor(store, row, model, exports, days, network=network)
        result = ResultRow(
            patient_id=patient_id,
            method="monitor",
            revision=row.revision,
            complete=not any(day.awaits_network for each in days.values() for day in each),
            settings=current_record(store, row, model),
            status=status.model_dump(mode="json"),
            days=_DAYS.dump_json(days).decode(),
        )
        with store.write() as db:
            if find_patient(db, patient_id, lock=True).revision == result.revision:
                _save(db, result)
                return


def compute_monitor(
    store: Store,
    row: PatientRow,
    model: ResponderModel,
    exports: Sequence[Export],
    known: MonitorDays,
    *,
    network: bool,
) -> tuple[MonitorDays, Status]:
    patient, settings = row.facts(), _settings(store)
    days = {
        side: monitor_days(
            merge_timeline(exports, side),
            patient,
            settings,
            network=network,
            previous=known.get(side, ()),
        )
        for side in HEMISPHERES
    }
    scored, status = interpret(days, [export.visit for export in exports], patient, model)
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


def _save(db: Session, result: ResultRow) -> None:
    old = db.get(ResultRow, (result.patient_id, result.method))
    if _is_current(old, result.revision, network=result.complete):
        return
    if old is None or (old.revision < result.revision and old.status != result.status):
        db.add(
            StatusRecordRow(
                patient_id=result.patient_id, revision=result.revision, status=result.status
            )
        )
    db.merge(result)
