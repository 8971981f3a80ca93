from typing import Annotated

from fastapi import Query

from app.access.guard import guarded_router
from app.core.requests import CurrentStore, Line, Offset, Page
from app.overview import patients
from app.overview.schemas import PatientOut
from app.patients import service
from app.patients.schemas import NewPatient, PatientChanges

router = guarded_router("patients")


@router.post("/patients", status_code=201)
def create_patient(new: NewPatient, store: CurrentStore) -> PatientOut:
    return patients.get_patient(store, service.create_patient(store, new).id)


@router.get("/patients")
def list_patients(
    store: CurrentStore,
    search: Annotated[Line, Query(description="Part of a code, in any letter case.")] = "",
    offset: Offset = 0,
    limit: Annotated[int, Query(ge=1, le=1000)] = 100,
) -> Page[PatientOut]:
    """Patients in order of code, each with their current status."""
    return patients.list_patients(store, search, offset, limit)


@router.get("/patients/{patient_id}")
def read_patient(patient_id: Line, store: CurrentStore) -> PatientOut:
    return patients.get_patient(store, patient_id)


@router.patch("/patients/{patient_id}")
def update_patient(patient_id: Line, changes: PatientChanges, store: CurrentStore) -> PatientOut:
    """Correct a patient's details. The results follow."""
    service.update_patient(store, patient_id, changes)
    return patients.get_patient(store, patient_id)
