"""What a patient's DBS is for, and the frequency that their implant should sense."""

import re
from collections.abc import Sequence
from typing import Literal, NamedTuple

from ninehertz.percept.records import STUDY_FREQUENCY_HZ, Visit
from ninehertz.percept.visits import visit_order

Indication = Literal["ocd", "depression", "parkinsons", "other"]
INDICATION_NAMES: dict[Indication, str] = {
    "ocd": "OCD",
    "depression": "Depression",
    "parkinsons": "Parkinson's disease",
    "other": "Other",
}
# The range over which the device logs a timeline.
MIN_TARGET_HZ, MAX_TARGET_HZ = 1, 100
# The programmer has no entry for OCD or depression. Clinics choose "Other", which says nothing.
_DIAGNOSES: dict[str, Indication | None] = {
    "OCD|OBSESSIVE": "ocd",
    "DEPRESS": "depression",
    "PARKINSON": "parkinsons",
    "OTHER|UNKNOWN|UNDEFINED": None,
}


class Aim(NamedTuple):
    """Without a `target_hz`, any sensing frequency will do."""

    indication: Indication = "ocd"
    target_hz: float | None = STUDY_FREQUENCY_HZ


OCD_AIM = Aim()


def default_target_hz(indication: Indication) -> float | None:
    """Outside OCD the frequency is chosen for each patient."""
    return STUDY_FREQUENCY_HZ if indication == "ocd" else None


def indication_of(diagnosis: str | None) -> Indication | None:
    if diagnosis is None:
        return None
    return next((each for name, each in _DIAGNOSES.items() if re.search(name, diagnosis)), "other")


def suggested_indication(visits: Sequence[Visit], current: Indication) -> Indication | None:
    """What the latest diagnosis on the device points to, if that is not the `current` one."""
    found = [indication_of(visit.diagnosis) for visit in sorted(visits, key=visit_order)]
    latest = next(filter(None, reversed(found)), None)
    return None if latest == current else latest


def suggestion_text(suggested: Indication, current: Indication) -> str:
    return (
        f'The diagnosis on the device suggests the indication "{INDICATION_NAMES[suggested]}", but '
        f'"{INDICATION_NAMES[current]}" is on record. If the device is right, change the '
        "indication in the patient's details."
    )
