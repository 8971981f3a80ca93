"""All that a message may say: an alert's kind and a link, never a code, score or status."""

import json
from collections.abc import Sequence
from dataclasses import dataclass

import sqlalchemy as sa
from sqlalchemy.orm import Session

from app.core.settings import Settings
from app.notifications.tables import MessageRow
from app.overview.tables import AlertRow
from app.patients.tables import PatientRow


@dataclass(frozen=True)
class Notice:
    """The parts of an alert that may leave the service."""

    id: str
    patient_id: str
    kind: str
    simulated: bool


def notices_of(db: Session, message: MessageRow) -> list[Notice]:
    query = sa.select(AlertRow.id, AlertRow.patient_id, AlertRow.kind, PatientRow.simulated).join(
        PatientRow
    )
    if message.topic == "digest":
        query = query.where(
            AlertRow.position.between(message.first_position, message.last_position),
            AlertRow.is_news,
            PatientRow.archived_at.is_(None),
        ).order_by(AlertRow.severity != "urgent", AlertRow.position)
    else:
        query = query.where(AlertRow.id == message.alert_id)
    return [Notice(*row) for row in db.execute(query)]


def webhook_body(settings: Settings, message: MessageRow, notices: Sequence[Notice]) -> str:
    if message.topic == "test":
        link = _link(settings, "/")
        return json.dumps({"id": message.id, "patient_id": None, "kind": "test", "link": link})
    (notice,) = notices
    link = _link(settings, f"/patients/{notice.patient_id}")
    body = {"id": notice.id, "patient_id": notice.patient_id, "kind": notice.kind, "link": link}
    return json.dumps({**body, "simulated": True} if notice.simulated else body)


def email_text(
    settings: Settings, message: MessageRow, notices: Sequence[Notice]
) -> tuple[str, str]:
    """The subject and the body. A subject shows on a locked phone, so it has not even the kind."""
    subject, opening = {
        "alert": ("Urgent alert", "ninehertz has raised an urgent alert. Sign in to read it."),
        "digest": (
            "This week's alerts",
            "ninehertz has raised these alerts since your last digest. Sign in to see which of "
            "them are still open.",
        ),
        "test": ("Test message", "Email from ninehertz reaches you."),
    }[message.topic]
    paragraphs = [
        opening,
        # Alerts of one kind for one patient would read the same.
        *dict.fromkeys(_paragraph(settings, notice) for notice in notices),
        f"To change or stop these emails:\n{_link(settings, '/account/email')}",
        "ninehertz is research software, not a medical device.",
    ]
    return f"ninehertz: {subject}", "\n\n".join(paragraphs)


def _paragraph(settings: Settings, notice: Notice) -> str:
    kind = notice.kind.replace("_", " ")
    label = " (simulated patient)" if notice.simulated else ""
    return f"Kind of alert: {kind}{label}\n{_link(settings, f'/patients/{notice.patient_id}')}"


def _link(settings: Settings, path: str) -> str:
    return (settings.public_url or "").rstrip("/") + path
