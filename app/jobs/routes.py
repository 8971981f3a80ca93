from typing import Annotated

from fastapi import Query

from app.access.guard import ADMIN, guarded_router
from app.audit.trail import note_patients
from app.core.requests import CurrentStore, Line, Offset, Page
from app.jobs import service

router = guarded_router("jobs")


@router.get("/jobs", openapi_extra=ADMIN)
def list_jobs(
    store: CurrentStore,
    state: service.State | None = None,
    offset: Offset = 0,
    limit: Annotated[int, Query(ge=1, le=1000)] = 100,
) -> Page[service.Job]:
    """The latest first."""
    return service.list_jobs(store, state, offset, limit)


@router.get("/jobs/{job_id}")
def read_job(job_id: Line, store: CurrentStore) -> service.Job:
    """An upload's job is `done` when all four monitor metrics include it."""
    job = service.get_job(store, job_id)
    note_patients([job.patient_id])
    return job
