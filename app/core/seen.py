"""Keeping a form from writing over what someone else has saved since it was shown."""

from pydantic_core import to_json

from app.core.errors import ConflictError


def as_seen(values: object) -> str:
    """For the form's hidden field."""
    return to_json(values).decode()


def require_unchanged(seen: str | None, values: object, what: str) -> None:
    """Call it under the lock that the write takes. The API has no form, and passes None."""
    if seen is not None and seen != as_seen(values):
        raise ConflictError(
            f"Someone else has changed {what} since this page was opened. Nothing was saved. "
            "Reload the page to see how."
        )
