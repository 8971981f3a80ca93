"""Every feature's tables, gathered for migrations and backups."""

from importlib import import_module
from pathlib import Path

from app.core.database import Base

for _tables in sorted(Path(__file__).parents[1].glob("*/tables.py")):
    import_module(f"app.{_tables.parent.name}.tables")

metadata = Base.metadata


def is_ours(name: str | None, kind: str, parents: object) -> bool:
    """Alembic's filter. On SQLite, DBOS keeps its own tables beside ours."""
    return kind != "table" or name in metadata.tables
