"""The durable workflow that runs a job's stage, and the service function behind each stage."""

import logging
import time

import sqlalchemy as sa
from dbos import DBOS

from app.jobs.service import Work, run_stage
from app.jobs.stages import WORKFLOW, Stage
from app.models.fitting import fit_clinic_model
from app.results.monitor import refresh_monitor
from app.results.paper import refresh_paper
from app.store import Store

log = logging.getLogger(__name__)
WORK: dict[Stage, Work] = {
    "status": lambda store, job: refresh_monitor(store, str(job.patient_id), network=False),
    "network": lambda store, job: refresh_monitor(store, str(job.patient_id), network=True),
    "refresh": lambda store, job: refresh_monitor(store, str(job.patient_id), network=True),
    "paper": lambda store, job: refresh_paper(store, str(job.patient_id)),
    "fit": lambda store, job: fit_clinic_model(store),
}
_RETRY_S = 1


def register_workflow(store: Store) -> None:
    @DBOS.workflow(name=WORKFLOW)
    def workflow(job_id: str, stage: Stage) -> None:
        step(job_id, stage)

    @DBOS.step()
    def step(job_id: str, stage: Stage) -> None:
        while True:
            try:
                return run_stage(store, job_id, stage, WORK[stage])
            except (sa.exc.OperationalError, sa.exc.TimeoutError):
                log.warning("Job %s is waiting for the database.", job_id)
                time.sleep(_RETRY_S)
