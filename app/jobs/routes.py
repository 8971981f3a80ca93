from app.access.guard import guarded_router
from app.jobs import service
from app.requests import CurrentStore, Line

router = guarded_router("jobs")


@router.get("/jobs/{job_id}")
def read_job(job_id: Line, store: CurrentStore) -> service.Job:
    """An upload's job is `done` when all four monitor metrics include it."""
    return service.get_job(store, job_id)
