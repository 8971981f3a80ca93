"""Reading the audit log."""

from datetime import UTC, date, datetime, time, timedelta

import sqlalchemy as sa
from pydantic import BaseModel, Field

from app.access.actors import actor_names
from app.access.tables import TokenRow, UserRow
from app.audit.tables import Action, AuditRow
from app.core.errors import NotFoundError
from app.core.requests import Date, Line
from app.core.store import Store
from app.patients.tables import PatientRow

# As much of an id as the page shows.
SHORT_ID = 8


class AuditQuery(BaseModel):
    patient_id: Line | None = None
    actor_id: Line | None = Field(None, description="A user's or a token's id.")
    action: Action | None = None
    accounts: bool | None = Field(None, description="Only changes to accounts and tokens, or none.")
    start: Date | None = Field(None, description="A day in UTC, included.")
    end: Date | None = Field(None, description="A day in UTC, included.")
    before: int | None = Field(None, ge=1, le=2**62, description="The previous page's `next`.")
    limit: int = Field(100, ge=1, le=1000)


class AuditEntry(BaseModel):
    id: int
    time: datetime
    action: Action
    route: str
    actor_id: str = Field(description="`server` for a command run there, or a lock-out.")
    user: str | None = Field(description="The actor's name, if a person.")
    token: str | None = Field(description="The actor's name, if a token.")
    patient_id: str = Field(description="Empty in an entry about an account.")
    patient_code: str | None = Field(description="Null once the patient is erased.")
    account_id: str | None = Field(description="The user, token or webhook that was changed.")
    detail: str | None = Field(description="How that account was changed.")


class AuditPage(BaseModel):
    """Without a total, as counting years of polling would be slow."""

    items: list[AuditEntry]
    next: int | None = Field(description="Pass it as `before` for older entries. Null at the end.")


def list_entries(store: Store, asked: AuditQuery) -> AuditPage:
    """The latest first. Names and codes are looked up now; the log holds none."""
    names = UserRow.name.label("user"), TokenRow.name.label("token")
    query = (
        sa.select(*AuditRow.__table__.columns, *names, PatientRow.code.label("patient_code"))
        .select_from(AuditRow)
        .outerjoin(UserRow, UserRow.id == AuditRow.actor_id)
        .outerjoin(TokenRow, TokenRow.id == AuditRow.actor_id)
        .outerjoin(PatientRow, PatientRow.id == AuditRow.patient_id)
    )
    for name in ("patient_id", "actor_id", "action"):
        if value := getattr(asked, name):
            query = query.where(getattr(AuditRow, name) == value)
    if asked.accounts is not None:
        query = query.where(
            AuditRow.patient_id == "" if asked.accounts else AuditRow.patient_id != ""
        )
    if asked.start:
        query = query.where(AuditRow.time >= _midnight(asked.start))
    if asked.end:
        query = query.where(AuditRow.time < _midnight(asked.end + timedelta(1)))
    if asked.before:
        query = query.where(AuditRow.id < asked.before)
    with store.read() as db:
        rows = db.execute(query.order_by(AuditRow.id.desc()).limit(asked.limit + 1)).mappings()
        items = [AuditEntry(**row) for row in rows]
    more = len(items) > asked.limit
    return AuditPage(items=items[: asked.limit], next=items[-2].id if more else None)


def audited_patient(store: Store, code_or_id: str) -> str:
    """The id of a patient given by code or, as an erased patient must be, by the id's start."""
    text = code_or_id.strip().casefold()
    by_id = AuditRow.patient_id.startswith(text, autoescape=True)
    with store.read() as db:
        found = db.scalars(sa.select(PatientRow.id).filter_by(folded_code=text)).all()
        if not found and len(text) >= SHORT_ID:
            found = db.scalars(sa.select(AuditRow.patient_id).where(by_id).distinct()).all()
    if len(found) > 1:
        raise NotFoundError(f"Several ids start like this. Give one in full: {', '.join(found)}.")
    if not found:
        raise NotFoundError("No patient has this code, and the log has no such id.")
    return found[0]


def list_actors(store: Store) -> dict[str, str]:
    with store.read() as db:
        return actor_names(db)


def _midnight(day: date) -> datetime:
    return datetime.combine(day, time.min, UTC)
