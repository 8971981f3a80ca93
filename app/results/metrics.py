"""Reading daily metrics."""

from typing import Literal

from app.jobs.service import latest_errors
from app.patients.revisions import find_patient
from app.results.models import ResultRow
from app.results.monitor import stored_days
from app.results.schemas import Metrics
from app.store import Store
from ninehertz.percept.records import Hemisphere

Method = Literal["monitor"]


def get_metrics(store: Store, patient_id: str, hemisphere: Hemisphere, method: Method) -> Metrics:
    with store.read() as db:
        patient = find_patient(db, patient_id)
        result = db.get(ResultRow, (patient_id, method))
        current = result is not None and result.complete and result.revision == patient.revision
        pending = patient.revision > 0 and not current
        return Metrics(
            pending=pending,
            error=latest_errors(db, method, [patient_id] if pending else []).get(patient_id),
            hemisphere=hemisphere,
            method=method,
            settings=result.settings if result else {},
            standing=result.status["standing"] if result and result.status else None,
            simulated=patient.simulated,
            days=[day.values for day in stored_days(result)[hemisphere]],
        )
