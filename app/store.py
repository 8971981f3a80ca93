"""Everything that the service keeps: the database, the job queue inside it, and the files."""

from functools import cached_property

from dbos import DBOSClient
from sqlalchemy.orm import sessionmaker

from app.database import make_engine
from app.files import FileStore
from app.settings import Settings

APPLICATION = "ninehertz"


class Store:
    """`with store.read() as db` to look; `with store.write() as db` to commit on leaving."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.engine = make_engine(settings.database, writes=True)
        self._read_engine = make_engine(settings.database, writes=False)
        self.read = sessionmaker(self._read_engine)
        self.write = sessionmaker(self.engine, expire_on_commit=False).begin
        self.files = FileStore(settings.files)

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
