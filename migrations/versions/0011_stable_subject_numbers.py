"""Stable subject numbers for research exports"""

import sqlalchemy as sa
from alembic import op

revision = "0011"
down_revision = "0010"


def upgrade() -> None:
    op.create_table(
        "subjects",
        sa.Column(
            "patient_id",
            sa.Text(),
            sa.ForeignKey("patients.id", ondelete="CASCADE"),
            primary_key=True,
        ),
        sa.Column("subject", sa.Text(), nullable=False, unique=True),
    )
