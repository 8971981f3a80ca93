"""A patient's merged samples."""

import math
from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from app.core.requests import Page
from app.core.store import Store
from app.patients.revisions import find_patient
from app.uploads.schemas import Sample
from app.uploads.storage import load_timeline
from ninehertz.errors import InputError
from ninehertz.percept import Hemisphere, SampleQuality


def list_samples(
    store: Store,
    patient_id: str,
    side: Hemisphere,
    *,
    start: str | None,
    end: str | None,
    offset: int,
    limit: int,
) -> Page[Sample]:
    with store.read() as db:
        zone = ZoneInfo(find_patient(db, patient_id).timezone)
        from_s = _bound_s("start", start, zone) if start else -math.inf
        to_s = _bound_s("end", end, zone) if end else math.inf
        timeline = load_timeline(db, patient_id, side, from_s)
    if to_s < from_s:
        raise InputError("end is before start.")
    rows = np.flatnonzero((timeline.time_s >= from_s) & (timeline.time_s <= to_s))
    items = [
        Sample.model_validate(
            {
                "time": datetime.fromtimestamp(timeline.time_s[row], UTC),
                "lfp": _or_none(timeline.lfp[row]),
                "raw": _or_none(timeline.raw[row]),
                "stim_ma": _or_none(timeline.stim_ma[row]),
                "quality": SampleQuality(timeline.quality[row]).name.lower(),
            }
        )
        for row in rows[offset : offset + limit]
    ]
    return Page(total=len(rows), items=items)


def _bound_s(name: str, text: str, zone: ZoneInfo) -> float:
    """A date stands for the whole of the patient's local day."""
    try:
        if len(text) > len("2025-01-31"):
            moment = datetime.fromisoformat(text)
            return (moment if moment.tzinfo else moment.replace(tzinfo=zone)).timestamp()
        day = date.fromisoformat(text)
        if name == "end":
            return datetime.combine(day + timedelta(days=1), time(), zone).timestamp() - 1
        return datetime.combine(day, time(), zone).timestamp()
    except (ValueError, OverflowError):
        raise InputError(f"{name} must be an ISO 8601 date or time.") from None


def _or_none(value: float) -> float | None:
    return None if math.isnan(value) else value
