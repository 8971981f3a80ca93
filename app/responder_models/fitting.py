"""Fitting a responder model on the clinic's labelled patients."""

from dataclasses import asdict

import sqlalchemy as sa
from sqlalchemy.orm import Session

from app.core.database import lock_name
from app.core.store import Store
from app.patients.tables import PatientRow
from app.responder_models.tables import ResponderModelRow
from app.uploads.storage import load_exports
from ninehertz.patient import Patient
from ninehertz.response.cohort_model import fit_tested_model
from ninehertz.response.evaluation import unseen_scores
from ninehertz.response.model import shipped_model
from ninehertz.response.training import LabelledPatient


def labelled_patients(db: Session) -> dict[str, Patient]:
    """Those with a response or persistent state. Simulated ones count only if all of them are."""
    patients = {row.id: row.facts() for row in db.scalars(sa.select(PatientRow).order_by("id"))}
    labelled = {
        key: patient
        for key, patient in patients.items()
        if any(period.state != "disinhibited" for period in patient.states)
    }
    return {key: patient for key, patient in labelled.items() if not patient.simulated} or labelled


def fit_clinic_model(store: Store) -> str:
    """Store a model, not yet active, and return its version."""
    with store.read() as db:
        patients = labelled_patients(db)
    cohort = []
    for patient_id, patient in patients.items():
        with store.read() as db:
            exports = load_exports(db, patient_id)
        cohort.append(LabelledPatient.from_exports(patient_id, patient, exports))
    name = "simulated" if any(patient.simulated for patient in patients.values()) else "clinic"
    model = fit_tested_model(cohort, name=name, source="This clinic's labelled patients.")
    shipped = shipped_model()
    comparison = {"version": shipped.version, **asdict(unseen_scores(cohort, shipped))}
    with store.write() as db:
        lock_name(db, "responder models")
        if db.get(ResponderModelRow, model.version) is None:
            source = model.to_json()
            db.add(ResponderModelRow(version=model.version, source=source, comparison=comparison))
    return model.version
