"""A patient's recorded channels. A parser process reads their signals from the originals."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple, TypeVar

from app.core.errors import ConflictError, NotFoundError
from app.core.store import Store
from app.device.streams.schemas import StreamOut, Streams
from app.patients.revisions import find_patient
from app.uploads.parsing import in_parser
from app.uploads.storage import load_files_in_use
from ninehertz.errors import InputError, TooLargeError
from ninehertz.percept import READER_VERSION, StreamEntry, Visit
from ninehertz.percept.files import read_views, recording_edf
from ninehertz.percept.streams import StreamView, recorded_together

Read = TypeVar("Read")
NO_SUCH_STREAM = "This patient has no such stream. Its export may have been withdrawn."


class _Listed(NamedTuple):
    entry: StreamEntry
    recording: list[StreamEntry]
    visit: Visit
    export_id: str
    file_key: str


def list_streams(
    store: Store, patient_id: str, offset: int = 0, limit: int | None = None
) -> Streams:
    listed, warnings = _listing(store, patient_id)
    items = [_described(each) for each in list(listed.values())[offset:][:limit]]
    return Streams(total=len(listed), items=items, warnings=warnings)


def view_streams(
    store: Store,
    patient_id: str,
    stream_id: str,
    start_s: float,
    end_s: float | None,
    *,
    together: bool = False,
    remove_heartbeat: bool = False,
) -> list[StreamView]:
    """One channel, or `together` all those of its recording."""
    found = _find(store, patient_id, stream_id, together)
    duration_s = max(entry.duration_s for entry in found.recording)
    end_s = math.inf if end_s is None else end_s
    if start_s >= min(end_s, duration_s):
        raise InputError(f"start_s must be before end_s, and within the stream's {duration_s:g} s.")
    read = partial(read_views, start_s=start_s, end_s=end_s, remove_heartbeat=remove_heartbeat)
    return _from_original(store, found, read)


def download_edf(
    store: Store,
    patient_id: str,
    stream_id: str,
    *,
    together: bool = False,
    remove_heartbeat: bool = False,
) -> bytes:
    read = partial(recording_edf, remove_heartbeat=remove_heartbeat)
    return _from_original(store, _find(store, patient_id, stream_id, together), read)


def _listing(store: Store, patient_id: str) -> tuple[dict[str, _Listed], list[str]]:
    with store.read() as db:
        patient = find_patient(db, patient_id).facts()
        files = load_files_in_use(db, patient_id)
    listed: dict[str, _Listed] = {}
    warnings = []
    for visit, row in files:
        for recording in recorded_together(visit.streams):
            for entry in recording:
                listed.setdefault(entry.id, _Listed(entry, recording, visit, row.id, row.file_key))
        problems = list(visit.stream_problems)
        if visit.reader_version < READER_VERSION:
            problems.append("Its streams are listed once its original has been read again.")
        warnings += [f"Export of {patient.local_date(visit.time)}: {text}" for text in problems]
    return listed, list(dict.fromkeys(warnings))


def _find(store: Store, patient_id: str, stream_id: str, together: bool) -> _Listed:
    if found := _listing(store, patient_id)[0].get(stream_id):
        return found if together else found._replace(recording=[found.entry])
    raise NotFoundError(NO_SUCH_STREAM)


def _from_original(store: Store, found: _Listed, read: Callable[..., Read]) -> Read:
    max_bytes = store.settings.max_unpacked_mb * 1_000_000
    read = partial(read, entries=found.recording, max_bytes=max_bytes)
    with store.files.open(found.file_key) as file:
        try:
            return in_parser(store.settings, read, file)
        except TooLargeError as error:
            raise ConflictError(f"The original {found.file_key} is over a limit. {error}") from None
        except InputError as error:
            raise ConflictError(
                f"The stream cannot be taken from the original {found.file_key}. {error}"
            ) from None


def _described(listed: _Listed) -> StreamOut:
    entry, visit = listed.entry, listed.visit
    described = vars(entry) | {
        "recording_id": listed.recording[0].id,
        "export_id": listed.export_id,
        "visit_time": visit.time,
        "simulated": visit.identity.simulated,
    }
    if entry.loss_check is None:
        described |= {"n_gaps": None, "lost_s": None}
    return StreamOut.model_validate(described)
