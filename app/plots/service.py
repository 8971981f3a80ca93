"""Figures of one patient, drawn from the stored samples on request."""

import math
from datetime import date
from typing import Literal

from pydantic import BaseModel, Field

from app.errors import NotFoundError
from app.exports.samples import load_timeline
from app.store import Store
from ninehertz.circadian.circular import CircularProfile, NoProfileError
from ninehertz.circadian.clock import SLOT_HOURS
from ninehertz.circadian.recording import Recording
from ninehertz.patient import DayState, Patient
from ninehertz.percept.records import Hemisphere
from ninehertz.plots.circular import circular_figure, circular_profiles
from ninehertz.plots.style import render

ImageFormat = Literal["png", "svg"]


class Circular(BaseModel):
    hemisphere: Hemisphere
    date: date | None
    state: DayState
    n_days: int
    simulated: bool
    acrophase_h: float | None = Field(description="The clock time that was turned to hour 12.")
    hours: list[float]
    z: list[float | None] = Field(description="Smoothed z-scores at `hours`; null in gaps.")
    pre_dbs_z: list[float | None] | None = Field(description="The pre-DBS mean, to compare with.")


def circular_data(
    store: Store, patient_id: str, side: Hemisphere, day: date | None, state: DayState | None
) -> Circular:
    patient, profile, baseline = _profiles(store, patient_id, side, day, state)
    return Circular(
        hemisphere=side,
        date=profile.date,
        state=profile.state,
        n_days=profile.n_days,
        simulated=patient.simulated,
        acrophase_h=profile.acrophase_h,
        hours=SLOT_HOURS.tolist(),
        z=_values(profile),
        pre_dbs_z=_values(baseline) if baseline else None,
    )


def circular_image(
    store: Store,
    patient_id: str,
    side: Hemisphere,
    day: date | None,
    state: DayState | None,
    image_format: ImageFormat,
) -> bytes:
    patient, profile, baseline = _profiles(store, patient_id, side, day, state)
    return render(circular_figure(profile, baseline, side, patient), image_format)


def _profiles(
    store: Store, patient_id: str, side: Hemisphere, day: date | None, state: DayState | None
) -> tuple[Patient, CircularProfile, CircularProfile | None]:
    patient, timeline = load_timeline(store, patient_id, side)
    try:
        return patient, *circular_profiles(
            Recording(timeline, patient.timezone), patient, day, state
        )
    except NoProfileError as error:
        raise NotFoundError(str(error)) from error


def _values(profile: CircularProfile) -> list[float | None]:
    return [None if math.isnan(value) else value for value in profile.z.tolist()]
