"""Exports to and from the database: details as JSON, samples as arrays."""

import io
from collections.abc import Collection
from dataclasses import fields

import numpy as np
import sqlalchemy as sa
from pydantic import TypeAdapter
from sqlalchemy.orm import Session

from app.exports.models import ExportRow, VisitRow
from ninehertz.percept.records import HEMISPHERES, Export, Samples, Visit

_VISIT = TypeAdapter(Visit)
_COLUMNS = [field.name for field in fields(Samples)]


def visit_row(export_id: str, export: Export) -> VisitRow:
    arrays = {
        f"{side}_{name}": getattr(samples, name)
        for side, samples in export.samples.items()
        for name in _COLUMNS
    }
    packed = io.BytesIO()
    np.savez_compressed(packed, **arrays)
    return VisitRow(
        export_id=export_id,
        digest=export.visit.digest,
        serial=export.visit.identity.serial,
        details=_VISIT.dump_json(export.visit).decode(),
        samples=packed.getvalue(),
    )


def load_visits(db: Session, patient_id: str) -> list[Visit]:
    """The visits in the patient's exports that are not withdrawn, oldest first."""
    return load_all_visits(db, [patient_id]).get(patient_id, [])


def load_all_visits(db: Session, patient_ids: Collection[str]) -> dict[str, list[Visit]]:
    """The same for several patients, in one query."""
    visits: dict[str, list[Visit]] = {}
    for key, details in set(
        db.execute(_in_use(patient_ids, ExportRow.patient_id, VisitRow.details))
    ):
        visits.setdefault(key, []).append(_VISIT.validate_json(details))
    return {key: sorted(each, key=lambda v: (v.time, v.digest)) for key, each in visits.items()}


def load_exports(db: Session, patient_id: str) -> list[Export]:
    rows = db.execute(_in_use([patient_id], VisitRow.digest, VisitRow.details, VisitRow.samples))
    unique = {digest: (details, samples) for digest, details, samples in rows}
    return [_export(details, samples) for details, samples in unique.values()]


def _in_use(patient_ids: Collection[str], *columns: sa.orm.InstrumentedAttribute) -> sa.Select:  # type: ignore[type-arg]
    return (
        sa.select(*columns)
        .join_from(VisitRow, ExportRow)
        .where(ExportRow.patient_id.in_(patient_ids), ExportRow.withdrawn_at.is_(None))
    )


def _export(details: str, packed: bytes) -> Export:
    with np.load(io.BytesIO(packed)) as arrays:
        samples = {
            side: Samples(*(arrays[f"{side}_{name}"] for name in _COLUMNS)) for side in HEMISPHERES
        }
    return Export(_VISIT.validate_json(details), samples)
