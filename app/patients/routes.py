from typing import Annotated

from fastapi import Query

from app.access.guard import guarded_router
from app.access.routes import ADMIN
from app.core.requests import CurrentStore, Line, Offset, Page
from app.operations import erasure
from app.patients import service
from app.patients.schemas import NewPatient, PatientChanges, PatientOut, State
from ninehertz.errors import InputError

router = guarded_router("patients")


@router.post("/patients", status_code=201)
def create_patient(new: NewPatient, store: CurrentStore) -> PatientOut:
    return service.create_patient(store, new)


@router.get("/patients")
def list_patients(
    store: CurrentStore,
    search: Annotated[Line, Query(description="Part of a code, in any letter case.")] = "",
    offset: Offset = 0,
    limit: Annotated[int, Query(ge=1, le=1000)] = 100,
) -> Page[PatientOut]:
    """Patients in order of code, each with their current status."""
    return service.list_patients(store, search, offset, limit)


@router.get("/patients/{patient_id}")
def read_patient(patient_id: Line, store: CurrentStore) -> PatientOut:
    return service.get_patient(store, patient_id)


@router.patch("/patients/{patient_id}")
def update_patient(patient_id: Line, changes: PatientChanges, store: CurrentStore) -> PatientOut:
    """Correct a patient's details. The results follow."""
    return service.update_patient(store, patient_id, changes)


@router.delete("/patients/{patient_id}", status_code=204, openapi_extra=ADMIN)
def erase_patient(
    patient_id: Line,
    store: CurrentStore,
    confirm: Annotated[bool, Query(description="Must be true: this cannot be undone.")] = False,
) -> None:
    """Erase all of a patient's records and files. After a 409 or 503, repeat it to finish."""
    if not confirm:
        raise InputError("Erasing a patient cannot be undone. To go ahead, add confirm=true.")
    erasure.erase_patient(store, patient_id)


@router.get("/patients/{patient_id}/states")
def read_states(patient_id: Line, store: CurrentStore) -> list[State]:
    return service.get_states(store, patient_id)


@router.put("/patients/{patient_id}/states")
def replace_states(patient_id: Line, states: list[State], store: CurrentStore) -> list[State]:
    """Replace all of the patient's clinical states. Periods may not overlap."""
    return service.replace_states(store, patient_id, states)
