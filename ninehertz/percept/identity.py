"""Whether exports belong to one person. An unknown field never matches and never contradicts."""

import hashlib
from collections.abc import Sequence
from datetime import timedelta

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ninehertz._utils.arrays import Floats
from ninehertz.percept.records import Identity, Visit

# A birth date is the tablet's local midnight written in UTC, so it moves with the tablet's zone.
_SAME_BIRTH_DATE = timedelta(hours=18)
# Begins the key of a published patient in a research export, which does not say which of them.
PUBLISHED_KEY = "published "
_STRETCH_SAMPLES = 36
_MIN_STRETCH_VALUES = 8


def contradiction(new: Identity, earlier: Sequence[Identity]) -> str | None:
    """The name of the field in which `new` agrees with none of the earlier exports."""
    ids = {name for identity in earlier for name in identity.patient_ids}
    if ids and new.patient_ids and ids.isdisjoint(new.patient_ids):
        return "patient ID"
    births = {birth for identity in earlier for birth in identity.birth_dates}
    gaps = [abs(birth - other) for birth in births for other in new.birth_dates]
    if gaps and min(gaps) > _SAME_BIRTH_DATE:
        return "birth date"
    return None


def has_id(identity: Identity, code: str) -> bool:
    """Whether the export's patient ID is `code`, whatever the spaces and letter case."""
    return "".join(code.upper().split()) in identity.patient_ids


def recording_keys(visits: Sequence[Visit]) -> frozenset[str]:
    """Digests that recognise these recordings again: by stimulator, or by file if anonymised."""
    return frozenset(recording_key(visit.identity.serial or visit.digest) for visit in visits)


def recording_key(name: str) -> str:
    return hashlib.sha256(name.encode()).hexdigest()[:16]


def subject_name(subject_id: str) -> str:
    """Stands for a file's digest in the lab's tables, which know a patient by Subject ID alone."""
    return f"subject {subject_id.upper()}"


def stretch_marks(raw: Floats) -> frozenset[int]:
    """Hashes of six-hour stretches of values, which a copy keeps whatever its names and dates.

    Only stretches that begin with their highest value are taken, so any copy takes the same ones.
    Nearly flat stretches are left out, as two dead leads can give the same.
    """
    values = raw[np.isfinite(raw)]
    if len(values) < _STRETCH_SAMPLES:
        return frozenset()
    stretches = sliding_window_view(values, _STRETCH_SAMPLES)
    chosen = stretches[stretches.argmax(axis=1) == 0].tolist()
    return frozenset(hash(tuple(each)) for each in chosen if len(set(each)) >= _MIN_STRETCH_VALUES)


def is_new_stimulator(new: Identity, earlier: Sequence[Identity]) -> bool:
    serials = {identity.serial for identity in earlier if identity.serial}
    return bool(serials and new.serial) and new.serial not in serials
