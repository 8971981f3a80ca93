"""The import that each score came with"""

import sqlalchemy as sa
from alembic import op

revision = "0009"
down_revision = "0008"


def upgrade() -> None:
    op.add_column("scores", sa.Column("import_id", sa.Text()))
