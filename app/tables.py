"""Every feature's tables, gathered for migrations."""

from importlib import import_module

from app.database import Base

for _feature in ("access", "clinical", "exports", "jobs", "models", "patients", "results"):
    import_module(f"app.{_feature}.models")

metadata = Base.metadata


def is_ours(name: str | None, kind: str, parents: object) -> bool:
    """Alembic's filter. On SQLite, DBOS keeps its own tables beside ours."""
    return kind != "table" or name in metadata.tables
