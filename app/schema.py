"""Bringing a database up to this release's schema."""

import logging
from importlib import resources

import sqlalchemy as sa
from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from dbos import DBOS
from filelock import FileLock

from app.database import lock_name
from app.errors import SetupError
from app.settings import Settings
from app.store import Store


def open_store(settings: Settings) -> Store:
    """Open the store, creating or upgrading it first. Several processes may do so at once."""
    store = Store(settings)
    try:
        settings.data_dir.mkdir(mode=0o700, parents=True, exist_ok=True)
        with FileLock(settings.data_dir / "migration.lock"):
            with store.engine.begin() as connection:
                upgrade(connection)
            logging.getLogger("dbos").setLevel(logging.WARNING)
            DBOS.migrate(settings.database)
    except OSError as error:
        raise SetupError(f"Cannot use the data folder {settings.data_dir}: {error}") from error
    except sa.exc.DBAPIError as error:
        cause = str(error.orig).splitlines()[0]
        raise SetupError(f"Cannot open the database: {cause}") from error
    return store


def upgrade(connection: sa.Connection, revision: str = "head") -> None:
    lock_name(connection, "migration")
    config = alembic_config(connection)
    current = MigrationContext.configure(connection).get_current_revision()
    known = {script.revision for script in ScriptDirectory.from_config(config).walk_revisions()}
    if current and current not in known:
        raise SetupError(
            f"The database is newer than this program (schema {current}). Upgrade ninehertz."
        )
    command.upgrade(config, revision)


def alembic_config(connection: sa.Connection) -> Config:
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(resources.files("migrations")).replace("%", "%%"))
    return config
