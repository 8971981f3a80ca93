from app.access.guard import ADMIN, guarded_router
from app.core.requests import CurrentStore, Line
from app.jobs.service import Job, get_job
from app.responder_models import service

router = guarded_router("models")


@router.get("/models")
def list_models(store: CurrentStore) -> list[service.ModelOut]:
    """The responder models, with their results on patients who did not train them."""
    return service.list_models(store)


@router.post("/models", status_code=202, openapi_extra=ADMIN)
def fit_model(store: CurrentStore) -> Job:
    """Fit a model on the patients with recorded states. The job's `subject_id` is its version."""
    return get_job(store, service.start_fit(store))


@router.get("/models/{version}/patients")
def list_model_patients(version: Line, store: CurrentStore) -> list[service.ModelPatient]:
    """Whom the model's latest fit used, and whom it skipped and why."""
    return service.model_patients(store, version)


@router.post("/models/{version}/activate", openapi_extra=ADMIN)
def activate_model(version: Line, store: CurrentStore) -> service.ModelOut:
    """Use this model for every patient. Activate the shipped one to go back."""
    return service.activate(store, version)
