"""Importing a table of scores for one patient or for many, and undoing any import."""

from datetime import datetime
from typing import NamedTuple

import sqlalchemy as sa

from app.access.actors import actor_names
from app.access.tokens import Caller
from app.audit.trail import current_actor, note_dry_run
from app.clinical.scales import scales_in
from app.clinical.schemas import ImportedColumn, ImportedScore, ScoreImport
from app.clinical.scores import unrecorded
from app.clinical.tables import MeasureRow, ScoreRow
from app.core.database import new_id, now
from app.core.errors import ConflictError, NotFoundError
from app.core.store import Store
from app.patients.revisions import find_patient
from app.patients.tables import PatientRow
from ninehertz.clinical import ScoreTable, cohort_totals, one_patients_totals

_LISTED_IMPORTS = 10
Imported = type[ScoreRow] | type[MeasureRow]


class PastImport(NamedTuple):
    id: str
    at: datetime
    by: str
    n_values: int
    n_patients: int


def import_scores(
    store: Store,
    caller: Caller,
    table: ScoreTable,
    patient_id: str | None = None,
    *,
    dry_run: bool = False,
) -> ScoreImport:
    """All of the table's scores or none. Without a patient, each row goes by its code."""
    if dry_run:
        note_dry_run()
    with store.read() as db:
        code = None if patient_id is None else find_patient(db, patient_id).code
        ids = {
            row.folded_code: row.id
            for row in db.execute(sa.select(PatientRow.folded_code, PatientRow.id))
        }
    totals = cohort_totals(table, ids) if code is None else one_patients_totals(table, code, ids)
    owned = {patient_id or ids[owner]: scores for owner, scores in totals.scores.items()}
    import_id, at = new_id(), now()
    owners, new = {}, {}
    with store.read() if dry_run else store.write() as db:
        if table.scales.items() - scales_in(db, lock=not dry_run).items():
            raise ConflictError("A scale was removed meanwhile. Import the table again.")
        # Locked in one order, so that two imports cannot wait for each other.
        for owner_id, scores in sorted(owned.items()):
            patient = find_patient(db, owner_id, lock=not dry_run)
            places = {score: f"{place}, {patient.code}: " for score, place in scores.items()}
            owners[owner_id], new[owner_id] = patient.code, set(unrecorded(db, patient, places))
        added = sum(map(len, new.values()))
        if added and not dry_run:
            entry = {"entered_by": caller.id, "entered_at": at, "import_id": import_id}
            rows = [
                {"patient_id": owner_id, "date": s.date, "scale": s.scale, "total": s.total}
                for owner_id, own in new.items()
                for s in own
            ]
            db.connection().execute(sa.insert(ScoreRow).values(entry), rows)
    listed = [
        ImportedScore(**vars(score), code=owners[owner_id], new=score in new[owner_id])
        for owner_id, scores in owned.items()
        for score in scores
    ]
    return ScoreImport(
        added=added,
        repeated=len(listed) - added,
        skipped=totals.skipped,
        warnings=totals.warnings,
        import_id=import_id if added and not dry_run else None,
        columns=describe_columns(table),
        scores=sorted(listed, key=lambda score: (score.code, score.date, score.scale)),
    )


def describe_columns(table: ScoreTable) -> list[ImportedColumn]:
    return [
        ImportedColumn(
            name=column.name,
            heading=column.heading,
            role=column.role,
            examples=[value[:40] for value in table.values(column)[:3]],
        )
        for column in table.columns
    ]


def list_imports(
    store: Store, patient_id: str | None = None, table: Imported = ScoreRow
) -> list[PastImport]:
    """The latest imports that still have values in use, for this patient or for anyone."""
    in_use = (table.import_id.is_not(None), table.withdrawn_at.is_(None))
    shared = (table.import_id, table.entered_at, table.entered_by)
    query = sa.select(*shared, sa.func.count(), sa.func.count(table.patient_id.distinct()))
    query = query.where(*in_use).group_by(*shared).order_by(table.entered_at.desc())
    if patient_id is not None:
        own = sa.select(table.import_id).filter_by(patient_id=patient_id).where(*in_use)
        query = query.where(table.import_id.in_(own))
    with store.read() as db:
        names = actor_names(db)
        found = [PastImport._make(row) for row in db.execute(query.limit(_LISTED_IMPORTS))]
    return [each._replace(by=names.get(each.by, each.by)) for each in found]


def undo_import(store: Store, import_id: str, table: Imported = ScoreRow) -> int:
    """Withdraw what is left of an import, and say how many values that was."""
    left = (table.import_id == import_id, table.withdrawn_at.is_(None))
    with store.write() as db:
        for patient_id in sorted(set(db.scalars(sa.select(table.patient_id).where(*left)))):
            find_patient(db, patient_id, lock=True)
        mark = (
            sa.update(table).where(*left).values(withdrawn_at=now(), withdrawn_by=current_actor())
        )
        if not (withdrawn := db.execute(mark.returning(table.id)).all()):
            raise NotFoundError("There is no import with this id, or it is withdrawn.")
    return len(withdrawn)
