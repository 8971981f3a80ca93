"""Figures of one patient, drawn from the stored samples on request."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from typing import Literal

from pydantic import BaseModel, Field

from app.core.errors import ConflictError, NotFoundError
from app.core.store import Store
from app.patients.revisions import find_patient
from app.results.metrics import stored_metrics
from app.results.paper import request_paper, stored_fits
from app.results.tables import ResultRow
from app.uploads.storage import load_hardware, load_timeline, load_visits
from ninehertz._utils import optional
from ninehertz.circadian import SLOT_HOURS, CircularProfile, FigureName, Method, Side
from ninehertz.circadian.monitor import LocalDays
from ninehertz.errors import NothingToDrawError
from ninehertz.patient import DayState, Patient
from ninehertz.percept import Hemisphere
from ninehertz.percept.hardware import merge_tests
from ninehertz.plots import circular_figure, circular_profiles, render, side_figure, timelapse_gif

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
        z=optional(profile.z),
        pre_dbs_z=optional(baseline.z) if baseline else None,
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


def figure_file(
    store: Store,
    patient_id: str,
    name: FigureName | Literal["timelapse"],
    hemisphere: Hemisphere,
    method: Method,
    day: date | None = None,
    image_format: ImageFormat = "png",
) -> bytes | None:
    """None while the results that the figure shows are being computed."""
    if method == "paper":
        request_paper(store, patient_id)
    with store.read() as db:
        row = find_patient(db, patient_id)
        metrics = stored_metrics(db, row, hemisphere, method)
        if metrics.error:
            raise ConflictError(f"The results behind this figure failed: {metrics.error}")
        if metrics.pending and name != "spectrum":
            return None
        result = db.get(ResultRow, (patient_id, method))
        fits = stored_fits(result, hemisphere) if name == "fits" else None
        patient, visits = row.facts(), load_visits(db, patient_id)
        timeline = load_timeline(db, patient_id, hemisphere)
        tests = merge_tests(load_hardware(db, patient_id)) if name == "spectrum" else []
    side = Side(patient, hemisphere, method, timeline, visits, metrics.days, fits, tests)
    with _found():
        if name == "timelapse":
            return timelapse_gif(side)
        return render(side_figure(name, side, day), image_format)


@contextmanager
def _found() -> Iterator[None]:
    try:
        yield
    except NothingToDrawError as error:
        raise NotFoundError(str(error)) from error


def _profiles(
    store: Store, patient_id: str, side: Hemisphere, day: date | None, state: DayState | None
) -> tuple[Patient, CircularProfile, CircularProfile | None]:
    with store.read() as db:
        patient = find_patient(db, patient_id).facts()
        timeline = load_timeline(db, patient_id, side)
    recording = LocalDays(timeline, patient.timezone)
    with _found():
        return patient, *circular_profiles(recording, patient, day, state)
