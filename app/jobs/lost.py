"""Finding jobs that no worker will finish, and queueing them again.

DBOS gives up on a workflow whose checkpoint meets a full disk, and a restored database has jobs
but no queue. The jobs table is the record of what was promised, so it is what is checked.
"""

import logging
from collections.abc import Collection

import sqlalchemy as sa

from app.core.store import Store
from app.jobs.service import UNFINISHED, restart, workflow_job
from app.jobs.tables import HeartbeatRow, JobRow

log = logging.getLogger(__name__)


class LostJobs:
    def __init__(self, store: Store, worker_id: str) -> None:
        self._store = store
        self._worker_id = worker_id
        self._suspects: set[tuple[str, int]] = set()

    def sweep(self, running_here: Collection[str]) -> None:
        """A job between two stages looks lost for a moment, so it takes two sweeps to be sure."""
        store = self._store
        with store.read() as db:
            query = sa.select(JobRow.id, JobRow.attempt).where(JobRow.state.in_(UNFINISHED))
            unfinished = {(job_id, attempt) for job_id, attempt in db.execute(query)}
            others = set(db.scalars(sa.select(HeartbeatRow.worker_id))) - {self._worker_id}
        held = set(running_here)
        if unfinished:
            held |= {
                workflow_job(workflow.workflow_id)
                for workflow in store.queue.list_workflows(
                    status=["ENQUEUED", "PENDING"], load_input=False, load_output=False
                )
                if workflow.status == "ENQUEUED" or workflow.executor_id in others
            }
        suspects = {job for job in unfinished if job[0] not in held}
        for job_id, attempt in suspects & self._suspects:
            with store.write() as db:
                job = db.get(JobRow, job_id, with_for_update=True)
                if job and job.attempt == attempt and job.state in UNFINISHED:
                    restart(store, db, job)
                    log.warning("A lost job is queued again.", extra={"job": job_id})
        self._suspects = suspects
