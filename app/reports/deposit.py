"""The research export as a BIDS data set. A child process reads the originals and writes it."""

import logging
import shutil
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd

import ninehertz
from app.clinical.scores import list_scores
from app.core.errors import ConflictError, NotFoundError, ServiceError
from app.core.store import Store
from app.patients.revisions import find_patient
from app.reports.research import subjects_asked
from app.reports.research_zip import zipped_folder
from app.uploads.storage import load_exports, load_files_in_use, load_hardware
from ninehertz._utils import Child, ChildStoppedError, ReadFailedError
from ninehertz.sharing import UndatedRecording, is_stand_in

log = logging.getLogger(__name__)
_ONE_AT_A_TIME = threading.Lock()


def bids_export(store: Store, patient_id: str | None = None, *, stable: bool = False) -> bytes:
    """A zip of one patient, or of everyone who has recordings and a DBS start."""
    asked, labels = subjects_asked(store, patient_id, stable)
    n_added = 0
    with _ONE_AT_A_TIME, TemporaryDirectory() as folder, _writer(store) as child:
        root = Path(folder, "bids")
        for each in asked:
            if subject := labels.get(each) if stable else f"S{n_added + 1:03}":
                try:
                    n_added += _add(store, child, each, subject, root)
                except NotFoundError:
                    if patient_id:
                        raise
        if not n_added:
            raise ConflictError(
                "A BIDS data set needs recordings, and a DBS start date to count their days from. "
                "Upload an export, and enter that date under the patient's details."
            )
        if n_left_out := len(asked) - n_added:
            with (root / "README").open("a", encoding="utf-8") as readme:
                readme.write(f"\nPatients left out, with no DBS start or no data: {n_left_out}.\n")
        return zipped_folder(root)


def _add(store: Store, child: Child, patient_id: str, subject: str, root: Path) -> bool:
    with store.read() as db:
        patient = find_patient(db, patient_id).facts()
        if patient.dbs_start is None or is_stand_in(patient.dbs_start):
            return False
        hardware = {each.visit.digest: each.hardware for each in load_hardware(db, patient_id)}
        exports = [
            replace(each, hardware=hardware.get(each.visit.digest, each.hardware))
            for each in load_exports(db, patient_id)
        ]
        keys = [row.file_key for visit, row in load_files_in_use(db, patient_id) if visit.streams]
    timelines = UndatedRecording(exports, patient, patient.dbs_start).timelines
    if not keys and not any(map(len, timelines.values())):
        return False
    rows = [
        (each.date, each.scale, each.total) for each in list_scores(store, patient_id, judged=False)
    ]
    with TemporaryDirectory() as folder:
        copies = {key: Path(folder, str(number)) for number, key in enumerate(keys)}
        for key, path in copies.items():
            with store.files.open(key) as original, path.open("wb") as copy:
                shutil.copyfileobj(original, copy)
        options = {
            "sources": list(copies.values()),
            "patient": patient,
            "out": root,
            "subject": subject,
            "scores": pd.DataFrame(rows, columns=["date", "scale", "total"]),
            "exports": exports,
            # Each upload was checked against the others, or confirmed.
            "allow_mixed_identity": True,
        }
        child.ask(partial(_write, options))
    return True


def _write(options: dict[str, Any], _: bytes) -> None:
    ninehertz.write_bids(**options)


@contextmanager
def _writer(store: Store) -> Iterator[Child]:
    """Under the limits for EEG, as it too loads MNE. Not a parser, which uploads would wait for."""
    settings = store.settings
    limits = {"timeout_s": settings.eeg_read_timeout_s}
    memory_bytes = settings.eeg_read_memory_mb * 1_000_000
    try:
        with closing(Child("ninehertz.sharing.bids", **limits, memory_bytes=memory_bytes)) as child:
            yield child
    except (ChildStoppedError, ReadFailedError) as error:
        log.error("Writing a BIDS data set failed.", extra={"where": repr(error)})
        raise ServiceError(
            "The BIDS data set could not be written. Tell your administrator: one patient may "
            "need more than NINEHERTZ_EEG_READ_MEMORY_MB or NINEHERTZ_EEG_READ_TIMEOUT_S allow."
        ) from None
