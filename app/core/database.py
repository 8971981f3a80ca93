"""Engines, sessions and column types that behave alike on SQLite and PostgreSQL."""

import hashlib
import sqlite3
import time
import uuid
from contextlib import closing
from datetime import UTC, datetime
from typing import Any, ClassVar

import sqlalchemy as sa
from sqlalchemy.orm import DeclarativeBase, Session

from app.core.errors import StorageError

_PURGE_WAIT_S = 10


def now() -> datetime:
    return datetime.now(UTC)


def new_id() -> str:
    return str(uuid.uuid4())


class UtcTime(sa.TypeDecorator[datetime]):
    """SQLite drops a time's offset without converting it, so times are stored as plain UTC."""

    impl = sa.DateTime
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: sa.Dialect) -> datetime | None:
        return value and value.astimezone(UTC).replace(tzinfo=None)

    def process_result_value(self, value: datetime | None, dialect: sa.Dialect) -> datetime | None:
        return value and value.replace(tzinfo=UTC)


class Base(DeclarativeBase):
    metadata = sa.MetaData(
        naming_convention={
            "pk": "pk_%(table_name)s",
            "fk": "fk_%(table_name)s_%(column_0_name)s",
            "uq": "uq_%(table_name)s_%(column_0_N_name)s",
            "ix": "ix_%(table_name)s_%(column_0_N_name)s",
        }
    )
    type_annotation_map: ClassVar[dict[Any, Any]] = {datetime: UtcTime, str: sa.Text}


def patient_key() -> sa.ForeignKey:
    return sa.ForeignKey("patients.id", ondelete="CASCADE")


def make_engine(url: str, *, writes: bool, idle_limit_s: float = 0) -> sa.Engine:
    """A reading engine sees one snapshot per session; a writing one waits its turn.

    PostgreSQL ends a transaction left idle for `idle_limit_s`, so that a frozen process cannot
    keep its locks.
    """
    # Parameters hold patients' details, which must stay out of errors and logs.
    options: dict[str, Any] = {"hide_parameters": True, "pool_size": 5, "max_overflow": 10}
    if not url.startswith("sqlite"):
        isolation = "READ COMMITTED" if writes else "REPEATABLE READ"
        postgres = sa.create_engine(
            url,
            isolation_level=isolation,
            pool_pre_ping=True,
            connect_args={"connect_timeout": 10},
            **options,
        )

        @sa.event.listens_for(postgres, "connect")
        def limit_idling(connection: Any, _: Any) -> None:
            limit_ms = round(1000 * idle_limit_s)
            connection.execute(f"SET idle_in_transaction_session_timeout = {limit_ms}")
            connection.commit()

        return postgres
    engine = sa.create_engine(url, connect_args={"timeout": 60}, **options)

    @sa.event.listens_for(engine, "connect")
    def configure(connection: Any, _: Any) -> None:
        connection.isolation_level = None
        for pragma in (
            "journal_mode=WAL",
            "synchronous=FULL",
            "foreign_keys=ON",
            "secure_delete=ON",
        ):
            connection.execute(f"PRAGMA {pragma}")

    @sa.event.listens_for(engine, "begin")
    def begin(connection: sa.Connection) -> None:
        # A writer that took the lock only at its first write could fail instead of waiting.
        connection.exec_driver_sql("BEGIN IMMEDIATE" if writes else "BEGIN")

    return engine


def make_lookup_engine(url: str) -> sa.Engine:
    """For single queries, in one round trip each: no ping, no BEGIN and no ROLLBACK."""
    return sa.create_engine(
        url,
        isolation_level="AUTOCOMMIT",
        pool_reset_on_return=None,
        # Connections beyond the pool's size would be opened and closed all the time.
        pool_size=8,
        max_overflow=0,
        hide_parameters=True,
        connect_args={"timeout": 60} if url.startswith("sqlite") else {"connect_timeout": 10},
    )


def purge_deleted(engine: sa.Engine) -> None:
    """Leave no deleted row in SQLite's file or its log. PostgreSQL's files are not ours."""
    if engine.dialect.name != "sqlite":
        return
    path, deadline_s = str(engine.url.database), time.monotonic() + _PURGE_WAIT_S
    try:
        with closing(sqlite3.connect(path, timeout=60, isolation_level=None)) as sqlite:
            # secure_delete misses the copies that rows leave behind as they move between pages.
            sqlite.execute("VACUUM")
            # Writers wait while a checkpoint waits for readers, so each try is short.
            sqlite.execute("PRAGMA busy_timeout=500")
            while sqlite.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()[0]:
                if time.monotonic() > deadline_s:
                    raise StorageError("A long read, such as a backup, is holding the database.")
                time.sleep(0.2)
    except sqlite3.OperationalError as error:
        raise StorageError(f"The database could not be rewritten: {error}.") from error


def lock_name(db: Session | sa.Connection, name: str) -> None:
    """Hold a named lock until the transaction ends. SQLite's writers already run one at a time."""
    bind = db.get_bind() if isinstance(db, Session) else db
    if bind.dialect.name == "postgresql":
        key = int.from_bytes(hashlib.sha256(name.encode()).digest()[:8], signed=True)
        db.execute(sa.select(sa.func.pg_advisory_xact_lock(sa.cast(key, sa.BigInteger))))
