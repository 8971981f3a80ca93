"""Every feature's tables, gathered for migrations."""

from importlib import import_module
from pathlib import Path

from app.database import Base

for _models in sorted(Path(__file__).parent.glob("*/models.py")):
    import_module(f"app.{_models.parent.name}.models")

metadata = Base.metadata


def is_ours(name: str | None, kind: str, parents: object) -> bool:
    """Alembic's filter. On SQLite, DBOS keeps its own tables beside ours."""
    return kind != "table" or name in metadata.tables
