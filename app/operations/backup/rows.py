"""A database's rows as plain JSON values, whichever database and release it belongs to.

Tables are read from the database itself, not from the models, which may have moved on.
"""

import base64
from collections.abc import Callable, Iterable, Iterator
from datetime import date, datetime
from itertools import islice
from typing import Any

import sqlalchemy as sa

from app.core.database import Base, lock_name
from app.core.errors import SetupError
from app.core.migrate import upgrade
from app.operations.all_tables import metadata

Row = dict[str, Any]
# These describe running processes and short-lived secrets, which a copy should not inherit.
_PASSING = {"heartbeats", "links", "sessions"}
_ROWS_AT_ONCE = 50
_DECODERS: tuple[tuple[Any, Callable[[str], Any]], ...] = (
    (sa.DateTime, datetime.fromisoformat),
    (sa.Date, date.fromisoformat),
    (sa.LargeBinary, base64.b64decode),
)


def lasting_tables(connection: sa.Connection) -> list[sa.Table]:
    """Each comes after the tables that it refers to."""
    return [table for table in _reflect(connection).sorted_tables if table.name not in _PASSING]


def read_rows(connection: sa.Connection, table: sa.Table) -> Iterator[Row]:
    query = sa.select(table).order_by(*table.primary_key)
    for row in connection.execute(query.execution_options(yield_per=_ROWS_AT_ONCE)).mappings():
        yield {name: _encoded(value) for name, value in row.items()}


def file_keys(connection: sa.Connection) -> set[str]:
    """The files that the rows refer to, by the `file_key` of their model."""
    tables = {table.name: table for table in lasting_tables(connection)}
    return {
        key.fget(row)
        for mapper in Base.registry.mappers
        if (key := vars(mapper.class_).get("file_key")) and mapper.class_.__tablename__ in tables
        for row in connection.execute(sa.select(tables[mapper.class_.__tablename__]))
    }


def fill(
    connection: sa.Connection, revision: str, rows_of: Callable[[str], Iterable[Row]]
) -> dict[str, int]:
    """Fill an empty database with rows of schema `revision`, then upgrade it. Counts by table."""
    lock_name(connection, "migration")
    for table in lasting_tables(connection):
        if connection.scalar(sa.select(sa.literal(1)).select_from(table).limit(1)):
            raise SetupError(
                f"The target is not empty: it has {table.name}. Use a new data folder or database."
            )
    _reflect(connection).drop_all(connection)
    connection.exec_driver_sql("DROP TABLE IF EXISTS alembic_version")
    upgrade(connection, revision)
    counts = {t.name: _insert(connection, t, rows_of(t.name)) for t in lasting_tables(connection)}
    upgrade(connection)
    return counts


def _reflect(connection: sa.Connection) -> sa.MetaData:
    found = sa.MetaData()
    found.reflect(connection, only=lambda name, _: name in metadata.tables)
    return found


def _encoded(value: Any) -> Any:
    if isinstance(value, bytes):
        return base64.b64encode(value).decode()
    return value.isoformat() if isinstance(value, date) else value


def _insert(connection: sa.Connection, table: sa.Table, rows: Iterable[Row]) -> int:
    decoders = {
        column.name: read
        for column in table.columns
        for kind, read in _DECODERS
        if isinstance(column.type, kind)
    }
    for column in table.columns:
        if isinstance(column.type, sa.JSON):
            column.type = sa.JSON(none_as_null=bool(column.nullable))
    decoded = (
        row | {name: read(row[name]) for name, read in decoders.items() if row[name] is not None}
        for row in rows
    )
    n_rows = 0
    while batch := list(islice(decoded, _ROWS_AT_ONCE)):
        connection.execute(table.insert(), batch)
        n_rows += len(batch)
    serial = table.autoincrement_column
    if n_rows and serial is not None and connection.dialect.name == "postgresql":
        sequence = sa.func.pg_get_serial_sequence(table.name, serial.name)
        connection.execute(sa.select(sa.func.setval(sequence, sa.func.max(serial))))
    return n_rows
