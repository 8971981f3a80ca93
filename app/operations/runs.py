"""How each recomputation turned out. Its jobs tell, until the finished run keeps its outcome."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import date, datetime
from typing import Literal

import sqlalchemy as sa
from pydantic import BaseModel, Field
from sqlalchemy.orm import Session

from app.audit.trail import note_patients
from app.core.database import lock_name
from app.core.errors import NotFoundError
from app.core.store import Store
from app.jobs.service import UNFINISHED, Job, retry_job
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
    with store.read() as db:
        runs = _runs(db, db.scalars(query.filter_by(id=run_id) if run_id else query).all())
    note_patients(job.patient_id for run in runs for job in run.failures)
    return runs


def get_run(store: Store, run_id: str) -> Run:
    for run in list_runs(store, run_id=run_id):
        return run
    raise NotFoundError("There is no run with this id.")


def keep_outcomes(db: Session) -> None:
    """Call this before retrying or removing jobs, so that past runs stay as they ended."""
    lock_name(db, "run outcomes")
    rows = db.scalars(sa.select(RunRow).where(RunRow.outcome.is_(None))).all()
    for row, run in zip(rows, _runs(db, rows), strict=True):
        if run.state != "running":
            row.outcome = run.model_dump(mode="json")


def forget_patient(db: Session, patient_id: str) -> None:
    """For an erasure: past runs keep their counts, and nothing about this patient."""
    keep_outcomes(db)
    erased = {"patient_id": None, "subject_id": None, "error": "Its patient has been erased."}
    naming = sa.cast(RunRow.outcome, sa.Text).contains(patient_id, autoescape=True)
    for row in db.scalars(sa.select(RunRow).where(naming)).all():
        run = Run.model_validate(row.outcome)
        run.failures = [
            job.model_copy(update=erased) if job.patient_id == patient_id else job
            for job in run.failures
        ]
        row.outcome = run.model_dump(mode="json")


def retry(store: Store, job_id: str) -> Job:
    """Run a failed job again. The run that it failed in still says so."""
    with store.write() as db:
        keep_outcomes(db)
    return retry_job(store, job_id)


def _runs(db: Session, rows: Sequence[RunRow]) -> list[Run]:
    ids, jobs = [row.id for row in rows if not row.outcome], defaultdict(list)
    for job in db.scalars(sa.select(JobRow).where(JobRow.id.in_(ids) | JobRow.parent_id.in_(ids))):
        jobs[job.parent_id or job.id].append(job)
    return [
        Run.model_validate(row.outcome) if row.outcome else _run(row, jobs[row.id]) for row in rows
    ]


def _run(row: RunRow, jobs: list[JobRow]) -> Run:
    n_unfinished = sum(job.state in UNFINISHED for job in jobs)
    failures = [Job.model_validate(job) for job in jobs if job.state == "failed"]
    ends = [job.finished_at for job in jobs if job.finished_at]
    return Run(
        **{column.name: getattr(row, column.name) for column in RunRow.__table__.columns},
        state="running" if n_unfinished else "failed" if failures else "done",
        finished_at=None if n_unfinished else max(ends, default=None),
        jobs=Counter(job.kind for job in jobs if job.parent_id),
        n_unfinished=n_unfinished,
        failures=failures,
    )
