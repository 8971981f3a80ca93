"""Moving an installation's database from SQLite to PostgreSQL."""

import sqlite3
from contextlib import closing

import sqlalchemy as sa

from app.core.errors import SetupError
from app.core.files import FileStore
from app.core.migrate import check_known, open_store, opening, stored_revision
from app.core.settings import Settings
from app.operations.backup.rows import file_keys, fill, lasting_tables, read_rows


def move_database(source: Settings, target: Settings) -> dict[str, int]:
    """Copy every row, and the files too if the target keeps them elsewhere. Counts by table."""
    if not source.sqlite_path.exists():
        raise SetupError(f"There is no SQLite database in {source.data_dir}.")
    with closing(sqlite3.connect(source.sqlite_path, timeout=0, isolation_level=None)) as sqlite:
        try:
            # This fails while any process has the database open, and then keeps them all out.
            sqlite.executescript("PRAGMA locking_mode=EXCLUSIVE; BEGIN EXCLUSIVE; COMMIT")
        except sqlite3.OperationalError as error:
            raise SetupError(
                "The SQLite database is in use. Stop the service first, or later uploads would "
                "be left behind."
            ) from error
        engine = sa.create_engine("sqlite://", creator=lambda: sqlite, poolclass=sa.StaticPool)
        store = open_store(target)
        with closing(store), opening(target), engine.connect() as old, store.engine.begin() as new:
            schema = stored_revision(old)
            check_known(schema, "database")
            tables = {table.name: table for table in lasting_tables(old)}
            counts = fill(new, str(schema), lambda name: read_rows(old, tables[name]))
            if target.files != source.files:
                files = FileStore(source.files)
                for key in sorted(file_keys(old)):
                    store.files.put(key, files.get(key))
    return counts
