"""A worker's part: reading a recording, and scoring it with every active model."""

import gzip
import importlib
import io
import threading
import zipfile
from contextlib import suppress

import sqlalchemy as sa

from app.core.errors import NotFoundError, ServiceError
from app.core.store import Store, is_outage
from app.eeg.recordings import find_recording
from app.eeg.tables import EegModelRow, EegRecordingRow, EegScoreRow
from ninehertz import eeg
from ninehertz.errors import InputError, TooLargeError

_LOADING = threading.Lock()


def load_library() -> None:
    """One thread at a time, and after torch, which other libraries look into if half loaded."""
    with _LOADING:
        for name in ("torch", "ninehertz.eeg.scoring", "ninehertz.eeg.training"):
            importlib.import_module(name)


def score_recording(store: Store, recording_id: str) -> None:
    """Add whatever the recording lacks. A faulty model fails the job, after the others' turns."""
    scored = sa.select(EegScoreRow.model_version).filter_by(recording_id=recording_id)
    awaited = sa.select(EegModelRow).where(EegModelRow.active, EegModelRow.version.not_in(scored))
    with store.read() as db:
        row = db.get(EegRecordingRow, recording_id)
        models = db.scalars(awaited.order_by(EegModelRow.created_at)).all()
    if row is None or row.withdrawn_at or (row.summary and not models):
        return
    recording = _read(store, row)
    load_library()
    if row.summary is None:
        summary = eeg.summarize(recording).model_dump(mode="json")
        with store.write() as db:
            row = find_recording(db, recording_id, lock=True)
            row.spectra = summary.pop("spectra")
            row.summary = summary
    failures = []
    for model in models:
        try:
            _add_score(store, recording_id, recording, model)
        except Exception as error:
            if is_outage(error):
                raise
            failures.append(error)
    if failures:
        raise failures[0]


def _add_score(
    store: Store, recording_id: str, recording: eeg.Recording, model: EegModelRow
) -> None:
    try:
        score = eeg.score(recording, store.files.get(model.file_key)).model_dump(mode="json")
    except (InputError, NotFoundError) as error:
        raise ServiceError(f"The model {model.version} is faulty. {error}") from error
    with store.write() as db:
        find_recording(db, recording_id, lock=True)
        if db.get(EegScoreRow, (recording_id, model.version)) is None:
            db.add(EegScoreRow(recording_id=recording_id, model_version=model.version, score=score))


def _read(store: Store, row: EegRecordingRow) -> eeg.Recording:
    settings, content = store.settings, store.files.get(row.file_key)
    if _unpacks_beyond(content, settings.max_eeg_unpacked_mb * 1_000_000):
        raise TooLargeError(
            f"The file unpacks to more than {settings.max_eeg_unpacked_mb} MB. "
            "Export a shorter part."
        )
    return eeg.read_recording(
        content,
        f"recording{row.extension}",
        timeout_s=settings.eeg_read_timeout_s,
        memory_bytes=settings.eeg_read_memory_mb * 1_000_000,
    )


def _unpacks_beyond(content: bytes, limit_bytes: int) -> bool:
    with suppress(Exception):  # The reader says what is wrong with a damaged file.
        if content.startswith(b"PK"):
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                return sum(member.file_size for member in archive.infolist()) > limit_bytes
        with gzip.open(io.BytesIO(content)) as stream:
            return stream.seek(limit_bytes + 1) > limit_bytes
    return False
