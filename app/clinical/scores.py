"""Scores on rating scales. They are set beside the status, and never enter it."""

from collections.abc import Sequence

import sqlalchemy as sa
from sqlalchemy.orm import Session

from app.access.tokens import Caller
from app.clinical.history import statuses_on
from app.clinical.schemas import NewScore, ScoreImport, ScoreOut
from app.clinical.tables import ScoreRow
from app.core.errors import ConflictError
from app.core.store import Store
from app.patients.revisions import find_patient
from ninehertz.clinical.scales import SCALES
from ninehertz.clinical.scores import (
    ScaleScore,
    baseline,
    is_response,
    read_scores,
    reduction_percent,
)
from ninehertz.errors import InputError
from ninehertz.response.status import local_today

_RESPONDS = {"likely_responder": True, "likely_non_responder": False}


def list_scores(store: Store, patient_id: str) -> list[ScoreOut]:
    """Oldest first, each against its baseline and the status on its date."""
    with store.read() as db:
        patient, rows = find_patient(db, patient_id), _in_use(db, patient_id)
        statuses = statuses_on(db, patient, {row.date for row in rows})
    scores = [ScaleScore(**dict(NewScore.model_validate(row))) for row in rows]
    baselines = {scale: baseline(scores, scale, patient.dbs_start) for scale in SCALES}
    listed = []
    for row, score in zip(rows, scores, strict=True):
        reduction = reduction_percent(score, baselines[score.scale])
        responder = is_response(score.scale, reduction)
        then = statuses[score.date]
        status = then.status if then.as_of and not then.stale else None
        model = _RESPONDS.get(status or "")
        listed.append(
            ScoreOut(
                **vars(score),
                id=row.id,
                baseline=score == baselines[score.scale],
                reduction_percent=reduction,
                responder=responder,
                status=status,
                disagrees=None if None in (model, responder) else model != responder,
            )
        )
    return listed


def scale_scores(db: Session, patient_id: str) -> list[ScaleScore]:
    """The bare totals, oldest first."""
    return [ScaleScore(row.date, row.scale, row.total) for row in _in_use(db, patient_id)]


def _in_use(db: Session, patient_id: str) -> Sequence[ScoreRow]:
    query = sa.select(ScoreRow).filter_by(patient_id=patient_id, withdrawn_at=None)
    return db.scalars(query.order_by(ScoreRow.date, ScoreRow.scale)).all()


def add_score(store: Store, caller: Caller, patient_id: str, new: NewScore) -> ScoreOut:
    _add(store, caller, patient_id, [ScaleScore(**dict(new))])
    for score in list_scores(store, patient_id):
        if (score.date, score.scale) == (new.date, new.scale):
            return score
    raise ConflictError("The score was withdrawn as soon as it was entered. Enter it again.")


def import_scores(store: Store, caller: Caller, patient_id: str, table: bytes) -> ScoreImport:
    with store.read() as db:
        code = find_patient(db, patient_id).code
    return _add(store, caller, patient_id, read_scores(table, code))


def _add(
    store: Store, caller: Caller, patient_id: str, scores: Sequence[ScaleScore]
) -> ScoreImport:
    """All of them or none. A score on record is never written over."""
    with store.write() as db:
        today = local_today(find_patient(db, patient_id, lock=True).timezone)
        rows = db.scalars(sa.select(ScoreRow).filter_by(patient_id=patient_id, withdrawn_at=None))
        known = {(row.date, row.scale): row.total for row in rows}
        added = 0
        for score in scores:
            total = known.get((score.date, score.scale))
            if score.date > today or score.date.year < 1900:
                raise InputError(f"A score cannot be dated {score.date}. Nothing was stored.")
            if total is None:
                db.add(ScoreRow(**vars(score), patient_id=patient_id, entered_by=caller.id))
                added += 1
            elif total != score.total:
                raise ConflictError(
                    f"A {SCALES[score.scale].name} of {total} is on record for {score.date}. "
                    f"Nothing was stored. If {score.total} is right, withdraw that score first."
                )
    return ScoreImport(added=added, repeated=len(scores) - added)
