"""Checking a patient's stored samples and results against a rebuild from the originals."""

import math
import zlib
from collections import Counter
from collections.abc import Sequence
from dataclasses import is_dataclass
from zipfile import BadZipFile

import numpy as np
import sqlalchemy as sa

from app.core.errors import ServiceError
from app.core.store import Store
from app.patients.revisions import find_patient, inputs_changed
from app.responder_models.service import active_model
from app.results.days import stored_days
from app.results.monitor import compute_monitor, current_record
from app.results.resuming import Start
from app.results.schemas import STATUS
from app.results.tables import DayRow, ResultRow
from app.uploads.rereading import replace_visits, reread, reread_outdated
from app.uploads.storage import load_exports
from app.uploads.tables import ExportRow
from ninehertz.circadian import Day
from ninehertz.percept import HEMISPHERES, Export
from ninehertz.percept.clocks import dated_exports
from ninehertz.response.status import Status

TOLERANCE = 1e-6
# A network rounds differently from one processor to another.
NETWORK_TOLERANCE = 0.02
_UNREADABLE = (ValueError, KeyError, EOFError, BadZipFile, zlib.error)


def rebuild_patient(store: Store, patient_id: str) -> None:
    """If anything differs, replace it and raise an error that says what it was."""
    reread_outdated(store, patient_id)
    with store.read() as db:
        patient, model = find_patient(db, patient_id), active_model(db)
        in_use = sa.select(ExportRow).filter_by(patient_id=patient_id, withdrawn_at=None)
        rows = db.scalars(in_use).all()
        result = db.get(ResultRow, (patient_id, "monitor"))
        try:
            stored_exports, days = load_exports(db, patient_id), stored_days(db, patient_id)
        except _UNREADABLE:
            stored_exports = None
    uploads = {row.id: reread(store, row) for row in rows}
    exports = dated_exports({e.visit.digest: e for each in uploads.values() for e in each}.values())

    if stored_exports is None:
        differences = ["stored data that cannot be read"]
    else:
        differences = _export_differences(stored_exports, exports)
        record = current_record(store, patient, model)
        if result and result.includes(patient.revision) and result.settings == record:
            fresh, assessment = compute_monitor(
                store, patient, model, Start(exports, {}, {}), network=True
            )
            for side in HEMISPHERES:
                found, expected = ([day.values for day in each[side]] for each in (days, fresh))
                differences += _day_differences(side, found, expected)
            status = assessment.status()
            if not result.expired:
                differences += _status_differences(STATUS.validate_python(result.status), status)
    if differences:
        _replace(store, patient_id, uploads)
        raise ServiceError(
            f"A rebuild from the originals differed in {'; '.join(differences)}. The stored "
            "samples were replaced, and the results are being computed again."
        )


def _export_differences(stored: Sequence[Export], fresh: Sequence[Export]) -> list[str]:
    known = {export.visit.digest: export for export in stored}

    def same(export: Export) -> bool:
        other = known.get(export.visit.digest)
        return (
            other is not None
            and other.visit == export.visit
            and all(
                np.array_equal(values, getattr(other.samples[side], name), equal_nan=True)
                for side in HEMISPHERES
                for name, values in vars(export.samples[side]).items()
            )
        )

    n_differing = sum(not same(export) for export in fresh)
    return [f"the samples or settings of {n_differing} exports"] if n_differing else []


def _day_differences(side: str, stored: Sequence[Day], fresh: Sequence[Day]) -> list[str]:
    if len(stored) != len(fresh):
        return [f"the number of {side} days"]
    names = [
        name
        for old, new in zip(stored, fresh, strict=True)
        for name, value in vars(old).items()
        if not _close(name, value, getattr(new, name))
    ]
    return [f"{side} {name} on {n_days} days" for name, n_days in Counter(names).items()]


def _status_differences(stored: Status, fresh: Status) -> list[str]:
    # Staleness follows the calendar, and is worked out when the status is read.
    names = [
        n
        for n, value in vars(stored).items()
        if n != "stale" and not _close(n, value, getattr(fresh, n))
    ]
    return [f"the status's {', '.join(names)}"] if names else []


def _close(name: str, first: object, second: object) -> bool:
    if is_dataclass(first) and is_dataclass(second):
        return all(_close(key, value, getattr(second, key)) for key, value in vars(first).items())
    if isinstance(first, tuple) and isinstance(second, tuple) and len(first) == len(second):
        return all(_close(name, *pair) for pair in zip(first, second, strict=True))
    if isinstance(first, float) and isinstance(second, float):
        tolerance = NETWORK_TOLERANCE if name == "nonlinear_ar_r2" else TOLERANCE
        return math.isclose(first, second, abs_tol=tolerance)
    return first == second


def _replace(store: Store, patient_id: str, uploads: dict[str, list[Export]]) -> None:
    with store.write() as db:
        patient = find_patient(db, patient_id, lock=True)
        replace_visits(db, uploads)
        # No stored day may be reused.
        for table in (ResultRow, DayRow):
            db.execute(sa.delete(table).filter_by(patient_id=patient_id))
        inputs_changed(store, db, patient)
