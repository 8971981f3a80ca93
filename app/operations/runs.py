"""How each recomputation turned out, as its jobs tell."""

from collections import Counter, defaultdict
from datetime import date, datetime
from typing import Literal

import sqlalchemy as sa
from pydantic import BaseModel, Field

from app.audit.trail import note_patients
from app.core.errors import NotFoundError
from app.core.store import Store
from app.jobs.service import UNFINISHED, Job
from app.jobs.tables import JobRow
from app.operations.tables import RunRow


class Run(BaseModel):
    id: str
    night: date | None = Field(description="The night it was due; null if it was asked for.")
    everything: bool
    state: Literal["running", "done", "failed"]
    created_at: datetime
    finished_at: datetime | None
    n_patients: int | None
    n_stale: int | None = Field(description="Patients without data for 14 days.")
    n_overdue: int | None = Field(description="Patients whose implant is overwriting its log.")
    jobs: dict[str, int] = Field(description="How many of each kind the run queued.")
    n_unfinished: int
    failures: list[Job] = Field(description="Jobs that failed, and rebuilds that differed.")


def list_runs(store: Store, limit: int = 30, run_id: str | None = None) -> list[Run]:
    """The latest first."""
    query = sa.select(RunRow).order_by(RunRow.created_at.desc()).limit(limit)
    jobs = defaultdict(list)
    with store.read() as db:
        rows = db.scalars(query.filter_by(id=run_id) if run_id else query).all()
        ids = [row.id for row in rows]
        for job in db.scalars(
            sa.select(JobRow).where(JobRow.id.in_(ids) | JobRow.parent_id.in_(ids))
        ):
            jobs[job.parent_id or job.id].append(job)
    return [_run(row, jobs[row.id]) for row in rows]


def get_run(store: Store, run_id: str) -> Run:
    for run in list_runs(store, run_id=run_id):
        return run
    raise NotFoundError("There is no run with this id.")


def _run(row: RunRow, jobs: list[JobRow]) -> Run:
    n_unfinished = sum(job.state in UNFINISHED for job in jobs)
    failures = [Job.model_validate(job) for job in jobs if job.state == "failed"]
    note_patients(job.patient_id for job in failures)
    ends = [job.finished_at for job in jobs if job.finished_at]
    return Run(
        **{column.name: getattr(row, column.name) for column in RunRow.__table__.columns},
        state="running" if n_unfinished else "failed" if failures else "done",
        finished_at=None if n_unfinished else max(ends, default=None),
        jobs=Counter(job.kind for job in jobs if job.parent_id),
        n_unfinished=n_unfinished,
        failures=failures,
    )
