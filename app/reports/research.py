"""Tidy tables for research, without codes, dates, serial numbers or free text."""

import io
import json
import secrets
import zipfile
from importlib.metadata import version
from typing import Any

import pandas as pd
import sqlalchemy as sa

from app.audit.trail import note_patients
from app.clinical.scores import list_scores
from app.core.errors import ConflictError, NotFoundError
from app.core.store import Store
from app.patients.revisions import find_patient
from app.patients.tables import PatientRow
from app.reports.dictionary import TABLES
from app.results.metrics import stored_metrics
from app.results.tables import ResultRow
from ninehertz.circadian.day import Method
from ninehertz.percept.records import HEMISPHERES

FORMAT_VERSION = 1
_NO_START, _ERASED = "No DBS start date.", "Erased during the export."
Rows = dict[str, list[dict[str, Any]]]


def research_export(store: Store, patient_id: str | None = None) -> bytes:
    """A zip of one patient, or of everyone whose days can be counted from a DBS start.

    It lists whom it left out by id, as it may hold no code.
    """
    with store.read() as db:
        asked = [patient_id] if patient_id else list(db.scalars(sa.select(PatientRow.id)))
    secrets.SystemRandom().shuffle(asked)
    rows: Rows = {name: [] for name in TABLES}
    subjects: dict[str, dict[str, Any]] = {}
    left_out = {}
    for each in asked:
        subject = f"S{len(subjects) + 1:03}"
        try:
            settings = _add_patient(store, rows, subject, each)
        except NotFoundError:
            if patient_id:
                raise
            left_out[each] = _ERASED
            continue
        if settings:
            subjects[subject] = settings
        else:
            left_out[each] = _NO_START
    if not subjects:
        raise ConflictError(
            "A research export counts days from the start of DBS, and no such date is on record. "
            "Enter it under the patient's details."
        )
    record = {
        "format": FORMAT_VERSION,
        "ninehertz": version("ninehertz"),
        "left_out_without_dbs_start": list(left_out.values()).count(_NO_START),
        "left_out": [{"patient_id": key, "reason": why} for key, why in sorted(left_out.items())],
        "subjects": subjects,
    }
    return _pack(rows, record)


def without_dbs_start(store: Store) -> dict[str, str]:
    """The codes, by id, of the patients whom an export would leave out."""
    query = sa.select(PatientRow.id, PatientRow.code).filter_by(dbs_start=None)
    with store.read() as db:
        codes = dict(db.execute(query.order_by(PatientRow.folded_code)).all())
    note_patients(codes)
    return codes


def _add_patient(store: Store, rows: Rows, subject: str, patient_id: str) -> dict[str, Any] | None:
    """Add all of a patient's rows or none, and return each method's settings if they were added."""
    with store.read() as db:
        patient = find_patient(db, patient_id)
        if patient.dbs_start is None:
            return None
        # An export does not set the slow paper method going for a whole clinic.
        has_paper = db.get(ResultRow, (patient_id, "paper"))
        methods: list[Method] = ["monitor", "paper"] if has_paper else ["monitor"]
        found = [stored_metrics(db, patient, side, m) for m in methods for side in HEMISPHERES]
    facts, scores = patient.facts(), list_scores(store, patient_id)
    for metrics in found:
        keys = {"subject": subject, "method": metrics.method, "hemisphere": metrics.hemisphere}
        rows["days"] += [
            vars(day)
            | keys
            | {"day": facts.day_number(day.date), "state": facts.state_on(day.date)}
            for day in metrics.days
        ]
    rows["scores"] += [
        {**dict(score), "subject": subject, "day": facts.day_number(score.date)} for score in scores
    ]
    pending = any(metrics.pending for metrics in found)
    rows["subjects"].append(
        {
            "subject": subject,
            "simulated": facts.simulated,
            "pending": pending,
            "indication": facts.indication,
        }
    )
    return {metrics.method: metrics.settings for metrics in found}


def _pack(rows: Rows, record: dict[str, Any]) -> bytes:
    files = {"settings.json": json.dumps(record, indent=2).encode()}
    dictionary = []
    for name, columns in TABLES.items():
        table = pd.DataFrame(rows[name], columns=list(columns))
        table = table.astype({key: column.type for key, column in columns.items()})
        files[f"{name}.csv"] = table.to_csv(index=False, lineterminator="\n").encode()
        files[f"{name}.parquet"] = table.to_parquet(index=False)
        dictionary += [(name, key, c.type.lower(), c.description) for key, c in columns.items()]
    described = pd.DataFrame(dictionary, columns=["table", "column", "type", "description"])
    files["dictionary.csv"] = described.to_csv(index=False, lineterminator="\n").encode()
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in files.items():
            # Undated: the day of an export, with the last day's number, would give DBS start away.
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return packed.getvalue()
