"""Each patient's indication, and the frequency that their implant should sense"""

import sqlalchemy as sa
from alembic import op

revision = "0007"
down_revision = "0006"


def upgrade() -> None:
    op.add_column(
        "patients", sa.Column("indication", sa.Text(), nullable=False, server_default="ocd")
    )
    op.add_column("patients", sa.Column("target_hz", sa.Double()))
    op.execute("UPDATE patients SET target_hz = 8.79")
