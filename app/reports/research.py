"""Tidy tables for research, without codes, dates, serial numbers or free text."""

import io
import json
import secrets
import zipfile
from collections.abc import Sequence
from importlib.metadata import version
from typing import Any

import pandas as pd
import sqlalchemy as sa

from app.clinical.scores import list_scores
from app.core.errors import ConflictError
from app.core.store import Store
from app.patients.revisions import find_patient
from app.patients.tables import PatientRow
from app.reports.dictionary import TABLES
from app.results.metrics import stored_metrics
from app.results.tables import ResultRow
from ninehertz.circadian.day import Method
from ninehertz.percept.records import HEMISPHERES

FORMAT_VERSION = 1
Rows = dict[str, list[dict[str, Any]]]


def research_export(store: Store, patient_id: str | None = None) -> bytes:
    """A zip of one patient, or of everyone whose days can be counted from a DBS start."""
    with store.read() as db:
        asked: Sequence[PatientRow] = (
            [find_patient(db, patient_id)]
            if patient_id
            else db.scalars(sa.select(PatientRow)).all()
        )
    patients = [patient for patient in asked if patient.dbs_start]
    if not patients:
        raise ConflictError(
            "A research export counts days from the start of DBS, and no such date is on record. "
            "Enter it under the patient's details."
        )
    secrets.SystemRandom().shuffle(patients)
    rows: Rows = {name: [] for name in TABLES}
    subjects = {f"S{number:03}": patient for number, patient in enumerate(patients, start=1)}
    record = {
        "format": FORMAT_VERSION,
        "ninehertz": version("ninehertz"),
        "left_out_without_dbs_start": len(asked) - len(patients),
        "subjects": {key: _add_patient(store, rows, key, each) for key, each in subjects.items()},
    }
    return _pack(rows, record)


def _add_patient(store: Store, rows: Rows, subject: str, patient: PatientRow) -> dict[str, Any]:
    """Add a patient's rows, and return each method's settings."""
    facts, settings, pending = patient.facts(), {}, False
    with store.read() as db:
        patient = find_patient(db, patient.id)
        # An export does not set the slow paper method going for a whole clinic.
        has_paper = db.get(ResultRow, (patient.id, "paper"))
        methods: list[Method] = ["monitor", "paper"] if has_paper else ["monitor"]
        found = [stored_metrics(db, patient, side, m) for m in methods for side in HEMISPHERES]
    for metrics in found:
        settings[metrics.method], pending = metrics.settings, pending or metrics.pending
        keys = {"subject": subject, "method": metrics.method, "hemisphere": metrics.hemisphere}
        rows["days"] += [
            vars(day)
            | keys
            | {"day": facts.day_number(day.date), "state": facts.state_on(day.date)}
            for day in metrics.days
        ]
    rows["scores"] += [
        {**dict(score), "subject": subject, "day": facts.day_number(score.date)}
        for score in list_scores(store, patient.id)
    ]
    rows["subjects"].append({"subject": subject, "simulated": facts.simulated, "pending": pending})
    return settings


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
