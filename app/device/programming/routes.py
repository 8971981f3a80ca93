from app.access.guard import guarded_router
from app.core.requests import CurrentStore, Line
from app.device.programming.schemas import Programming
from app.device.programming.service import get_programming

router = guarded_router("device")


@router.get("/patients/{patient_id}/programming")
def read_programming(patient_id: Line, store: CurrentStore) -> Programming:
    """Each period of settings with what was recorded in it, and the changes between them.

    It describes, and recommends no setting. A difference need not be an effect of a change.
    """
    return get_programming(store, patient_id)
