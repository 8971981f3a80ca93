"""Reading daily metrics."""

from sqlalchemy.orm import Session

from app.core.store import Store
from app.jobs.service import latest_errors
from app.patients.revisions import find_patient
from app.patients.tables import PatientRow
from app.results.days import MonitorDays, side_days
from app.results.paper import request_paper, stored_paper
from app.results.schemas import STATUS, Metrics
from app.results.status import served_standing
from app.results.tables import ResultRow
from ninehertz.circadian import Method
from ninehertz.percept import Hemisphere


def get_metrics(store: Store, patient_id: str, hemisphere: Hemisphere, method: Method) -> Metrics:
    if method == "paper":
        request_paper(store, patient_id)
    with store.read() as db:
        return stored_metrics(db, find_patient(db, patient_id), hemisphere, method)


def metrics_progress(store: Store, patient_id: str) -> Metrics:
    """The monitor method's `pending` and `error`, without its days."""
    with store.read() as db:
        return stored_metrics(db, find_patient(db, patient_id), "left", "monitor", {"left": []})


def is_pending(patient: PatientRow, result: ResultRow | None) -> bool:
    return patient.revision > 0 and not (result and result.includes(patient.revision))


def stored_metrics(
    db: Session,
    patient: PatientRow,
    hemisphere: Hemisphere,
    method: Method,
    loaded: MonitorDays | None = None,
) -> Metrics:
    """`loaded` has the stored days, if the caller has read them already."""
    result = db.get(ResultRow, (patient.id, method))
    pending = is_pending(patient, result)
    if method == "paper":
        paper = stored_paper(result)
        days, means = paper.days.get(hemisphere, []), paper.state_means.get(hemisphere, [])
    else:
        stored = loaded[hemisphere] if loaded else side_days(db, patient.id, hemisphere)
        days, means = [day.values for day in stored], []
    status = result.status if result else None
    return Metrics(
        pending=pending,
        error=latest_errors(db, method, [patient.id] if pending else []).get(patient.id),
        hemisphere=hemisphere,
        method=method,
        settings=result.settings if result else {},
        standing=served_standing(db, STATUS.validate_python(status)) if status else None,
        simulated=patient.simulated,
        state_means=means,
        days=days,
    )
