"""Alerts, archived patients and medical record numbers"""

from datetime import UTC, datetime

import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"


def upgrade() -> None:
    op.create_table(
        "alerts",
        sa.Column("id", sa.Text(), primary_key=True),
        sa.Column("position", sa.BigInteger(), nullable=False, unique=True),
        sa.Column(
            "patient_id",
            sa.Text(),
            sa.ForeignKey("patients.id", ondelete="CASCADE"),
            nullable=False,
        ),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("cause", sa.Text(), nullable=False),
        sa.Column("severity", sa.Text(), nullable=False),
        sa.Column("text", sa.Text(), nullable=False),
        sa.Column("raised_at", sa.DateTime(), nullable=False),
        sa.Column("is_news", sa.Boolean(), nullable=False),
        sa.Column("acknowledged_at", sa.DateTime()),
        sa.Column("acknowledged_by", sa.Text()),
        sa.Column("snoozed_until", sa.DateTime()),
        sa.Column("snoozed_by", sa.Text()),
        sa.Column("resolved_at", sa.DateTime()),
    )
    op.create_index("ix_alerts_patient_id", "alerts", ["patient_id"])
    is_open = sa.text("resolved_at IS NULL")
    op.create_index(
        "ix_alerts_patient_id_kind_cause",
        "alerts",
        ["patient_id", "kind", "cause"],
        unique=True,
        sqlite_where=is_open,
        postgresql_where=is_open,
    )
    op.add_column("patients", sa.Column("mrn", sa.Text()))
    op.add_column("patients", sa.Column("updated_at", sa.DateTime()))
    op.add_column("patients", sa.Column("archived_at", sa.DateTime()))
    op.add_column("results", sa.Column("expires_at", sa.DateTime()))
    upgraded = sa.bindparam("upgraded", datetime.now(UTC).replace(tzinfo=None), sa.DateTime())
    op.execute(sa.text("UPDATE patients SET updated_at = :upgraded").bindparams(upgraded))
    # A worker then computes each status again, which raises the alerts that stand.
    expire = "UPDATE results SET expires_at = :upgraded WHERE method = 'monitor'"
    op.execute(sa.text(expire).bindparams(upgraded))
