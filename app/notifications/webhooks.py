"""Adding, testing and removing webhooks."""

import base64
import secrets

import httpx
import sqlalchemy as sa
from sqlalchemy.orm import Session

from app.audit.trail import note_account
from app.core.errors import NotFoundError
from app.core.store import Store
from app.notifications.outbox import lock_outbox, post
from app.notifications.posting import url_fault
from app.notifications.schemas import IssuedWebhook, Message, NewWebhook, Webhook
from app.notifications.tables import MessageRow, WebhookRow
from ninehertz.errors import InputError


def add_webhook(store: Store, new: NewWebhook) -> IssuedWebhook:
    if fault := url_fault(store.settings, new.url):
        raise InputError(fault)
    secret = "whsec_" + base64.b64encode(secrets.token_bytes(32)).decode()
    row = WebhookRow(url=new.url, secret=secret)
    with store.write() as db:
        db.add(row)
        db.flush()
        note_account(db, row.id, f"added for the host {httpx.URL(row.url).host}")
        return IssuedWebhook.model_validate(row)


def list_webhooks(store: Store) -> list[Webhook]:
    with store.read() as db:
        rows = db.scalars(sa.select(WebhookRow).order_by(WebhookRow.created_at))
        return [Webhook.model_validate(row) for row in rows]


def remove_webhook(store: Store, webhook_id: str) -> None:
    """Its messages go with it."""
    with store.write() as db:
        db.delete(_lock_webhook(db, webhook_id))
        note_account(db, webhook_id, "removed")


def send_test(store: Store, webhook_id: str) -> Message:
    with store.write() as db:
        message = MessageRow(topic="test", webhook_id=_lock_webhook(db, webhook_id).id)
        post(store, db, [message])
        return Message.model_validate(message)


def _lock_webhook(db: Session, webhook_id: str) -> WebhookRow:
    lock_outbox(db)
    row = db.get(WebhookRow, webhook_id)
    if row is None:
        raise NotFoundError("There is no webhook with this id.")
    return row
