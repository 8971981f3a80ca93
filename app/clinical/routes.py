from fastapi import UploadFile

from app.access.guard import CurrentCaller, guarded_router
from app.clinical import history, notes, scores, withdrawn
from app.clinical.schemas import (
    NewNote,
    NewScore,
    Note,
    ScoreImport,
    ScoreOut,
    StatusRecord,
    Withdrawn,
)
from app.core.requests import CurrentStore, Line

router = guarded_router("clinical")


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


@router.post("/patients/{patient_id}/scores/import")
def import_scores(
    patient_id: Line, file: UploadFile, store: CurrentStore, caller: CurrentCaller
) -> ScoreImport:
    """A CSV or xlsx table with `date` and a column for each scale; or `date`, `scale`, `total`.

    One bad row refuses the whole table.
    """
    return scores.import_scores(store, caller, patient_id, file.file.read())


@router.delete("/patients/{patient_id}/scores/{score_id}", status_code=204)
def delete_score(patient_id: Line, score_id: Line, store: CurrentStore) -> None:
    """The score leaves every list and result, and stays on record as withdrawn."""
    withdrawn.withdraw_score(store, patient_id, score_id)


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
