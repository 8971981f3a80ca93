"""Laying out a release's store, and reading any store without the code under test."""

import io
import json
import shutil
import tarfile
import tempfile
import zipfile
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import psycopg
import sqlalchemy as sa
from dbos import DBOS

from tests.service.harness import POSTGRES_URL, new_database

# A backup leaves these out: they describe running processes and short-lived secrets.
NOT_BACKED_UP = {"heartbeats", "links", "sessions"}


class Released:
    """A release's stopped installation, as it was left, on the database that the tests use."""

    def __init__(self, unpacked, folder, postgres_url=POSTGRES_URL):
        source = unpacked / ("postgresql" if postgres_url else "sqlite")
        self.folder, self.record = folder, json.loads((source / "record.json").read_text())
        shutil.copytree(source, folder / "data")
        self.database_url = new_database(postgres_url)
        self.url = f"sqlite:///{folder / 'data' / 'ninehertz.sqlite'}"
        if self.database_url:
            self.url = self.database_url.replace("postgresql:", "postgresql+psycopg:")
            with psycopg.connect(self.database_url) as connection:
                connection.execute((source / "dump.sql").read_bytes())
        self.rows, self.files = read_rows(self.url), read_files(folder / "data")

    def environment(self):
        return {
            "NINEHERTZ_DATA_DIR": str(self.folder / "data"),
            "NINEHERTZ_DATABASE_URL": self.database_url or "",
        }

    def opened_by(self, kind, **settings):
        """This upgrades the store. The service's clients all use the release's admin token."""
        tokens = dict.fromkeys(("admin", "clinician"), self.record["token"])
        return kind(self.folder, tokens=tokens, database_url=self.database_url, **settings)


def unpack(release, folder):
    with tarfile.open(release / "stores.tar.xz") as archive:
        # Python has filters since 3.11.4.
        archive.extraction_filter = getattr(tarfile, "data_filter", None)
        archive.extractall(folder)
    return folder


@contextmanager
def connected(url):
    with sa.create_engine(url, poolclass=sa.NullPool).begin() as connection:
        yield connection


def read_rows(url):
    """Every table that the database holds, whether or not the code knows of it."""
    with connected(url) as connection:
        found, others = sa.MetaData(), {"alembic_version", *_queue_tables()}
        found.reflect(connection, only=lambda name, _: name not in others)
        return {
            name: [dict(row) for row in connection.execute(table.select()).mappings()]
            for name, table in found.tables.items()
        }


@cache
def _queue_tables():
    """On SQLite, DBOS keeps its tables beside ours. It migrates them itself."""
    with tempfile.TemporaryDirectory() as folder:
        url = f"sqlite:///{folder}/queue.sqlite"
        DBOS.migrate(url)
        with connected(url) as connection:
            return sa.inspect(connection).get_table_names()


def read_files(data_dir):
    root = Path(data_dir, "files")
    files = filter(Path.is_file, root.rglob("*"))
    return {file.relative_to(root).as_posix(): file.read_bytes() for file in files}


def backed_up(rows):
    return {name: each for name, each in rows.items() if name not in NOT_BACKED_UP}


def lost_rows(before, after):
    """The tables that are gone, or have lost or changed a row.

    Anything may have been added: a table, a row, a column, a key in JSON or an array in an archive.
    """

    def is_kept(row, rows):
        if any(row.items() <= each.items() for each in rows):
            return True
        return any(not differences(_opened(row), _opened(each)) for each in rows)

    return [
        name
        for name, rows in before.items()
        if name not in after or not all(is_kept(row, after[name]) for row in rows)
    ]


def _opened(row):
    if not row.get("samples", b"").startswith(b"PK"):
        return row
    with zipfile.ZipFile(io.BytesIO(row["samples"])) as archive:
        return row | {"samples": {name: archive.read(name) for name in archive.namelist()}}


def differences(old, new, *, ignored=(), tolerance=0.0, path=""):
    """Where a reply no longer says what it said. Fields may have been added."""
    options = {"ignored": ignored, "tolerance": tolerance}
    if isinstance(old, dict) and isinstance(new, dict):
        kept = [name for name in old if name not in ignored]
        parts = [(old[name], new.get(name, "no such field"), f"{path}.{name}") for name in kept]
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        parts = [(each, new[index], f"{path}[{index}]") for index, each in enumerate(old)]
    else:
        close = isinstance(old, float) and isinstance(new, float) and abs(old - new) <= tolerance
        return [] if close or old == new else [f"{path}: {old!r:.200} became {new!r:.200}"]
    return [text for a, b, where in parts for text in differences(a, b, path=where, **options)]
