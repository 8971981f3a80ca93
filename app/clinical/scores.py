"""Scores on rating scales. They are set beside the status, and never enter it."""

from collections.abc import Mapping, Sequence
from typing import Any

import sqlalchemy as sa
from sqlalchemy.orm import Session

from app.access.tokens import Caller
from app.clinical.scales import scales_in
from app.clinical.schemas import NewScore, ScoreOut
from app.clinical.tables import ScoreRow
from app.core.errors import ConflictError
from app.core.store import Store
from app.patients.revisions import find_patient
from app.patients.tables import PatientRow
from app.results.status import statuses_on
from ninehertz.clinical import (
    ScaleScore,
    baseline,
    change_points,
    checked_score,
    is_partial_response,
    is_remission,
    is_response,
    reduction_percent,
)
from ninehertz.errors import InputError
from ninehertz.patient import Patient
from ninehertz.response.status import Question, local_today

_RESPONDS = {"likely_responder": True, "likely_non_responder": False}


def list_scores(store: Store, patient_id: str, *, judged: bool = True) -> list[ScoreOut]:
    """Oldest first, each against its baseline and, if `judged`, the status on its date."""
    with store.read() as db:
        patient, rows = find_patient(db, patient_id), _in_use(db, patient_id)
        if not rows:
            return []
        scores = _named(db, rows)
        dates = {score.date for score in scores}
        statuses, question = statuses_on(db, patient, dates) if judged else ({}, None)
    baselines = {
        scale: baseline(scores, scale, patient.dbs_start) for scale in {row.scale for row in rows}
    }
    listed = []
    for row, score in zip(rows, scores, strict=True):
        reduction = reduction_percent(score, baselines[score.scale])
        responder = is_response(score.scale, reduction)
        status = statuses.get(score.date)
        model = _RESPONDS.get(status or "")
        listed.append(
            ScoreOut(
                **vars(score),
                id=row.id,
                baseline=score == baselines[score.scale],
                change=change_points(score, baselines[score.scale]),
                reduction_percent=reduction,
                responder=responder,
                partial_response=is_partial_response(score.scale, reduction),
                remission=is_remission(score, patient.dbs_start),
                status=status,
                disagrees=None if None in (model, responder) else model != responder,
            )
        )
    _offer_answer(listed, question, patient.facts())
    return listed


def _offer_answer(scores: Sequence[ScoreOut], question: Question | None, patient: Patient) -> None:
    """The latest rating of the OCD offers its state, unless it predates the question or a state."""
    last = next((score for score in reversed(scores) if score.responder is not None), None)
    if not (question and last) or any(period.start >= last.date for period in patient.states):
        return
    if last.date >= question.since:
        last.offered_answer = "responding" if last.responder else "still_ill"


def scale_scores(db: Session, patient_id: str) -> list[ScaleScore]:
    """The bare totals, oldest first."""
    return _named(db, _in_use(db, patient_id))


def _named(db: Session, rows: Sequence[Any]) -> list[ScaleScore]:
    scales = scales_in(db) if rows else {}
    return [ScaleScore(row.date, row.scale, row.total, scales[row.scale].name) for row in rows]


def _in_use(db: Session, patient_id: str) -> Sequence[Any]:
    columns = sa.select(ScoreRow.date, ScoreRow.scale, ScoreRow.total, ScoreRow.id)
    query = columns.filter_by(patient_id=patient_id, withdrawn_at=None)
    return db.execute(query.order_by(ScoreRow.date, ScoreRow.scale)).all()


def add_score(store: Store, caller: Caller, patient_id: str, new: NewScore) -> ScoreOut:
    with store.write() as db:
        checked = checked_score(new.date, new.scale, new.total, scales_in(db, lock=True))
        if unrecorded(db, find_patient(db, patient_id, lock=True), {checked: ""}):
            db.add(ScoreRow(**dict(new), patient_id=patient_id, entered_by=caller.id))
    for score in list_scores(store, patient_id):
        if (score.date, score.scale) == (new.date, new.scale):
            return score
    raise ConflictError("The score was withdrawn as soon as it was entered. Enter it again.")


def unrecorded(
    db: Session, patient: PatientRow, scores: Mapping[ScaleScore, str]
) -> list[ScaleScore]:
    """Those not yet on record. A score on record is never written over.

    Each score comes with the words that begin an error about it.
    """
    today = local_today(patient.timezone)
    known = {(row.date, row.scale): row.total for row in _in_use(db, patient.id)}
    new = []
    for score, where in scores.items():
        total = known.get((score.date, score.scale))
        if score.date > today or score.date.year < 1900:
            raise InputError(f"{where}A score cannot be dated {score.date}. Nothing was stored.")
        if total is None:
            new.append(score)
        elif total != score.total:
            raise ConflictError(
                f"{where}A {score.scale_name} of {total} is on record for {score.date}. "
                f"Nothing was stored. If {score.total} is right, withdraw that score first."
            )
    return new
