"""The monitor method's days and their pictures, to and from the database."""

import base64
from bisect import bisect_right
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any, cast

import numpy as np
import sqlalchemy as sa
from pydantic import TypeAdapter
from sqlalchemy.orm import InstrumentedAttribute, Session

from app.results.tables import DayRow
from ninehertz._utils import Floats, ratio
from ninehertz.circadian import MIN_DAY_ROWS, profiles, slot_sums
from ninehertz.circadian.monitor import DAYS_AT_ONCE, LocalDays, MonitorDay
from ninehertz.patient import Patient
from ninehertz.percept import HEMISPHERES, Hemisphere
from ninehertz.response.status import CONTEXT_DAYS, Course, Days, Verdict

# A z-score travels as one signed byte: in steps of 0.05, up to 6.35 either way.
Z_STEP, Z_MISSING = 0.05, -128
Condition = sa.ColumnElement[bool]


@dataclass(frozen=True)
class Picture:
    """A row of the heat map, and the circular profile if there is one.

    Each is 144 bytes in base64, which need no padding, so those of several days can be joined.
    The profile was turned by a cosinor of so many `components`.
    """

    heatmap: str
    profile: str | None
    acrophase_h: float | None
    components: int | None = None


def draw_days(
    recording: LocalDays, dates: Collection[date], patient: Patient
) -> dict[date, Picture]:
    chosen, found = [index for index, day in enumerate(recording.dates()) if day in dates], {}
    for start in range(0, len(chosen), DAYS_AT_ONCE):
        days = recording.clean(chosen[start : start + DAYS_AT_ONCE])
        # By clock time. When the clocks go back, the repeated hour shows the mean of both.
        heatmaps = ratio(*slot_sums(days))
        for day, heatmap, own in zip(days.dates(), heatmaps, profiles(days, patient), strict=True):
            peak_h = round(own.acrophase_h, 2) if own and own.acrophase_h is not None else None
            profile = _packed(own.z) if own else None
            found[day] = Picture(_packed(heatmap), profile, peak_h, patient.cosinor_components)
    return found


def _packed(z: Floats) -> str:
    steps = np.where(np.isnan(z), Z_MISSING, np.rint(z / Z_STEP).clip(-127, 127))
    return base64.b64encode(steps.astype(np.int8).tobytes()).decode()


@dataclass(frozen=True)
class Readout:
    """What the page shows of a day's verdict, beyond its values.

    The last three are engagement's. `obstacle` says why a day has no state.
    """

    interval: tuple[float, float] | None
    change: float | None
    baseline: float | None
    obstacle: str | None


@dataclass(frozen=True)
class StoredDay(MonitorDay):
    """A day with the course up to it, from which a later computation can resume.

    The picture comes with the metrics. Days stored by version 1 have neither it nor a readout.
    """

    course: Course = field(default_factory=Course)
    readout: Readout | None = None
    picture: Picture | None = None

    def picture_for(self, patient: Patient) -> Picture | None:
        fits = self.picture and self.picture.components == patient.cosinor_components
        return self.picture if fits else None


def stored_day(verdict: Verdict) -> StoredDay:
    engagement = verdict.engagement
    obstacle = engagement.reason if engagement.state == "cannot_say" else None
    interval = (verdict.estimate.low, verdict.estimate.high) if verdict.estimate else None
    readout = Readout(interval, engagement.change, engagement.baseline, obstacle)
    scored = {"values": verdict.day, "course": verdict.course, "readout": readout}
    fields: dict[str, Any] = vars(verdict.evidence.day) | scored
    return StoredDay(**fields)


@dataclass(frozen=True)
class _Dose:
    """The little of a day that shows a change of programming."""

    date: date
    daytime_ma: float | None = None


@dataclass(frozen=True)
class _DosedDay:
    values: _Dose
    misdated: bool = False


@dataclass(frozen=True)
class Context:
    """A side's days from some date on, with as many earlier ones as it takes to judge them.

    `anchor` is the last day before that date. Without one, `days` are all that there are. With a
    `course`, they are to be judged from there on.
    """

    days: list[StoredDay]
    anchor: StoredDay | None = None
    course: Course | None = None


MonitorDays = dict[Hemisphere, list[StoredDay]]
_DAY, _DAYS = TypeAdapter(StoredDay), TypeAdapter(list[StoredDay])
_BARE_DAYS, _DOSED_DAYS = TypeAdapter(list[MonitorDay]), TypeAdapter(list[_DosedDay])


def stored_days(db: Session, patient_id: str) -> MonitorDays:
    return {side: side_days(db, patient_id, side) for side in HEMISPHERES}


def side_days(db: Session, patient_id: str, side: Hemisphere) -> list[StoredDay]:
    return _DAYS.validate_json(_contents(db, patient_id, side))


def bare_days(db: Session, patient_id: str) -> dict[Hemisphere, list[MonitorDay]]:
    """Without their courses, readouts and pictures."""
    return {side: _BARE_DAYS.validate_json(_contents(db, patient_id, side)) for side in HEMISPHERES}


def dosed_days(db: Session, patient_id: str) -> Days:
    """Every rightly dated day, with only its date and its daytime amplitude."""
    found = {s: _DOSED_DAYS.validate_json(_contents(db, patient_id, s)) for s in HEMISPHERES}
    return cast(Days, {s: [day.values for day in found[s] if not day.misdated] for s in found})


def last_full_days(
    db: Session, patient_id: str, side: Hemisphere, dates: Collection[date]
) -> dict[date, MonitorDay]:
    """For each of these dates that has one, the last day up to it with enough samples."""
    is_full = (DayRow.n_samples >= MIN_DAY_ROWS) & (DayRow.date <= max(dates, default=date.min))
    full = db.connection().scalars(_select(DayRow.date, patient_id, side, is_full)).all()
    last = {day: full[n_before - 1] for day in dates if (n_before := bisect_right(full, day))}
    contents = _contents(db, patient_id, side, DayRow.date.in_(set(last.values())))
    found = {day.values.date: day for day in _BARE_DAYS.validate_json(contents)}
    return {day: found[own] for day, own in last.items()}


def with_context(
    db: Session, patient_id: str, side: Hemisphere, since: date, until: date = date.max
) -> Context:
    query = _select(DayRow.date, patient_id, side, DayRow.date < since).order_by(None)
    earlier = db.scalars(query.order_by(DayRow.date.desc()).limit(2 * CONTEXT_DAYS)).all()
    if earlier:
        wanted = DayRow.date.between(earlier[-1], until) | DayRow.landmark
        days = _DAYS.validate_json(_contents(db, patient_id, side, wanted))
        by_date = {day.values.date: day for day in days}
        # The status speaks of the last full day, which needs its own context.
        if any(by_date[day].values.n_samples >= MIN_DAY_ROWS for day in earlier[:CONTEXT_DAYS]):
            course = by_date[earlier[CONTEXT_DAYS]].course if earlier[CONTEXT_DAYS:] else None
            return Context(days, by_date[earlier[0]], course)
    return Context(side_days(db, patient_id, side))


def _select(
    column: InstrumentedAttribute[Any], patient_id: str, side: Hemisphere, *where: Condition
) -> sa.Select[Any]:
    own = sa.select(column).filter_by(patient_id=patient_id, hemisphere=side)
    return own.where(*where).order_by(DayRow.date)


def _contents(db: Session, patient_id: str, side: Hemisphere, *where: Condition) -> str:
    """As one JSON list, which is parsed far sooner than its items one by one."""
    found = db.connection().scalars(_select(DayRow.content, patient_id, side, *where)).all()
    return f"[{','.join(found)}]"


def replace_days(
    db: Session,
    patient_id: str,
    side: Hemisphere,
    since: date,
    days: Sequence[StoredDay],
    landmarks: Collection[date],
) -> None:
    """Make the stored days from `since` on equal to those of `days`, writing only what differs."""
    own = (DayRow.patient_id == patient_id, DayRow.hemisphere == side)
    wanted = {
        (day.values.date, day.values.date in landmarks, _DAY.dump_json(day).decode()): day.values
        for day in days
        if day.values.date >= since
    }
    query = sa.select(DayRow.date, DayRow.landmark, DayRow.content).where(
        *own, DayRow.date >= since
    )
    stored = {tuple(row) for row in db.connection().execute(query)}
    if outdated := [row[0] for row in stored - wanted.keys()]:
        db.execute(sa.delete(DayRow).where(*own, DayRow.date.in_(outdated)))
    rows = [
        {"patient_id": patient_id, "hemisphere": side, "landmark": landmark, "content": content}
        | {"date": day, "n_samples": values.n_samples, "probability": values.probability}
        for (day, landmark, content), values in wanted.items()
        if (day, landmark, content) not in stored
    ]
    if rows:
        db.connection().execute(sa.insert(DayRow), rows)
