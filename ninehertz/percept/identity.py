"""Whether exports belong to one person. An unknown field never matches and never contradicts."""

import hashlib
from collections.abc import Sequence
from datetime import timedelta

from ninehertz.percept.records import Identity, Visit

# A birth date is the tablet's local midnight written in UTC, so it moves with the tablet's zone.
_SAME_BIRTH_DATE = timedelta(hours=18)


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


def recording_keys(visits: Sequence[Visit]) -> frozenset[str]:
    """Digests that recognise these recordings again: by stimulator, or by file if anonymised."""
    names = {visit.identity.serial or visit.digest for visit in visits}
    return frozenset(hashlib.sha256(name.encode()).hexdigest()[:16] for name in names)


def is_new_stimulator(new: Identity, earlier: Sequence[Identity]) -> bool:
    serials = {identity.serial for identity in earlier if identity.serial}
    return bool(serials and new.serial) and new.serial not in serials
