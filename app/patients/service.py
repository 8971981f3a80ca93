"""Creating, listing and editing patients."""

from collections.abc import Sequence
from dataclasses import replace

import sqlalchemy as sa
from sqlalchemy.orm import Session

from app.audit.trail import note_change, note_patients
from app.core.database import lock_name
from app.core.errors import ConflictError
from app.core.requests import Page
from app.core.store import Store
from app.patients.revisions import find_patient, inputs_changed
from app.patients.schemas import NewPatient, PatientChanges, PatientOut, State
from app.patients.tables import STATE_LIST, PatientRow
from app.results.status import current_statuses
from ninehertz.patient import StatePeriod


def create_patient(store: Store, new: NewPatient) -> PatientOut:
    with store.write() as db:
        patient = PatientRow(**new.model_dump(), states=[], simulated=False)
        patient.facts()
        _claim_code(db, patient, new.code)
        db.add(patient)
        db.flush()
        note_change(db, patient.id)
        return with_status(db, [patient])[0]


def get_patient(store: Store, patient_id: str) -> PatientOut:
    with store.read() as db:
        return with_status(db, [find_patient(db, patient_id)])[0]


def list_patients(
    store: Store, search: str = "", offset: int = 0, limit: int | None = None
) -> Page[PatientOut]:
    matches = code_contains(search)
    query = sa.select(PatientRow).where(matches).order_by(PatientRow.folded_code)
    with store.read() as db:
        total = db.scalar(sa.select(sa.func.count()).where(matches)) or 0
        patients = db.scalars(query.offset(offset).limit(limit)).all()
        return Page(total=total, items=with_status(db, patients))


def code_contains(search: str) -> sa.ColumnElement[bool]:
    return PatientRow.folded_code.contains(search.strip().casefold(), autoescape=True)


def update_patient(store: Store, patient_id: str, changes: PatientChanges) -> PatientOut:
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
        return with_status(db, [patient])[0]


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


def with_status(db: Session, patients: Sequence[PatientRow]) -> list[PatientOut]:
    note_patients(patient.id for patient in patients)
    names = PatientOut.model_fields.keys() - {"status"}
    return [
        PatientOut(**{name: getattr(patient, name) for name in names}, status=status)
        for patient, status in zip(patients, current_statuses(db, patients), strict=True)
    ]
