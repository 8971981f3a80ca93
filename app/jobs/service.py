"""Enqueueing jobs, running their stages, and reporting on them."""

import logging
import traceback
from collections.abc import Callable, Collection
from datetime import datetime
from typing import Literal, cast

import sqlalchemy as sa
from pydantic import BaseModel, ConfigDict, Field
from sqlalchemy.orm import Session

from app.database import now
from app.errors import NotFoundError, ServiceError
from app.jobs.models import JobRow
from app.jobs.stages import APPLICATION_VERSION, QUEUES, STAGES, WORKFLOW, JobKind, Stage
from app.store import Store
from ninehertz.circadian.day import Method
from ninehertz.errors import InputError

_KINDS: dict[Method, tuple[JobKind, ...]] = {"monitor": ("monitor", "refresh"), "paper": ("paper",)}
log = logging.getLogger(__name__)
# A stage may return the id of what it made.
Work = Callable[[Store, JobRow], str | None]


class Job(BaseModel):
    model_config = ConfigDict(from_attributes=True)

    id: str
    kind: str
    state: Literal["queued", "running", "done", "failed"]
    error: str | None
    subject_id: str | None = Field(description="What the job is about, or what it made.")
    created_at: datetime
    finished_at: datetime | None


def enqueue(
    store: Store, db: Session, kind: JobKind, patient_id: str | None, subject_id: str | None = None
) -> str:
    """Add a job in the caller's transaction: it exists exactly if that commits."""
    job = JobRow(kind=kind, patient_id=patient_id, subject_id=subject_id)
    db.add(job)
    db.flush()
    _enqueue_stage(store, db, job, STAGES[kind][0])
    return job.id


def get_job(store: Store, job_id: str) -> Job:
    with store.read() as db:
        job = db.get(JobRow, job_id)
        if job is None:
            raise NotFoundError("There is no job with this id.")
        return Job.model_validate(job)


def latest_errors(db: Session, method: Method, patient_ids: Collection[str]) -> dict[str, str]:
    """For the patients whose latest job for this method has failed, its error."""
    if not patient_ids:
        return {}
    query = sa.select(JobRow.patient_id, JobRow.error).where(
        JobRow.kind.in_(_KINDS[method]), JobRow.patient_id.in_(patient_ids)
    )
    latest = {str(key): error for key, error in db.execute(query.order_by(JobRow.created_at))}
    return {patient_id: error for patient_id, error in latest.items() if error}


def run_stage(store: Store, job_id: str, stage: Stage, work: Work) -> None:
    """Do one stage, then queue the next or end the job. Safe to run twice."""
    with store.write() as db:
        job = db.get(JobRow, job_id, with_for_update=True)
        if job is None or job.state in ("done", "failed"):
            return
        job.state, job.started_at = "running", job.started_at or now()
    failure = made = None
    try:
        made = work(store, job)
    except (sa.exc.OperationalError, sa.exc.TimeoutError):
        raise  # The database is away or full. That is no fault of the job, which will be run again.
    except Exception as error:
        failure = _report(job, error)
    stages = STAGES[cast(JobKind, job.kind)]
    with store.write() as db:
        current = db.get(JobRow, job_id, with_for_update=True)
        if current is None or current.state != "running" or current.attempt != job.attempt:
            return
        current.subject_id = made or current.subject_id
        if failure is None and stage != stages[-1]:
            _enqueue_stage(store, db, current, stages[stages.index(stage) + 1])
        else:
            current.state = "failed" if failure else "done"
            current.error, current.finished_at = failure, now()


def _enqueue_stage(store: Store, db: Session, job: JobRow, stage: Stage) -> None:
    store.queue.enqueue_in_transaction(
        db,
        {
            "workflow_name": WORKFLOW,
            "queue_name": QUEUES[stage],
            "workflow_id": f"{job.id}-{job.attempt}-{stage}",
            "app_version": APPLICATION_VERSION,
        },
        job.id,
        stage,
    )


def _report(job: JobRow, error: Exception) -> str:
    """Log where the job failed. Only our own messages are known to be free of patients' details."""
    if isinstance(error, InputError | ServiceError):
        log.info("Job %s was refused with %s.", job.id, type(error).__name__)
        return str(error)
    where = "".join(traceback.format_tb(error.__traceback__))
    log.error("Job %s failed with %s\n%s", job.id, type(error).__name__, where)
    return f"Unexpected {type(error).__name__}. The worker's log has details under job {job.id}."
