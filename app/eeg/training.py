"""Training an EEG model on the labelled uploads. Each patient is one subject."""

import re
import tempfile
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import sqlalchemy as sa

from app.core.store import Store
from app.eeg.registry import register
from app.eeg.schemas import EegTraining
from app.eeg.scoring import load_library
from app.eeg.tables import EegRecordingRow, EegTrainingRow
from app.jobs.service import enqueue
from ninehertz import eeg
from ninehertz.errors import InputError

# The library's own least, which cannot be imported without MNE.
MIN_PATIENTS_PER_LABEL = 3
_SOURCE = "This clinic's labelled uploads."


@dataclass(frozen=True)
class Labelled:
    id: str
    patient_id: str
    label: str
    simulated: bool
    file_key: str


def labelled_recordings(store: Store) -> list[Labelled]:
    """Those that have been read, and are not withdrawn. Oldest first."""
    query = (
        sa.select(EegRecordingRow)
        .where(EegRecordingRow.label.is_not(None), EegRecordingRow.withdrawn_at.is_(None))
        .order_by(EegRecordingRow.uploaded_at, EegRecordingRow.id)
    )
    with store.read() as db:
        return [
            Labelled(row.id, row.patient_id, row.label, row.summary["simulated"], row.file_key)
            for row in db.scalars(query)
            if row.summary and row.label
        ]


def start_training(store: Store, request: EegTraining) -> str:
    """Return the job, unless the labels already show that training cannot succeed."""
    _cohort(store, request)
    with store.write() as db:
        job_id = enqueue(store, db, "eeg_train", None)
        db.add(EegTrainingRow(job_id=job_id, request=request.model_dump(mode="json")))
    return job_id


def train_model(store: Store, job_id: str) -> str:
    """Store a model, not yet active, and return its version."""
    with store.read() as db:
        request = EegTraining.model_validate(db.get_one(EegTrainingRow, job_id).request)
    cohort = _cohort(store, request)
    load_library()
    # The library sees numbers alone, so nothing in the model can lead back to a patient.
    subjects = {key: n for n, key in enumerate(dict.fromkeys(each.patient_id for each in cohort))}
    with tempfile.TemporaryDirectory(prefix="ninehertz-") as folder:
        files = []
        for number, each in enumerate(cohort, start=1):
            path = Path(folder, str(number))
            path.write_bytes(store.files.get(each.file_key))
            subject = f"{subjects[each.patient_id]:06}"
            files.append(eeg.LabelledFile(path, subject, each.label, f"Upload {number}"))
        try:
            content = eeg.train(
                files,
                request.pipeline,
                name=request.name or "",
                source=_SOURCE,
                channels=request.channels,
                read_timeout_s=store.settings.eeg_read_timeout_s,
                read_memory_bytes=store.settings.eeg_read_memory_mb * 1_000_000,
            )
        except InputError as error:
            message = re.sub(r"Upload (\d+)", lambda m: _named(cohort[int(m[1]) - 1]), str(error))
            raise InputError(message) from error
    return register(store, content)[0].version


def _cohort(store: Store, request: EegTraining) -> list[Labelled]:
    """Simulated recordings count only if all of them are."""
    chosen = [e for e in labelled_recordings(store) if e.label in (request.labels or [e.label])]
    cohort = [each for each in chosen if not each.simulated] or chosen
    first: dict[str, Labelled] = {}
    for each in cohort:
        if (other := first.setdefault(each.patient_id, each)).label != each.label:
            raise InputError(
                f"{_named(other)} and {_named(each)} are one patient's, but have different "
                "labels. Change or clear one."
            )
    counts = Counter(dict.fromkeys(request.labels, 0))
    counts.update(each.label for each in first.values())
    if len(counts) < 2 or min(counts.values()) < MIN_PATIENTS_PER_LABEL:
        found = ", ".join(f"{count} for {label}" for label, count in sorted(counts.items()))
        aside = " Simulated recordings do not count beside real ones." if cohort != chosen else ""
        raise InputError(
            f"Training needs two or more labels, with at least {MIN_PATIENTS_PER_LABEL} patients "
            f"for each, and there are {found or 'none'}.{aside} Label more recordings, wait until "
            "they have been read, or choose which labels to use."
        )
    return cohort


def _named(recording: Labelled) -> str:
    return f"Recording {recording.id[:8]}"
