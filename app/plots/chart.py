"""What the patient page draws, for one side and method."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from datetime import date
from typing import Any
from zoneinfo import ZoneInfo

from sqlalchemy.orm import Session

from app.clinical.charts import baseline_spans, is_awaited, opening_range
from app.clinical.measures import list_measures
from app.clinical.scales import all_scales
from app.clinical.scores import list_scores, scale_scores
from app.clinical.wording import ENGAGEMENT_NAMES, STATUS_NAMES, prose, score_sentence
from app.core.store import Store
from app.device.programming.effects import effect_lines
from app.device.programming.service import notes_with_settings
from app.eeg.timeline import timeline_scores
from app.patients.revisions import find_patient
from app.patients.tables import PatientRow
from app.results.days import Z_STEP, Picture, Readout, StoredDay, draw_days, stored_days
from app.results.metrics import get_metrics, stored_metrics
from app.results.monitor import monitor_settings
from app.uploads.storage import load_timeline, load_visits
from ninehertz._utils import estimate_text
from ninehertz.circadian import Day, Method, amplitude_by_day_ma
from ninehertz.circadian.monitor import LocalDays, day_digests
from ninehertz.clinical import MEASURES
from ninehertz.percept import HEMISPHERES, Hemisphere
from ninehertz.percept.checks import lead_flags
from ninehertz.percept.sections import merge_events
from ninehertz.plots import STATE_COLOURS, STATE_NAMES
from ninehertz.response.evidence import gather_evidence
from ninehertz.response.programming import (
    COMPARED,
    before_and_after,
    compare_changes,
    programming_changes,
    with_ratings,
)
from ninehertz.response.status import THRESHOLD


def chart_data(store: Store, patient_id: str, side: Hemisphere, method: Method) -> dict[str, Any]:
    with store.read() as db:
        row = find_patient(db, patient_id)
        patient, visits, stored = row.facts(), load_visits(db, row.id), stored_days(db, row.id)
        monitor = {each: stored_metrics(db, row, each, "monitor", stored) for each in HEMISPHERES}
        totals = scale_scores(db, row.id)
        pictures = {day.values.date: day.picture for day in stored[side] if day.picture}
        if monitor[side].pending or len(pictures) < len(stored[side]):
            pictures = _from_samples(store, db, row, side, stored[side])
    metrics = monitor[side] if method == "monitor" else get_metrics(store, patient_id, side, method)
    dates, profiles = list(pictures), {day: each for day, each in pictures.items() if each.profile}
    changes = programming_changes(visits, {s: m.days for s, m in monitor.items()}, patient)
    left = gather_evidence(stored["left"], patient, lead_flags(visits, "left")) if changes else []
    series = {name: _aligned(dates, metrics.days, name) for name in ("probability", *COMPARED)}
    amplitudes_ma = {day.date: amplitude_by_day_ma(day) for day in monitor[side].days}
    series["stim_ma"] = [amplitudes_ma.get(day) for day in dates]
    scores, notes = list_scores(store, patient_id), notes_with_settings(store, patient_id)
    eeg, measures = timeline_scores(store, patient_id), list_measures(store, patient_id)
    entered = [each.date for each in scores] + [each.date for each in notes]
    entered += [each["date"] for model in eeg for each in model["scores"]]
    entered += [each.date for each in measures]
    judged = [
        (day.values, day.readout)
        for day in stored[side]
        if method == "monitor" and day.readout and not is_awaited(day.values)
    ]
    return {
        **metrics.model_dump(include={"pending", "error", "standing", "method", "hemisphere"}),
        "dbs_start": patient.dbs_start,
        "indication": patient.indication,
        "z_step": Z_STEP,
        "dates": dates,
        "recorded_sides": [each for each in HEMISPHERES if any(each in v.extents for v in visits)],
        "opening_range": opening_range(dates, entered),
        "heatmap": "".join(each.heatmap for each in pictures.values()),
        "series": series,
        "intervals": {
            day.date: [round(end, 3) for end in each.interval]
            for day, each in judged
            if each.interval
        },
        "readouts": {day.date: _readouts(day, readout) for day, readout in judged},
        "status_names": STATUS_NAMES,
        "engagement_names": ENGAGEMENT_NAMES,
        "threshold": THRESHOLD,
        "baselines": baseline_spans(stored[side], metrics.days, patient, lead_flags(visits, side)),
        "profiles": {
            "dates": list(profiles),
            "states": [patient.state_on(day) for day in profiles],
            "acrophase_h": [each.acrophase_h for each in profiles.values()],
            "z": "".join(each.profile or "" for each in profiles.values()),
        },
        "state_styles": {key: (name, STATE_COLOURS[key]) for key, name in STATE_NAMES.items()},
        # One that goes on is drawn to the last recorded day.
        "states": [
            replace(each, end=each.end or max([each.start, *dates[-1:]])) for each in patient.states
        ],
        "scales": all_scales(store),
        "measures": [
            {"name": kind.name, "unit": kind.unit, "days": days}
            for key, kind in MEASURES.items()
            if (days := {each.date: each.value for each in measures if each.measure == key})
        ],
        "scores": [
            {**score.model_dump(exclude={"id"}), "text": score_sentence(score, scores)}
            for score in scores
        ],
        "notes": notes,
        "eeg": eeg,
        "events": [
            (f"{event.time.astimezone(ZoneInfo(patient.timezone)):%Y-%m-%d %H:%M}", event.name)
            for event in merge_events(visits)
        ],
        "changes": [
            asdict(change)
            | {"periods": before_and_after(change, changes, metrics.days)}
            | {"effect": effect_lines(compared, patient.indication)}
            for change, compared in zip(
                changes, with_ratings(compare_changes(changes, left), totals), strict=True
            )
        ],
    }


def _from_samples(
    store: Store, db: Session, row: PatientRow, side: Hemisphere, stored: Sequence[StoredDay]
) -> dict[date, Picture]:
    """While results are on their way, the days that have changed are drawn here."""
    patient = row.facts()
    known = {day.digest: day.picture_for(patient) for day in stored}
    recording = LocalDays(load_timeline(db, row.id, side), patient.timezone)
    digests = day_digests(recording, monitor_settings(store))
    kept = dict(zip(recording.dates(), map(known.get, digests), strict=True))
    drawn = draw_days(recording, {day for day in kept if not kept[day]}, patient)
    return {day: picture or drawn[day] for day, picture in kept.items()}


def _readouts(day: Day, readout: Readout) -> dict[str, Any]:
    """The change is the one that the rules let stand, so a day without a state has none."""
    probability, interval = day.probability, readout.interval
    found = {
        "status": day.status,
        "estimate": estimate_text(probability, interval) if probability and interval else None,
        "engagement": day.engagement,
        "change": readout.change and round(readout.change, 4),
        "obstacle": readout.obstacle and prose(readout.obstacle),
    }
    return {name: value for name, value in found.items() if value is not None}


def _aligned(dates: Sequence[date], days: Sequence[Day], name: str) -> list[float | None]:
    values = {day.date: getattr(day, name) for day in days}
    return [(value := values.get(day)) and round(value, 4) for day in dates]
