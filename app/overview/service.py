"""Patients in the order in which they need looking at."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, Literal, NamedTuple

import sqlalchemy as sa
from sqlalchemy.orm import Session

from app.clinical.lead import dead_leads, has_relapse
from app.clinical.wording import count
from app.core.database import now
from app.core.store import Store
from app.overview.course import PatientCourse, courses
from app.overview.patients import code_contains, with_status
from app.overview.schemas import PatientOut
from app.patients.revisions import find_patient
from app.patients.tables import PatientRow
from app.results.status import current_statuses
from app.uploads.storage import load_all_visits
from ninehertz.percept.sensing import read_deadline
from ninehertz.response.signal_checks import CHECK_LEAD
from ninehertz.response.status import local_today

Order = Literal["attention", "code", "status", "engagement", "trend", "change", "age", "read_by"]
READ_SOON_DAYS = 14
NOTABLE_CHANGE = 0.1
_STATUS_ORDER = ("likely_non_responder", "uncertain", "cannot_say", "likely_responder")
_ENGAGEMENT_ORDER = ("not_engaged", "cannot_say", "too_early", "engaged")


class Flag(NamedTuple):
    """A reason to look at a patient. The lowest rank is the most pressing."""

    rank: int
    text: str
    is_alert: bool


@dataclass(frozen=True)
class PatientSummary:
    patient: PatientOut
    course: PatientCourse
    today: date

    @property
    def alerts(self) -> list[str]:
        return self.patient.status.alerts

    @property
    def age_days(self) -> int | None:
        as_of = self.patient.status.as_of
        return (self.today - as_of).days if as_of else None

    @property
    def days_to_read(self) -> int | None:
        return (self.course.read_by - self.today).days if self.course.read_by else None

    @property
    def flags(self) -> list[Flag]:
        """Why the patient needs attention, the most pressing reason first."""
        status, left, course = self.patient.status, self.days_to_read, self.course
        relapse, dead = has_relapse(status), dead_leads(status)
        n_others = sum(a.kind != "read_soon" for a in status.alert_details) - relapse - len(dead)
        alerts = [
            (relapse, "Possible relapse"),
            (bool(dead), f"Check the {dead[0]} lead" if len(dead) == 1 else "Check both leads"),
            (n_others > 0, count(n_others, "other alert" if relapse or dead else "alert")),
        ]
        spoilt = status.status == "cannot_say" and any(CHECK_LEAD in r for r in status.reasons)
        fall = min(course.trend or 0, course.since_previous_visit or 0)
        others = [
            (bool(status.error), "Analysis failed"),
            (spoilt and status.hemisphere not in dead, "Artefact hides the status"),
            (course.silent_days > 0, f"Samples stop {course.silent_days} days before the visit"),
            (fall <= -NOTABLE_CHANGE, "Probability falling"),
            (left is not None and 0 <= left <= READ_SOON_DAYS, "Read the implant soon"),
            (left is not None and left < 0, "Reading overdue"),
        ]
        return [
            Flag(rank, text, is_alert=rank < len(alerts))
            for rank, (applies, text) in enumerate(alerts + others)
            if applies
        ]


def _engagement_rank(summary: PatientSummary) -> int | None:
    status = summary.patient.status
    known = status.engagement if status.as_of else None
    return _ENGAGEMENT_ORDER.index(known.state) if known else None


_KEYS: dict[Order, Callable[[PatientSummary], Any]] = {
    "attention": lambda each: (each.flags[0].rank, each.days_to_read or 0) if each.flags else None,
    "code": lambda each: each.patient.code.casefold(),
    "status": lambda each: _STATUS_ORDER.index(each.patient.status.status),
    "engagement": _engagement_rank,
    "trend": lambda each: each.course.trend,
    "change": lambda each: each.course.since_previous_visit,
    "age": lambda each: each.age_days,
    "read_by": lambda each: each.course.read_by,
}


def triage(
    store: Store, search: str = "", order: Order = "attention", *, reverse: bool = False
) -> list[PatientSummary]:
    """In at most six queries. Patients without the value to sort by come last, by code."""
    query = sa.select(PatientRow).where(code_contains(search))
    with store.read() as db:
        everyone = sorted(_summaries(db, db.scalars(query).all()), key=_KEYS["code"])
    key = _KEYS[order]
    ranked = sorted((each for each in everyone if key(each) is not None), key=key, reverse=reverse)
    return ranked + [each for each in everyone if key(each) is None]


def get_summary(store: Store, patient_id: str) -> PatientSummary:
    with store.read() as db:
        return _summaries(db, [find_patient(db, patient_id)])[0]


def count_overdue(db: Session) -> tuple[int, int, int]:
    """How many patients there are, how many have stale data, and how many are due to be read."""
    rows = db.scalars(sa.select(PatientRow)).all()
    visits = load_all_visits(db, [row.id for row in rows])
    n_stale = sum(status.stale for status in current_statuses(db, rows))
    return len(rows), n_stale, sum(read_deadline(each)[0] < now() for each in visits.values())


def _summaries(db: Session, rows: Sequence[PatientRow]) -> list[PatientSummary]:
    patients = with_status(db, rows)
    return [
        PatientSummary(patient, course, local_today(patient.timezone))
        for patient, course in zip(patients, courses(db, rows, patients), strict=True)
    ]
