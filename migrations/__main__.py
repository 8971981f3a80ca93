"""Draft the next migration from the models: python -m migrations "What it adds"."""

import sys

import sqlalchemy as sa
from alembic import command
from alembic.script import ScriptDirectory

from app.core.migrate import alembic_config, upgrade

with sa.create_engine("sqlite://").begin() as connection:
    upgrade(connection)
    config = alembic_config(connection)
    number = int(ScriptDirectory.from_config(config).get_current_head() or 0) + 1
    command.revision(config, sys.argv[1], autogenerate=True, rev_id=f"{number:04}")
