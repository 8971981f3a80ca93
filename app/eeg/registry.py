"""The EEG models on record, and which of them are in use."""

import re

import sqlalchemy as sa
from sqlalchemy.orm import Session

from app.core.database import lock_name
from app.core.errors import ConflictError, NotFoundError
from app.core.store import Store
from app.eeg.schemas import EegModel
from app.eeg.tables import EegModelRow
from ninehertz.eeg import Card, read_card
from ninehertz.errors import InputError

# A version becomes part of a URL and of a file's name.
_VERSION = re.compile(r"[a-z0-9][a-z0-9-]{0,99}")


def register(store: Store, content: bytes) -> tuple[EegModel, bool]:
    """Store a model file, not yet active. False if it was on record already."""
    card = read_card(content)
    if not _VERSION.fullmatch(card.version):
        raise InputError("The model's card is damaged (version). Train the model again.")
    with store.write() as db:
        lock_name(db, "eeg models")
        if row := db.get(EegModelRow, card.version):
            if row.card["weights_sha256"] != card.weights_sha256:
                raise ConflictError(f"Another model is on record as {card.version}.")
            return _described(row), False
        row = EegModelRow(version=card.version, card=card.model_dump(mode="json"))
        db.add(row)
        db.flush()
        store.files.put(row.file_key, content)
        return _described(row), True


def list_models(store: Store) -> list[EegModel]:
    """Oldest first."""
    with store.read() as db:
        return list(map(_described, db.scalars(sa.select(EegModelRow).order_by("created_at"))))


def get_model(store: Store, version: str) -> EegModel:
    with store.read() as db:
        return _described(_find(db, version))


def set_active(store: Store, version: str, active: bool) -> EegModel:
    """Any number of models may be active. Scores that a model gave stay on record."""
    with store.write() as db:
        row = _find(db, version)
        row.active = active
        return _described(row)


def _find(db: Session, version: str) -> EegModelRow:
    row = db.get(EegModelRow, version)
    if row is None:
        raise NotFoundError("There is no EEG model with this version.")
    return row


def _described(row: EegModelRow) -> EegModel:
    card = Card.model_validate(row.card)
    return EegModel(
        version=row.version,
        name=card.name,
        active=row.active,
        simulated=card.simulated,
        standing=card.standing,
        created_at=row.created_at,
        card=card,
    )
