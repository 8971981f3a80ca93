"""Reading statuses: the current one as stored, and any past day's worked out on request."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import date
from functools import cache, partial
from typing import Any

import sqlalchemy as sa
from sqlalchemy.orm import Session

from app.audit.trail import note_patients
from app.core.store import Store
from app.jobs.service import latest_errors
from app.patients.revisions import find_patient
from app.patients.tables import PatientRow
from app.responder_models.service import active_model
from app.results.days import dosed_days, last_full_days, with_context
from app.results.schemas import STATUS
from app.results.tables import ResultRow, TrackSentenceRow
from app.uploads.storage import load_visits
from ninehertz.circadian import StatusName
from ninehertz.circadian.monitor import MONITOR_VERSION
from ninehertz.percept import HEMISPHERES
from ninehertz.response import ResponderModel
from ninehertz.response.status import (
    Assessment,
    Question,
    Status,
    assess,
    fresh_status,
    is_stale,
    local_today,
    settled_statuses,
)

_PATIENT, _RESULT = PatientRow.__table__.columns, ResultRow.__table__.columns
_TRACK = TrackSentenceRow.__table__
_QUOTE = (_TRACK.c.sentence, _TRACK.c.model, _TRACK.c.simulated)
_UP_TO_DATE = (
    sa.select(sa.cast(_RESULT.status, sa.Text), _PATIENT.timezone, _PATIENT.revision, *_QUOTE)
    .select_from(PatientRow.__table__.join(ResultRow.__table__).outerjoin(_TRACK, sa.true()))
    .where(
        _PATIENT.id == sa.bindparam("patient_id"),
        _RESULT.method == "monitor",
        _RESULT.revision == _PATIENT.revision,
    )
)
_FIRST_RESULTS: dict[str, Any] = {
    "sentence": "Cannot say: the first results are being computed.",
    "reasons": ("The first results are being computed.",),
    "next_step": "Wait a few seconds.",
}


def get_status(store: Store, patient_id: str, as_of: date | None = None) -> tuple[Status, int]:
    """The status, and the patient's revision."""
    # What polling nearly always meets, in one query.
    if not as_of and (found := store.look_up(_UP_TO_DATE, patient_id=patient_id)):
        note_patients([patient_id])
        stored, timezone, revision, *quote = found[0]
        return _as_served(STATUS.validate_json(stored), timezone, quote), revision
    with store.read() as db:
        patient = find_patient(db, patient_id)
        status = current_statuses(db, [patient])[0]
        if as_of:
            past = assess_stored(db, patient, as_of, as_of).status(as_of)
            standing = served_standing(db, past)
            status = replace(past, standing=standing, pending=status.pending, error=status.error)
        return status, patient.revision


def assess_stored(
    db: Session, patient: PatientRow, since: date = date.min, until: date = date.max
) -> Assessment:
    """The stored days, judged by today's model and with today's details.

    It holds only from `since` to `until`, as other days are left unread where they can be.
    """
    model = active_model(db)
    if not _judged_result(db, patient, model):
        since, until = date.min, date.max
    found = {side: with_context(db, patient.id, side, since, until) for side in HEMISPHERES}
    asks = found["left"].anchor and any(day.course.question for day in found["left"].days)
    dosed = dosed_days(db, patient.id) if asks else {}
    return assess(
        {side: each.days for side, each in found.items()},
        load_visits(db, patient.id),
        patient.facts(),
        model,
        courses={side: each.course for side, each in found.items() if each.course},
        read_all_days=lambda: dosed,
    )


def statuses_on(
    db: Session, patient: PatientRow, dates: Collection[date]
) -> tuple[dict[date, StatusName | None], Question | None]:
    """The `fresh_status` on each date, and today's question."""
    if not (result := _judged_result(db, patient, active_model(db))):
        whole = assess_stored(db, patient)
        return {day: fresh_status(whole.status(day)) for day in dates}, whole.status().question
    read = partial(last_full_days, db, patient.id)
    found = settled_statuses(dates, read, load_visits(db, patient.id), patient.facts())
    if rest := [day for day in dates if day not in found]:
        some = assess_stored(db, patient, min(rest), max(rest))
        found |= {day: fresh_status(some.status(day)) for day in rest}
    return found, STATUS.validate_python(result.status).question


def _judged_result(db: Session, patient: PatientRow, model: ResponderModel) -> ResultRow | None:
    """The result, if judging its days again would change none of them."""
    result = db.get(ResultRow, (patient.id, "monitor"))
    made_by = result and (result.revision, result.settings["version"], result.settings["model"])
    return result if made_by == (patient.revision, MONITOR_VERSION, model.version) else None


def current_statuses(db: Session, patients: Sequence[PatientRow]) -> list[Status]:
    """In at most three queries, however many patients there are."""
    query = (
        sa.select(_RESULT.patient_id, _RESULT.revision, _RESULT.status, *_QUOTE)
        .select_from(ResultRow.__table__.outerjoin(_TRACK, sa.true()))
        .where(_RESULT.method == "monitor", _RESULT.patient_id.in_([each.id for each in patients]))
    )
    rows = db.execute(query).all()
    stored = {row.patient_id: (row.revision, row.status) for row in rows}
    behind = {each.id for each in patients if stored.get(each.id, (0,))[0] < each.revision}
    errors = latest_errors(db, "monitor", behind)
    model = cache(lambda: active_model(db))
    quote, statuses = rows[0][-len(_QUOTE) :] if rows else None, []
    for patient in patients:
        pending = patient.id in behind
        if patient.id in stored:
            status = STATUS.validate_python(stored[patient.id][1])
        else:
            status = assess({}, [], patient.facts(), model()).status()
            if pending:
                status = replace(status, **_FIRST_RESULTS)
        error = errors.get(patient.id)
        statuses.append(_as_served(status, patient.timezone, quote, pending, error))
    return statuses


def served_standing(db: Session, status: Status) -> str:
    return _standing(status, db.execute(sa.select(*_QUOTE)).first())


def _standing(status: Status, quote: Sequence[Any] | None) -> str:
    """The track record is added as a status is served, so that no score has any recomputed.

    It speaks neither of another model nor, if it is simulated, of a real patient.
    """
    sentence, model, simulated = quote or (None, None, False)
    applies = sentence and model == status.model and (status.simulated or not simulated)
    return f"{status.standing} {sentence}" if applies else status.standing


def _as_served(
    status: Status,
    timezone: str,
    quote: Sequence[Any] | None,
    pending: bool = False,
    error: str | None = None,
) -> Status:
    stale = is_stale(status.as_of, local_today(timezone))
    return replace(
        status, standing=_standing(status, quote), stale=stale, pending=pending, error=error
    )
