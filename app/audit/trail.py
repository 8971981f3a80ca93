"""The patients whom the current request has touched.

The functions that look patients up report here, so a new route is audited without asking to be.
Outside a request, as in a worker, no patient is noted.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

from sqlalchemy.orm import Session

from app.audit.tables import SERVER, Action, AuditRow


@dataclass
class Trail:
    actor_id: str
    route: str
    reads: bool
    patient_ids: set[str] = field(default_factory=set)
    # Those whose entry went into the transaction that changed them.
    recorded: set[str] = field(default_factory=set)


_CURRENT: ContextVar[Trail | None] = ContextVar("trail", default=None)


@contextmanager
def following(trail: Trail) -> Iterator[None]:
    token = _CURRENT.set(trail)
    try:
        yield
    finally:
        _CURRENT.reset(token)


def current_trail() -> Trail | None:
    return _CURRENT.get()


def note_patients(patient_ids: Iterable[str | None]) -> None:
    if trail := _CURRENT.get():
        trail.patient_ids.update(filter(None, patient_ids))


def note_dry_run() -> None:
    """The request only tries a change out, so it is entered as a reading."""
    if trail := _CURRENT.get():
        trail.reads = True


def note_change(db: Session, patient_id: str, action: Action = "change") -> None:
    """Add the entry to the change's own transaction: neither can exist without the other."""
    trail = _CURRENT.get()
    if trail and not trail.reads and patient_id not in db.info.setdefault("audited", set()):
        db.info["audited"].add(patient_id)
        trail.recorded.add(patient_id)
        who = {"actor_id": trail.actor_id, "route": trail.route}
        db.add(AuditRow(**who, patient_id=patient_id, action=action))


def current_actor() -> str:
    trail = _CURRENT.get()
    return trail.actor_id if trail else SERVER


def note_account(db: Session, account_id: str, detail: str, *, actor_id: str | None = None) -> None:
    """Enter a change to a user or token, in its own transaction. `detail` names nobody."""
    trail = _CURRENT.get()
    db.add(
        AuditRow(
            actor_id=actor_id or current_actor(),
            route=trail.route if trail else "",
            patient_id="",
            action="change",
            account_id=account_id,
            detail=detail,
        )
    )
