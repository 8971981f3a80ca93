"""Everything that the service keeps: the database, the job queue inside it, and the files."""

import sqlite3
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import sqlalchemy as sa
from dbos import DBOSClient
from sqlalchemy.orm import sessionmaker

from app.core.database import make_engine, make_lookup_engine
from app.core.errors import StorageError
from app.core.files import FileStore
from app.core.settings import Settings

APPLICATION = "ninehertz"
DATABASE_ERRORS = (sa.exc.DBAPIError, sa.exc.TimeoutError)
_SQLITE_OUTAGES = {
    sqlite3.SQLITE_BUSY,
    sqlite3.SQLITE_CANTOPEN,
    sqlite3.SQLITE_FULL,
    sqlite3.SQLITE_IOERR,
    sqlite3.SQLITE_LOCKED,
    sqlite3.SQLITE_PROTOCOL,
    sqlite3.SQLITE_READONLY,
}
_POSTGRES_OUTAGES = (
    "08",  # The connection failed.
    "40",  # It gave way to another transaction.
    "53100",  # The disk is full.
    "53300",  # There are too many connections.
    "55P03",  # A lock is held.
    "57P",  # The server is stopping or starting.
    "58030",  # The disk failed.
)


def is_outage(error: BaseException) -> bool:
    """Whether the database or the file store is away, busy or full, which may pass.

    A driver's OperationalError also stands for faults that no wait mends, such as a missing table.
    """
    if isinstance(error, sa.exc.DBAPIError) and error.connection_invalidated:
        return True
    if not isinstance(error, sa.exc.OperationalError):
        return isinstance(error, sa.exc.TimeoutError | StorageError)
    if code := getattr(error.orig, "sqlite_errorcode", None):
        return code & 0xFF in _SQLITE_OUTAGES
    # An error without a code never reached the database.
    state = getattr(error.orig, "sqlstate", None)
    return not state or state.startswith(_POSTGRES_OUTAGES)


class Store:
    """`with store.read() as db` to look; `with store.write() as db` to commit on leaving."""

    def __init__(self, settings: Settings, *, idle_limit_s: float = 300) -> None:
        self.settings = settings
        self.engine = make_engine(settings.database, writes=True, idle_limit_s=idle_limit_s)
        self._read_engine = make_engine(settings.database, writes=False)
        self._lookup_engine = make_lookup_engine(settings.database)
        self.read = sessionmaker(self._read_engine)
        self.write = sessionmaker(self.engine, expire_on_commit=False).begin
        self.files = FileStore(settings.files)
        # A server sets this, as it has other requests to answer meanwhile.
        self.uses_helpers = False

    def look_up(self, query: sa.Executable, **parameters: Any) -> Sequence[Any]:
        """One query's rows, more cheaply than through `read`."""
        for last_try in (False, True):
            try:
                with self._lookup_engine.connect() as connection:
                    rows = connection.execute(query, parameters).all()
                break
            except sa.exc.DBAPIError as error:
                # The database has restarted since this connection was last used.
                if last_try or not error.connection_invalidated:
                    raise
        return rows

    def watch(self, sql: str) -> Iterator[list[Any]]:
        """A query's rows, afresh at each step. SQLAlchemy would cost several times the query."""
        driver_error = self.engine.dialect.loaded_dbapi.Error
        with self._lookup_engine.connect() as connection:
            driver: Any = connection.connection.driver_connection
            try:
                while True:
                    yield driver.execute(sql).fetchall()
            except driver_error as error:
                connection.invalidate()
                raise sa.exc.DBAPIError.instance(sql, None, error, driver_error) from error

    @cached_property
    def queue(self) -> DBOSClient:
        return DBOSClient(
            system_database_engine=self.engine, application_name=APPLICATION, lazy=True
        )

    def close(self) -> None:
        if "queue" in vars(self):
            self.queue.destroy()
        self.engine.dispose()
        self._read_engine.dispose()
        self._lookup_engine.dispose()
