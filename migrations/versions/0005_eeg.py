"""EEG recordings, models and scores"""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    op.create_table(
        "eeg_recordings",
        sa.Column("id", sa.Text(), primary_key=True),
        sa.Column("patient_id", sa.Text(), _cascading("patients.id"), nullable=False),
        sa.Column("digest", sa.Text(), nullable=False, index=True),
        sa.Column("extension", sa.Text(), nullable=False),
        sa.Column("label", sa.Text()),
        sa.Column("job_id", sa.Text(), nullable=False),
        sa.Column("summary", sa.JSON()),
        sa.Column("spectra", sa.JSON()),
        sa.Column("uploaded_by", sa.Text(), nullable=False),
        sa.Column("uploaded_at", sa.DateTime(), nullable=False),
        sa.Column("withdrawn_at", sa.DateTime()),
        sa.UniqueConstraint("patient_id", "digest"),
    )
    op.create_table(
        "eeg_models",
        sa.Column("version", sa.Text(), primary_key=True),
        sa.Column("card", sa.JSON(), nullable=False),
        sa.Column("active", sa.Boolean(), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
    )
    op.create_table(
        "eeg_scores",
        sa.Column("recording_id", sa.Text(), _cascading("eeg_recordings.id"), primary_key=True),
        sa.Column(
            "model_version", sa.Text(), sa.ForeignKey("eeg_models.version"), primary_key=True
        ),
        sa.Column("score", sa.JSON(), nullable=False),
        sa.Column("scored_at", sa.DateTime(), nullable=False),
    )
    op.create_table(
        "eeg_trainings",
        sa.Column("job_id", sa.Text(), _cascading("jobs.id"), primary_key=True),
        sa.Column("request", sa.JSON(), nullable=False),
    )


def _cascading(column: str) -> sa.ForeignKey:
    return sa.ForeignKey(column, ondelete="CASCADE")
