"""The admin's page of nightly runs and failed jobs."""

from fastapi import Request, Response

from app.access.guard import ADMIN
from app.core.requests import CurrentStore, Line
from app.jobs import service as jobs
from app.jobs.heartbeat import live_workers
from app.operations.nightly import start_run
from app.operations.runs import list_runs
from app.web.guard import page_router
from app.web.rendering import render, said

router = page_router()


@router.get("/admin/jobs", openapi_extra=ADMIN)
def jobs_page(request: Request, store: CurrentStore) -> Response:
    return render(
        request,
        "admin_jobs.html",
        runs=list_runs(store),
        failed=jobs.list_jobs(store, "failed", limit=50),
        n_waiting=sum(jobs.list_jobs(store, state, limit=0).total for state in jobs.UNFINISHED),
        n_workers=live_workers(store),
        hour=f"{store.settings.nightly_hour:02}:00 {store.settings.nightly_timezone}",
    )


@router.post("/admin/jobs/recompute", openapi_extra=ADMIN)
def recompute(request: Request, store: CurrentStore) -> Response:
    start_run(store)
    return said(request, "The run is started.")


@router.post("/admin/jobs/{job_id}/retry", openapi_extra=ADMIN)
def retry_job(job_id: Line, request: Request, store: CurrentStore) -> Response:
    jobs.retry_job(store, job_id)
    return said(request, "The job is queued again.")
