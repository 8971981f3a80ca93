"""Who trained each model, what a job came to, and what a clinician says of an EEG recording"""

import sqlalchemy as sa
from alembic import op

revision = "0012"
down_revision = "0011"


def upgrade() -> None:
    op.add_column("jobs", sa.Column("note", sa.Text()))
    for name, kind in (
        ("recorded_on", sa.Date()),
        ("channel_map", sa.JSON()),
        ("channels_key", sa.Text()),
        ("covariates", sa.JSON()),
        ("replaced_scores", sa.JSON()),
    ):
        op.add_column("eeg_recordings", sa.Column(name, kind))
    for name in ("revision", "reader_version"):
        column = sa.Column(name, sa.Integer(), nullable=False, server_default="0")
        op.add_column("eeg_recordings", column)
    op.add_column("eeg_recordings", _flag("channel_map_shared"))
    op.add_column("eeg_scores", _flag("stale"))
    op.add_column("eeg_models", _flag("trained_here"))
    op.create_table(
        "eeg_channel_maps",
        sa.Column("channels_key", sa.Text(), primary_key=True),
        sa.Column("channel_map", sa.JSON(), nullable=False),
    )
    members = op.create_table(
        "eeg_model_members",
        sa.Column("model_version", sa.Text(), sa.ForeignKey("eeg_models.version")),
        sa.Column("recording_id", sa.Text()),
        sa.Column("patient_id", sa.Text(), _patient(), nullable=False, index=True),
        sa.Column("digest", sa.Text(), nullable=False, index=True),
        sa.Column("use", sa.Text(), nullable=False),
        sa.Column("label", sa.Text()),
        sa.Column("number", sa.Integer()),
        sa.Column("reason", sa.Text()),
        sa.Column("refiled", sa.Boolean(), nullable=False),
        sa.PrimaryKeyConstraint("model_version", "recording_id"),
    )
    op.create_table(
        "responder_model_skips",
        sa.Column("model_version", sa.Text(), sa.ForeignKey("responder_models.version")),
        sa.Column("patient_id", sa.Text(), _patient()),
        sa.Column("reason", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("model_version", "patient_id"),
    )
    _list_possible_members(members)


def _list_possible_members(members: sa.Table) -> None:
    """Nobody noted who trained the models so far. It can only have been an earlier upload."""
    models = sa.table(
        "eeg_models",
        sa.column("version"),
        sa.column("card", sa.JSON()),
        sa.column("created_at"),
        sa.column("trained_here", sa.Boolean()),
    )
    own = models.c.card["source"].as_string() == "This clinic's labelled uploads."
    op.execute(models.update().where(own).values(trained_here=True))
    op.execute(
        f"INSERT INTO {members.name} "
        "(model_version, recording_id, patient_id, digest, use, refiled) "
        "SELECT m.version, r.id, r.patient_id, r.digest, 'possible', false "
        "FROM eeg_models m JOIN eeg_recordings r ON r.uploaded_at < m.created_at "
        "WHERE m.trained_here"
    )


def _flag(name: str) -> sa.Column[bool]:
    return sa.Column(name, sa.Boolean(), nullable=False, server_default=sa.false())


def _patient() -> sa.ForeignKey:
    return sa.ForeignKey("patients.id", ondelete="CASCADE")
