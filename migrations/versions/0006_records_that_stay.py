"""Withdrawn scores and notes, audited accounts, the files behind a status, and runs' outcomes"""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    for table in ("scores", "notes"):
        op.add_column(table, sa.Column("withdrawn_at", sa.DateTime()))
        op.add_column(table, sa.Column("withdrawn_by", sa.Text()))
    with op.batch_alter_table("scores") as scores:
        scores.drop_constraint(op.f("uq_scores_patient_id_date_scale"), type_="unique")
    in_use = sa.text("withdrawn_at IS NULL")
    op.create_index(
        "ix_scores_patient_id_date_scale",
        "scores",
        ["patient_id", "date", "scale"],
        unique=True,
        sqlite_where=in_use,
        postgresql_where=in_use,
    )
    op.add_column("tokens", sa.Column("created_by", sa.Text()))
    op.add_column("audit_log", sa.Column("account_id", sa.Text()))
    op.add_column("audit_log", sa.Column("detail", sa.Text()))
    op.add_column("runs", sa.Column("outcome", sa.JSON()))
    op.add_column("status_records", sa.Column("export_ids", sa.JSON()))
    _infer_exports_of_statuses()


def _infer_exports_of_statuses() -> None:
    """From the times of upload and of the last withdrawal, which is all that was kept."""
    connection, found = op.get_bind(), sa.MetaData()
    records, exports = (
        sa.Table(name, found, autoload_with=connection) for name in ("status_records", "exports")
    )
    then = records.c.recorded_at
    in_use_then = sa.select(records.c.patient_id, records.c.revision, exports.c.id).where(
        exports.c.patient_id == records.c.patient_id,
        exports.c.uploaded_at <= then,
        exports.c.withdrawn_at.is_(None) | (exports.c.withdrawn_at > then),
    )
    ids: dict[tuple[str, int], list[str]] = {}
    for patient_id, number, export_id in connection.execute(in_use_then):
        ids.setdefault((patient_id, number), []).append(export_id)
    for (patient_id, number), each in ids.items():
        record = records.update().filter_by(patient_id=patient_id, revision=number)
        connection.execute(record.values(export_ids=sorted(each)))
