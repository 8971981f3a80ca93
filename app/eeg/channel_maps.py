"""What a clinician says that the channels are: of one recording, or of all with the same ones."""

import hashlib
import json

import sqlalchemy as sa
from sqlalchemy.orm import Session

from app.core.database import lock_name
from app.core.errors import ConflictError
from app.core.seen import require_unchanged
from app.core.store import Store
from app.eeg.recordings import find_recording, find_recordings
from app.eeg.schemas import EegChannels, EegReceipt
from app.eeg.tables import EegChannelMapRow, EegRecordingRow
from app.eeg.uploads import read_again
from ninehertz.eeg import Recording

# Taken before any patient's, so that no upload slips between a shared map and its recordings.
LOCK = "eeg channel maps"


def describe_channels(
    store: Store, recording_id: str, said: EegChannels, seen: str | None = None
) -> list[EegReceipt]:
    """Return the recordings that will be read differently."""
    with store.write() as db:
        lock_name(db, LOCK)
        alike = _alike(db, recording_id) if said.shared else []
        row, *others = find_recordings(db, [recording_id, *alike])
        require_unchanged(seen, [row.channel_map or {}, row.channel_map_shared], "these channels")
        if said.shared:
            _share(db, row, said.channel_map)
        changed = []
        for each in (row, *others):
            differs = (each.channel_map or {}) != said.channel_map
            # Null leaves it open to a shared map; an empty map of its own does not.
            each.channel_map = (said.channel_map or None) if said.shared else said.channel_map
            each.channel_map_shared = said.shared and bool(said.channel_map)
            if differs:
                read_again(store, db, each)
                changed.append(EegReceipt(id=each.id, job_id=each.job_id))
        return changed


def note_channels(db: Session, row: EegRecordingRow, unmapped: Recording) -> None:
    """Record which channels a file has, and take up any map that is shared for them."""
    names = sorted({*unmapped.channels, *unmapped.flat_channels, *unmapped.other_channels})
    row.channels_key = hashlib.sha256(json.dumps(names).encode()).hexdigest()
    if row.channel_map is None and (shared := db.get(EegChannelMapRow, row.channels_key)):
        row.channel_map, row.channel_map_shared = shared.channel_map, True


def _alike(db: Session, recording_id: str) -> list[str]:
    """The others with the same channels, less any that have a map of their own."""
    key = find_recording(db, recording_id).channels_key
    if key is None:
        raise ConflictError(
            "This file has not been read without a description, so others like it cannot be "
            "recognised. Save the description for this recording alone, or wait until it is read."
        )
    follows = EegRecordingRow.channel_map.is_(None) | EegRecordingRow.channel_map_shared
    query = sa.select(EegRecordingRow.id).filter_by(channels_key=key)
    return list(db.scalars(query.where(follows, EegRecordingRow.id != recording_id)))


def _share(db: Session, row: EegRecordingRow, channel_map: dict[str, str]) -> None:
    db.execute(sa.delete(EegChannelMapRow).filter_by(channels_key=row.channels_key))
    if channel_map:
        db.add(EegChannelMapRow(channels_key=row.channels_key, channel_map=channel_map))
