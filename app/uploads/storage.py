"""Exports to and from the database: details as JSON, samples as arrays."""

import io
import zipfile
from collections.abc import Collection, Sequence
from dataclasses import fields

import numpy as np
import sqlalchemy as sa
from pydantic import TypeAdapter
from sqlalchemy.orm import Session

from app.uploads.tables import ExportRow, VisitRow
from ninehertz.percept import HEMISPHERES, Export, Hardware, Hemisphere, Samples, Visit, visit_order
from ninehertz.percept.clocks import dated_visits
from ninehertz.percept.timeline import Timeline, merge_timeline, needed_from

_VISIT = TypeAdapter(Visit)
_HARDWARE = TypeAdapter(Hardware)
_COLUMNS = [field.name for field in fields(Samples)]


def visit_row(export_id: str, export: Export) -> VisitRow:
    arrays = {
        f"{side}_{name}": getattr(samples, name)
        for side, samples in export.samples.items()
        for name in _COLUMNS
    }
    # Beside the samples, where it is unpacked only for those who ask.
    arrays["hardware"] = np.frombuffer(_HARDWARE.dump_json(export.hardware), np.uint8)
    packed = io.BytesIO()
    # numpy's npz format. Its own writer has one level of compression, which is slow.
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, values in arrays.items():
            with archive.open(f"{name}.npy", "w") as member:
                np.save(member, values)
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
    query = _in_use(patient_ids, ExportRow.patient_id, VisitRow.digest, VisitRow.details)
    # One visit may have come both alone and in a zip.
    unique = {(key, digest): details for key, digest, details in db.execute(query)}
    visits: dict[str, list[Visit]] = {}
    for (key, _), details in unique.items():
        visits.setdefault(key, []).append(_VISIT.validate_json(details))
    return {key: sorted(dated_visits(each), key=visit_order) for key, each in visits.items()}


def load_file_visits(db: Session, patient_id: str) -> dict[str, list[Visit]]:
    """The visits in each of the patient's files, withdrawn or not, by the file's id."""
    query = sa.select(VisitRow.export_id, VisitRow.details).join(ExportRow)
    visits: dict[str, list[Visit]] = {}
    for export_id, details in db.execute(query.filter_by(patient_id=patient_id)):
        visits.setdefault(export_id, []).append(_VISIT.validate_json(details))
    if not any(visit.dispute for each in visits.values() for visit in each):
        return visits
    in_use = load_visits(db, patient_id)
    return {key: dated_visits(each + in_use)[: len(each)] for key, each in visits.items()}


def load_files_in_use(db: Session, patient_id: str) -> list[tuple[Visit, ExportRow]]:
    """Each of `load_visits`, with the first file in use that holds it."""
    query = sa.select(VisitRow.digest, ExportRow).join_from(VisitRow, ExportRow)
    own = query.where(ExportRow.patient_id == patient_id, ExportRow.withdrawn_at.is_(None))
    rows = dict(db.execute(own.order_by(ExportRow.uploaded_at.desc())).all())
    return [
        (each, rows[each.digest]) for each in load_visits(db, patient_id) if each.digest in rows
    ]


def load_exports(db: Session, patient_id: str) -> list[Export]:
    visits = load_visits(db, patient_id)
    return with_samples(db, patient_id, visits, [visit.digest for visit in visits])


def load_timeline(
    db: Session, patient_id: str, side: Hemisphere, from_s: float = -np.inf
) -> Timeline:
    """It is whole from `from_s` on. Only the samples that this takes are unpacked."""
    visits = load_visits(db, patient_id)
    needed = needed_from(visits, side, from_s)
    return merge_timeline(with_samples(db, patient_id, visits, needed, [side]), side)


def load_hardware(db: Session, patient_id: str) -> list[Export]:
    """Exports that have their hardware, which the other loaders leave out, and no samples."""
    packed = dict(db.execute(_in_use([patient_id], VisitRow.digest, VisitRow.samples)).all())
    return [
        Export(visit, _samples(None), _hardware(packed[visit.digest]))
        for visit in load_visits(db, patient_id)
        if visit.digest in packed
    ]


def with_samples(
    db: Session,
    patient_id: str,
    visits: Sequence[Visit],
    digests: Collection[str],
    sides: Collection[Hemisphere] = HEMISPHERES,
) -> list[Export]:
    """An export for every visit. Only the given digests and sides have their samples."""
    query = _in_use([patient_id], VisitRow.digest, VisitRow.samples)
    packed = dict(db.execute(query.where(VisitRow.digest.in_(digests))).all()) if digests else {}
    return [Export(visit, _samples(packed.get(visit.digest), sides)) for visit in visits]


def _in_use(patient_ids: Collection[str], *columns: sa.orm.InstrumentedAttribute) -> sa.Select:  # type: ignore[type-arg]
    return (
        sa.select(*columns)
        .join_from(VisitRow, ExportRow)
        .where(ExportRow.patient_id.in_(patient_ids), ExportRow.withdrawn_at.is_(None))
    )


def _hardware(packed: bytes) -> Hardware:
    with np.load(io.BytesIO(packed)) as arrays:
        return _HARDWARE.validate_json(arrays["hardware"].tobytes())


def _samples(packed: bytes | None, sides: Collection[Hemisphere] = ()) -> dict[Hemisphere, Samples]:
    found = dict.fromkeys(HEMISPHERES, Samples.empty())
    if packed is not None:
        with np.load(io.BytesIO(packed)) as arrays:
            for side in sides:
                found[side] = Samples(*(arrays[f"{side}_{name}"] for name in _COLUMNS))
    return found
