"""Creating and editing patients."""

from collections.abc import Sequence
from dataclasses import replace

import sqlalchemy as sa
from sqlalchemy.orm import Session

from app.audit.trail import note_change
from app.core.database import lock_name
from app.core.errors import ConflictError
from app.core.store import Store
from app.patients.revisions import find_patient, inputs_changed
from app.patients.schemas import NewPatient, PatientChanges, State
from app.patients.tables import STATE_LIST, PatientRow
from ninehertz.patient import StatePeriod


def create_patient(store: Store, new: NewPatient) -> PatientRow:
    with store.write() as db:
        patient = PatientRow(**new.model_dump(), states=[], simulated=False)
        patient.facts()
        _claim_code(db, patient, new.code)
        db.add(patient)
        db.flush()
        note_change(db, patient.id)
    return patient


def update_patient(store: Store, patient_id: str, changes: PatientChanges) -> None:
    with store.write() as db:
        patient = find_patient(db, patient_id, lock=True)
        before = patient.facts()
        if changes.code:
            _claim_code(db, patient, changes.code)
        patient.timezone = changes.timezone or patient.timezone
        patient.cosinor_components = changes.cosinor_components or patient.cosinor_components
        if "dbs_start" in changes.model_fields_set:
            patient.dbs_start = changes.dbs_start
        if patient.facts() != before:
            inputs_changed(store, db, patient)


def get_states(store: Store, patient_id: str) -> list[State]:
    with store.read() as db:
        return [State.model_validate(each) for each in find_patient(db, patient_id).states]


def replace_states(
    store: Store, patient_id: str, states: Sequence[State], seen: Sequence[State] | None = None
) -> list[State]:
    """If `seen` is given, refuse to write over any other states than those."""
    ordered = sorted(states, key=lambda each: each.start)
    periods = tuple(StatePeriod(each.state, each.start, each.end) for each in ordered)
    with store.write() as db:
        patient = find_patient(db, patient_id, lock=True)
        if seen is not None and list(seen) != [State(**each) for each in patient.states]:
            raise ConflictError("Someone else has changed the states. Reload the page to see how.")
        if replace(patient.facts(), states=periods) != patient.facts():
            patient.states = STATE_LIST.dump_python(periods, mode="json")
            inputs_changed(store, db, patient)
    return ordered


def _claim_code(db: Session, patient: PatientRow, code: str) -> None:
    folded = code.casefold()
    lock_name(db, f"patient code {folded}")
    if db.scalar(sa.select(PatientRow.id).filter_by(folded_code=folded)) not in (None, patient.id):
        raise ConflictError("Another patient has this code. Use that patient, or another code.")
    patient.code, patient.folded_code = code, folded
