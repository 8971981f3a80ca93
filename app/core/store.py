"""Everything that the service keeps: the database, the job queue inside it, and the files."""

from collections.abc import Sequence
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


def is_outage(error: BaseException) -> bool:
    """Whether the database or the file store is away or full, which may pass."""
    cut_off = isinstance(error, sa.exc.DBAPIError) and error.connection_invalidated
    return cut_off or isinstance(
        error, sa.exc.OperationalError | sa.exc.TimeoutError | StorageError
    )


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
