"""The routes whose replies hold a status are in `overview`, and erasure is in `operations`."""

from app.access.guard import guarded_router
from app.core.requests import CurrentStore, Line
from app.patients import service
from app.patients.schemas import State, StateOut

router = guarded_router("patients")


@router.get("/patients/{patient_id}/states", response_model_exclude_defaults=True)
def read_states(patient_id: Line, store: CurrentStore) -> list[StateOut]:
    return service.get_states(store, patient_id)


@router.put("/patients/{patient_id}/states", response_model_exclude_defaults=True)
def replace_states(patient_id: Line, states: list[State], store: CurrentStore) -> list[StateOut]:
    """Replace all of the patient's clinical states. Periods may not overlap."""
    return service.replace_states(store, patient_id, states)
