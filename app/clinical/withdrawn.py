"""Withdrawing scores and notes, and listing those that were."""

from typing import TypeVar

import sqlalchemy as sa

from app.access.actors import actor_names
from app.audit.trail import current_actor
from app.clinical.schemas import Withdrawn, WithdrawnNote, WithdrawnScore
from app.clinical.tables import EntryRow, NoteRow, ScoreRow
from app.core.database import now
from app.core.errors import NotFoundError
from app.core.store import Store
from app.patients.revisions import find_patient

Row = TypeVar("Row", bound=EntryRow)


def withdraw_score(store: Store, patient_id: str, score_id: str) -> ScoreRow:
    return _withdraw(store, patient_id, ScoreRow, score_id, "score")


def withdraw_note(store: Store, patient_id: str, note_id: str) -> NoteRow:
    return _withdraw(store, patient_id, NoteRow, note_id, "note")


def list_withdrawn(store: Store, patient_id: str) -> Withdrawn:
    with store.read() as db:
        find_patient(db, patient_id)
        names = actor_names(db)

        def entries(table: type[EntryRow]) -> list[dict[str, object]]:
            own = sa.select(table.__table__).filter_by(patient_id=patient_id)
            query = own.where(table.withdrawn_at.is_not(None)).order_by(table.withdrawn_at)
            return [
                {**row, "withdrawn_by": names.get(row["withdrawn_by"], row["withdrawn_by"])}
                for row in db.execute(query).mappings()
            ]

        return Withdrawn(
            scores=list(map(WithdrawnScore.model_validate, entries(ScoreRow))),
            notes=list(map(WithdrawnNote.model_validate, entries(NoteRow))),
        )


def _withdraw(store: Store, patient_id: str, table: type[Row], row_id: str, noun: str) -> Row:
    with store.write() as db:
        find_patient(db, patient_id, lock=True)
        row = db.get(table, row_id)
        if row is None or row.patient_id != patient_id or row.withdrawn_at:
            raise NotFoundError(f"This patient has no {noun} with this id, or it is withdrawn.")
        row.withdrawn_at, row.withdrawn_by = now(), current_actor()
    return row
