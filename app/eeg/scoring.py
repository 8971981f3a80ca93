"""A worker's part: reading a recording, and scoring it with every active model."""

import importlib
import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any

import sqlalchemy as sa
from sqlalchemy.orm import Session

from app.core.database import lock_name, now
from app.core.errors import ConflictError, NotFoundError, ServiceError
from app.core.loading import loading
from app.core.store import Store, is_outage
from app.eeg import channel_maps
from app.eeg.recordings import find_recording
from app.eeg.tables import READER_VERSION, EegModelRow, EegRecordingRow, EegScoreRow
from app.eeg.uploads import hide_scores
from app.jobs.service import UNFINISHED, enqueue
from app.jobs.tables import JobRow
from app.patients.tables import PatientRow
from ninehertz import eeg
from ninehertz._utils import unpacks_beyond
from ninehertz.errors import InputError, TooLargeError
from ninehertz.tables import column_key

# A network rounds differently from one processor to another.
_SAME_PROBABILITY = 1e-4
_LOADING = threading.Lock()
_LIBRARY = ("scipy.stats", "torch", "ninehertz.eeg.models.scoring", "ninehertz.eeg.models.training")


@cache
def load_library() -> None:
    """One thread at a time, and in this order: importing scipy.stats fails if torch is half loaded.

    So a job of another kind, which may need scipy.stats meanwhile, finds it there.
    """
    with _LOADING, loading():
        for name in _LIBRARY:
            importlib.import_module(name)


class _OvertakenError(Exception):
    """The recording has changed during this job, and a later one will see to it."""


def queue_unscored(store: Store, run_id: str) -> None:
    """The nightly run's share: recordings that lack a score, or that an earlier reader read.

    Safe to call twice. A file that could not be read is tried once by each new reader.
    """
    scored = sa.exists().where(
        EegScoreRow.recording_id == EegRecordingRow.id,
        EegScoreRow.model_version == EegModelRow.version,
    )
    lacks_score = sa.exists().where(EegModelRow.active, ~scored.correlate_except(EegScoreRow))
    stale = sa.exists().where(EegScoreRow.recording_id == EegRecordingRow.id, EegScoreRow.stale)
    taken = sa.exists().where(
        JobRow.id == EegRecordingRow.job_id,
        JobRow.state.in_(UNFINISHED) | (JobRow.parent_id == run_id),
    )
    due = (
        EegRecordingRow.withdrawn_at.is_(None),
        (EegRecordingRow.reader_version < READER_VERSION)
        | (EegRecordingRow.summary.is_not(None) & (lacks_score | stale)),
        ~taken,
    )
    with store.read() as db:
        query = sa.select(EegRecordingRow.id, EegRecordingRow.patient_id).where(*due)
        found = db.execute(query.order_by(EegRecordingRow.uploaded_at.desc())).all()
    for recording_id, patient_id in found:
        with store.write() as db:
            db.get(PatientRow, patient_id, with_for_update={"key_share": True})
            if row := db.scalar(sa.select(EegRecordingRow).filter_by(id=recording_id).where(*due)):
                row.job_id = enqueue(store, db, "eeg_score", patient_id, row.id, parent_id=run_id)


def score_recording(store: Store, recording_id: str) -> None:
    """Add whatever the recording lacks. A faulty model fails the job, after the others' turns."""
    with store.read() as db:
        row = db.get(EegRecordingRow, recording_id)
    if row is None or row.withdrawn_at:
        return
    with suppress(_OvertakenError):
        if row.summary is None or row.reader_version < READER_VERSION:
            _score_with_due_models(store, row, _read_afresh(store, row))
        elif _due_models(store, row):
            _score_with_due_models(store, row, _read(store, row, row.channel_map))


def _read_afresh(store: Store, row: EegRecordingRow) -> eeg.Recording:
    """Store its summary. Any scores of an earlier reading are then to be checked."""
    try:
        try:
            recording, notices = _read_as_described(store, row), list[str]()
        except InputError as error:
            recording = _read_as_before(store, row, error)
            notices = [f"A new description of the channels was refused, and is not shared. {error}"]
    except InputError:
        _save_summary(store, row, None)
        raise
    load_library()
    summary = eeg.summarize(recording).model_dump(mode="json")
    _save_summary(store, row, summary | {"warnings": notices + summary["warnings"]})
    return recording


def _read_as_before(store: Store, row: EegRecordingRow, error: InputError) -> eeg.Recording:
    """No map makes a readable recording unreadable, unless it came with the upload."""
    with _saving(store, row) as (_, current):
        before = current.read_with or None
    has_a_past = current.read_with is not None or current.channel_map_shared
    if not has_a_past or before == (current.channel_map or None):
        raise error
    recording = _read(store, row, before)
    with _saving(store, row, channel_maps.LOCK) as (db, current):
        channel_maps.reject(db, current)
    return recording


def _read_as_described(store: Store, row: EegRecordingRow) -> eeg.Recording:
    """First without a channel map, which shows whether one is shared for such files."""
    if row.channel_map and row.channels_key:
        return _read(store, row, row.channel_map)
    try:
        unmapped = _read(store, row, None if row.channel_map else row.channel_map)
    except InputError:
        if not row.channel_map:
            raise
        return _read(store, row, row.channel_map)
    with _saving(store, row, channel_maps.LOCK) as (db, current):
        channel_maps.note_channels(db, current, unmapped)
    return _read(store, row, current.channel_map) if current.channel_map else unmapped


def _save_summary(store: Store, row: EegRecordingRow, summary: dict[str, Any] | None) -> None:
    with _saving(store, row) as (db, current):
        current.spectra = summary.pop("spectra") if summary else None
        current.summary, current.reader_version = summary, READER_VERSION
        if summary:
            current.read_with = current.channel_map or {}
        hide_scores(db, current)


def _due_models(store: Store, row: EegRecordingRow) -> list[EegModelRow]:
    scored = sa.select(EegScoreRow.model_version).filter_by(recording_id=row.id)
    due = EegModelRow.version.in_(scored.filter_by(stale=True)) | (
        EegModelRow.active & EegModelRow.version.not_in(scored)
    )
    with store.read() as db:
        return list(db.scalars(sa.select(EegModelRow).where(due).order_by(EegModelRow.created_at)))


def _score_with_due_models(store: Store, row: EegRecordingRow, recording: eeg.Recording) -> None:
    load_library()
    failures = []
    for model in _due_models(store, row):
        try:
            _save_score(store, row, model, _score(store, row, recording, model))
        except Exception as error:
            if is_outage(error) or isinstance(error, _OvertakenError):
                raise
            failures.append(error)
    if failures:
        raise failures[0]


def _score(
    store: Store, row: EegRecordingRow, recording: eeg.Recording, model: EegModelRow
) -> dict[str, Any]:
    fusion = model.card.get("fusion")
    needed = {column_key(each["name"]) for each in fusion["variables"]} if fusion else set()
    values = {name: value for name, value in (row.covariates or {}).items() if name in needed}
    try:
        content = store.files.get(model.file_key)
        return eeg.score(recording, content, values=values).model_dump(mode="json")
    except (InputError, NotFoundError) as error:
        raise ServiceError(f"The model {model.version} is faulty. {error}") from error


def _save_score(
    store: Store, row: EegRecordingRow, model: EegModelRow, score: dict[str, Any]
) -> None:
    with _saving(store, row) as (db, current):
        stored = db.get(EegScoreRow, (row.id, model.version))
        if stored is None:
            db.add(EegScoreRow(recording_id=row.id, model_version=model.version, score=score))
            return
        if stored.stale and not _same_answer(stored.score, score):
            current.replaced_scores = [*(current.replaced_scores or []), stored.on_record()]
            stored.score, stored.scored_at = score, now()
        stored.stale = False


def _same_answer(old: dict[str, Any], new: dict[str, Any]) -> bool:
    if (old["reason"], old["values"]) != (new["reason"], new["values"]):
        return False
    return all(
        math.isclose(value, new["probabilities"][name], abs_tol=_SAME_PROBABILITY)
        for name, value in (old["probabilities"] or {}).items()
    )


@contextmanager
def _saving(
    store: Store, row: EegRecordingRow, lock: str | None = None
) -> Iterator[tuple[Session, EegRecordingRow]]:
    """The recording as it is now, and locked, if this job's results still hold for it."""
    with store.write() as db:
        if lock:
            lock_name(db, lock)
        try:
            current = find_recording(db, row.id, lock=True)
        except (NotFoundError, ConflictError):
            raise _OvertakenError from None
        if current.revision != row.revision:
            raise _OvertakenError
        yield db, current


def _read(store: Store, row: EegRecordingRow, channel_map: dict[str, str] | None) -> eeg.Recording:
    settings, content = store.settings, store.files.get(row.file_key)
    if unpacks_beyond(content, settings.max_eeg_unpacked_mb * 1_000_000):
        raise TooLargeError(
            f"The file unpacks to more than {settings.max_eeg_unpacked_mb} MB. "
            "Export a shorter part."
        )
    return eeg.read_recording(
        content,
        f"recording{row.extension}",
        channel_map=channel_map,
        timeout_s=settings.eeg_read_timeout_s,
        memory_bytes=settings.eeg_read_memory_mb * 1_000_000,
    )
