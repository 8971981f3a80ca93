"""Removing the rows of jobs that ended long ago, and of the queue."""

from datetime import timedelta

import sqlalchemy as sa

from app.core.database import now
from app.core.store import Store
from app.eeg.tables import EegRecordingRow
from app.jobs.tables import JobRow
from app.operations.runs import keep_outcomes
from app.operations.tables import RunRow
from app.uploads.tables import ExportRow

KEEP_JOBS_DAYS = 30
_ENDED = ["SUCCESS", "ERROR", "CANCELLED", "MAX_RECOVERY_ATTEMPTS_EXCEEDED"]
# Short transactions, so that no upload waits for a backlog of years.
_ROWS_AT_ONCE = 500


def prune_jobs(store: Store) -> None:
    """A job stays for as long as anything else refers to it."""
    with store.write() as db:
        keep_outcomes(db)
    with store.read() as db:
        # Pages, the paper method and the turns of the rebuilds go by the latest job of a kind.
        age = sa.func.row_number().over(
            partition_by=(JobRow.patient_id, JobRow.kind), order_by=JobRow.created_at.desc()
        )
        ranked = sa.select(JobRow.id, age.label("age")).subquery()
        open_runs = sa.select(RunRow.id).where(RunRow.outcome.is_(None))
        of_open_run = JobRow.id.in_(open_runs) | JobRow.parent_id.in_(open_runs)
        kept = {
            *db.scalars(sa.select(ranked.c.id).where(ranked.c.age == 1)),
            *db.scalars(sa.select(ExportRow.receipt["job_id"].as_string())),
            *db.scalars(sa.select(EegRecordingRow.job_id)),
            *db.scalars(sa.select(JobRow.id).where(of_open_run)),
        }
        is_old = JobRow.finished_at < now() - timedelta(days=KEEP_JOBS_DAYS)
        old = db.scalars(sa.select(JobRow.id).where(is_old))
        spare = [job_id for job_id in old if job_id not in kept]
    for start in range(0, len(spare), _ROWS_AT_ONCE):
        with store.write() as db:
            # One that has been retried meanwhile is old no longer.
            chosen = JobRow.id.in_(spare[start : start + _ROWS_AT_ONCE])
            db.execute(sa.delete(JobRow).where(chosen, is_old))


def prune_queue(store: Store) -> None:
    """The jobs table is the record, so a stage that has ended needs no row in the queue."""
    while ended := store.queue.list_workflows(
        status=_ENDED, limit=_ROWS_AT_ONCE, load_input=False, load_output=False
    ):
        store.queue.delete_workflows([workflow.workflow_id for workflow in ended])
