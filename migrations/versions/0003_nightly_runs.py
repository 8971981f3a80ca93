"""Nightly runs"""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.create_table(
        "runs",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("night", sa.Date(), nullable=True),
        sa.Column("everything", sa.Boolean(), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("n_patients", sa.Integer(), nullable=True),
        sa.Column("n_stale", sa.Integer(), nullable=True),
        sa.Column("n_overdue", sa.Integer(), nullable=True),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_runs")),
        sa.UniqueConstraint("night", name=op.f("uq_runs_night")),
    )
    op.add_column("heartbeats", sa.Column("seen_at", sa.DateTime(), nullable=True))
    op.add_column("jobs", sa.Column("parent_id", sa.Text(), nullable=True))
    op.add_column("jobs", sa.Column("starts", sa.Integer(), server_default="0", nullable=False))
    op.create_index("ix_jobs_parent_id", "jobs", ["parent_id"])
    op.create_index("ix_jobs_finished_at", "jobs", ["finished_at"])
