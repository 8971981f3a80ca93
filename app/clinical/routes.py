from typing import Annotated

from fastapi import Form, Response, UploadFile
from pydantic import TypeAdapter, ValidationError

from app.access.guard import ADMIN, CurrentCaller, guarded_router
from app.access.heavy import in_helper, queued
from app.clinical import history, measures, notes, scales, score_imports, scores, withdrawn
from app.clinical.schemas import (
    MeasureImport,
    MeasureList,
    NewNote,
    NewScale,
    NewScore,
    Note,
    ScaleList,
    ScaleOut,
    ScoreImport,
    ScoreOut,
    StatusRecord,
    UndoneImport,
    Withdrawn,
)
from app.clinical.sent_tables import SentTable, import_as_json
from app.clinical.tables import MeasureRow
from app.core.requests import CurrentStore, Line
from app.core.store import Store
from ninehertz.errors import InputError

router = guarded_router("clinical")
_EXAMPLE = '{"Seen on": "date", "OCD": "ybocs2"}'
_ROLES = TypeAdapter(dict[str, str])
Columns = Annotated[str | None, Form(description=f"Corrects the columns' roles: `{_EXAMPLE}`.")]


def _roles(columns: str | None) -> dict[str, str]:
    try:
        return _ROLES.validate_json(columns or "{}")
    except ValidationError:
        raise InputError(f"Write columns as a JSON object, such as {_EXAMPLE}.") from None


def _import(store: Store, sent: SentTable, dry_run: bool) -> Response:
    reply = in_helper(import_as_json, store, sent, dry_run=dry_run)
    return Response(reply, media_type="application/json")


@router.get("/scales")
def list_scales(store: CurrentStore) -> ScaleList:
    """The built-in rating scales, then the clinic's own."""
    return ScaleList(items=scales.list_scales(store))


@router.post("/scales", status_code=201, openapi_extra=ADMIN)
def add_scale(new: NewScale, store: CurrentStore) -> ScaleOut:
    """A scale of the clinic's own. Answers 409 if its key or name stands for another."""
    return scales.add_scale(store, new)


@router.delete("/scales/{key}", status_code=204, openapi_extra=ADMIN)
def remove_scale(key: Line, store: CurrentStore) -> None:
    """Answers 409 once a score on it is on record."""
    scales.remove_scale(store, key)


@router.get("/patients/{patient_id}/scores")
def list_scores(patient_id: Line, store: CurrentStore) -> list[ScoreOut]:
    """Oldest first, each with its reduction from baseline and whether the model disagrees."""
    return scores.list_scores(store, patient_id)


@router.post("/patients/{patient_id}/scores", status_code=201)
def add_score(
    patient_id: Line, new: NewScore, store: CurrentStore, caller: CurrentCaller
) -> ScoreOut:
    """Answers 409 if another total is on record for that date and scale."""
    return scores.add_score(store, caller, patient_id, new)


@router.post("/patients/{patient_id}/scores/import", response_model=ScoreImport)
@queued("tables")
def import_scores(
    patient_id: Line,
    file: UploadFile,
    store: CurrentStore,
    caller: CurrentCaller,
    columns: Columns = None,
    dry_run: bool = False,
) -> Response:
    """A CSV or xlsx table with a date and a column for each scale; or `date`, `scale`, `total`.

    One bad row refuses the whole table, as does another patient's code. `dry_run` stores nothing.
    """
    return _import(store, SentTable(caller, file.file.read(), _roles(columns), patient_id), dry_run)


@router.post("/scores/import", response_model=ScoreImport)
@queued("tables")
def import_cohort_scores(
    file: UploadFile,
    store: CurrentStore,
    caller: CurrentCaller,
    columns: Columns = None,
    dry_run: bool = False,
) -> Response:
    """The same table with a column of patients' codes. Rows of unknown codes are skipped."""
    return _import(store, SentTable(caller, file.file.read(), _roles(columns)), dry_run)


@router.delete("/scores/imports/{import_id}")
def undo_score_import(import_id: Line, store: CurrentStore) -> UndoneImport:
    """Withdraws the scores that the import added, for every patient in it."""
    return UndoneImport(withdrawn=score_imports.undo_import(store, import_id))


@router.delete("/patients/{patient_id}/scores/{score_id}", status_code=204)
def delete_score(patient_id: Line, score_id: Line, store: CurrentStore) -> None:
    """The score leaves every list and result, and stays on record as withdrawn."""
    withdrawn.withdraw_score(store, patient_id, score_id)


@router.get("/patients/{patient_id}/measures")
def list_measures(patient_id: Line, store: CurrentStore) -> MeasureList:
    """Daily `sleep_h`, `steps`, `resting_hr_bpm` and `hrv_ms`, oldest first."""
    return MeasureList(items=measures.list_measures(store, patient_id))


@router.post("/patients/{patient_id}/measures/import", response_model=MeasureImport)
@queued("tables")
def import_measures(
    patient_id: Line,
    file: UploadFile,
    store: CurrentStore,
    caller: CurrentCaller,
    columns: Columns = None,
    dry_run: bool = False,
) -> Response:
    """A CSV or xlsx table with a row a day, or Oura's trends file. `dry_run` stores nothing.

    A unit in doubt answers 422: give it in `columns`, as in `{"Sleep": "sleep_min"}`.
    """
    sent = SentTable(caller, file.file.read(), _roles(columns), patient_id, of_measures=True)
    return _import(store, sent, dry_run)


@router.delete("/measures/imports/{import_id}")
def undo_measure_import(import_id: Line, store: CurrentStore) -> UndoneImport:
    """Withdraws the values that the import added. Those that it replaced stand again."""
    return UndoneImport(withdrawn=score_imports.undo_import(store, import_id, MeasureRow))


@router.get("/patients/{patient_id}/notes")
def list_notes(patient_id: Line, store: CurrentStore) -> list[Note]:
    return notes.list_notes(store, patient_id)


@router.post("/patients/{patient_id}/notes", status_code=201)
def add_note(patient_id: Line, new: NewNote, store: CurrentStore, caller: CurrentCaller) -> Note:
    """A dated note for the timeline. Notes never enter the status or a research export."""
    return notes.add_note(store, caller, patient_id, new)


@router.delete("/patients/{patient_id}/notes/{note_id}", status_code=204)
def delete_note(patient_id: Line, note_id: Line, store: CurrentStore) -> None:
    """The note leaves every list and the timeline, and stays on record as withdrawn."""
    withdrawn.withdraw_note(store, patient_id, note_id)


@router.get("/patients/{patient_id}/withdrawn")
def list_withdrawn(patient_id: Line, store: CurrentStore) -> Withdrawn:
    """The scores and notes that were withdrawn, with when and by whom."""
    return withdrawn.list_withdrawn(store, patient_id)


@router.get("/patients/{patient_id}/status/history")
def read_status_history(patient_id: Line, store: CurrentStore) -> list[StatusRecord]:
    """Every status that has been served, oldest first, as it was then."""
    return history.status_history(store, patient_id)
