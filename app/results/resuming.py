"""Reading no more of a patient's history than new exports call for.

Each side resumes from an anchor: the last stored day that the new exports cannot have changed.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, time, timedelta

from pydantic import BaseModel
from sqlalchemy.orm import Session

from app.results.days import MonitorDays, StoredDay, with_context
from app.uploads.storage import with_samples
from ninehertz.circadian.monitor import MonitorSettings
from ninehertz.patient import Patient
from ninehertz.percept import HEMISPHERES, Export, Hemisphere, Visit
from ninehertz.percept.checks import lead_flags
from ninehertz.percept.timeline import changed_from_s, needed_from
from ninehertz.response.status import Course


class Inputs(BaseModel):
    """What stored days include. `basis` stands for all that is not an export."""

    basis: str
    visits: set[str]
    awaiting_network: dict[Hemisphere, date]


@dataclass(frozen=True)
class Start:
    """What a computation starts from. A side without an anchor is computed from its first day.

    A side in `courses` is judged from that day on; the known days before it are only context.
    """

    exports: Sequence[Export]
    known: MonitorDays
    anchors: dict[Hemisphere, StoredDay]
    courses: dict[Hemisphere, Course] = field(default_factory=dict)

    def since(self, side: Hemisphere) -> date:
        """The first day that the computation gives anew."""
        return self.anchors[side].values.date if side in self.anchors else date.min


def load_start(
    db: Session,
    patient_id: str,
    visits: Sequence[Visit],
    patient: Patient,
    settings: MonitorSettings,
    included: Inputs | None,
) -> Start:
    """`included` is None if the stored days have another basis; they are then only a cache."""
    if included and not included.visits <= {visit.digest for visit in visits}:
        included = None  # An export has been withdrawn.
    known, anchors, courses, needed = {}, {}, {}, set()
    for side in HEMISPHERES:
        changed = _first_changed(visits, included, side, patient) if included else date.min
        context = with_context(db, patient_id, side, changed)
        known[side] = context.days
        if not context.anchor:
            needed |= {visit.digest for visit in visits if side in visit.extents}
            continue
        anchors[side] = context.anchor
        if context.course:
            courses[side] = context.course
        # A day more, as local midnight may come before UTC's.
        first_day = context.anchor.values.date - timedelta(settings.reach_days + 1)
        first = datetime.combine(first_day, time(), UTC)
        needed |= needed_from(visits, side, first.timestamp())
    return Start(with_samples(db, patient_id, visits, needed), known, anchors, courses)


def _first_changed(
    visits: Sequence[Visit], included: Inputs, side: Hemisphere, patient: Patient
) -> date:
    old = [visit for visit in visits if visit.digest in included.visits]
    new = [visit for visit in visits if visit.digest not in included.visits]
    from_s = changed_from_s(old, new, side)
    changed = (
        date.max if from_s is None else patient.local_date(datetime.fromtimestamp(from_s, UTC))
    )
    # What the device flags at a visit bears on the days from then on, with or without samples.
    flags_changed = set(lead_flags(old, side)) ^ set(lead_flags(visits, side))
    visited = [patient.local_date(visit.time) for visit in new] if flags_changed else []
    return min(changed, included.awaiting_network.get(side, date.max), *visited)
