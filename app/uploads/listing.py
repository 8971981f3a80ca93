"""A patient's files on record, each with its receipt."""

import sqlalchemy as sa

from app.access.actors import actor_names
from app.core.store import Store
from app.patients.revisions import find_patient
from app.uploads.receipts import describe_visits
from app.uploads.schemas import ExportOut
from app.uploads.storage import load_file_visits
from app.uploads.tables import ExportRow
from ninehertz.patient import aim_of
from ninehertz.percept.checks import with_clocks_as_known
from ninehertz.percept.sensing import check_sensing


def list_exports(store: Store, patient_id: str) -> list[ExportOut]:
    """In order of upload. A sensing check is redone if its file, date or target has changed."""
    query = sa.select(ExportRow).filter_by(patient_id=patient_id)
    with store.read() as db:
        aim = aim_of(find_patient(db, patient_id).facts())
        rows = db.scalars(query.order_by(ExportRow.uploaded_at, ExportRow.id)).all()
        visits, names = load_file_visits(db, patient_id), actor_names(db)
    in_use = [visit for row in rows if not row.withdrawn_at for visit in visits.get(row.id, [])]
    undone = {v.time for row in rows if row.withdrawn_at for v in visits.get(row.id, [])}
    standing = {visit.time for visit in in_use} - undone
    listed = []
    for row in rows:
        export = ExportOut(
            **row.receipt,
            uploaded_at=row.uploaded_at,
            uploaded_by=names.get(row.uploaded_by, row.uploaded_by),
            withdrawn_at=row.withdrawn_at,
        )
        # Receipts from the first release do not have these.
        export.visits = describe_visits(visits.get(row.id, []), aim)
        export.warnings = with_clocks_as_known(export.warnings, visits.get(row.id, []))
        check = None if row.withdrawn_at else export.sensing
        if check and (
            not standing >= {check.left.visit_time, check.right.visit_time}
            or (check.indication, check.target_hz) != aim
        ):
            export = export.with_sensing(check_sensing(in_use, aim))
        listed.append(export)
    return listed
