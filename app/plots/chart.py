"""What the patient page draws, for one side and method."""

import base64
from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np

from app.clinical.history import daily_verdicts
from app.clinical.notes import list_notes
from app.clinical.scores import list_scores
from app.clinical.timeline import baseline_spans, is_awaited, opening_range
from app.clinical.wording import ENGAGEMENT_NAMES, STATUS_NAMES, prose, score_sentence
from app.core.store import Store
from app.patients.revisions import find_patient
from app.results.metrics import get_metrics
from app.uploads.storage import load_exports
from ninehertz._utils.arrays import Floats
from ninehertz._utils.percent import estimate_text
from ninehertz.circadian.circular import day_profiles
from ninehertz.circadian.clock import SLOTS_PER_DAY
from ninehertz.circadian.day import Method
from ninehertz.circadian.local_days import CleanDay, LocalDays
from ninehertz.clinical.scales import SCALES
from ninehertz.percept.events import merge_events
from ninehertz.percept.records import HEMISPHERES, Hemisphere
from ninehertz.percept.timeline import merge_timeline
from ninehertz.percept.visits import visit_order
from ninehertz.plots.style import STATE_COLOURS, STATE_NAMES
from ninehertz.response.engagement import THRESHOLD
from ninehertz.response.programming import COMPARED, before_and_after, programming_changes
from ninehertz.response.verdict import Verdict

# A z-score travels as one signed byte: in steps of 0.05, up to 6.35 either way.
Z_STEP, Z_MISSING = 0.05, -128


def chart_data(store: Store, patient_id: str, side: Hemisphere, method: Method) -> dict[str, Any]:
    with store.read() as db:
        row = find_patient(db, patient_id)
        patient, exports = row.facts(), load_exports(db, patient_id)
        verdicts = daily_verdicts(db, row)[side]
    visits = sorted((export.visit for export in exports), key=visit_order)
    monitor = {each: get_metrics(store, patient_id, each, "monitor") for each in HEMISPHERES}
    metrics = monitor[side] if method == "monitor" else get_metrics(store, patient_id, side, method)
    recording = LocalDays(merge_timeline(exports, side), patient.timezone)
    profiles = day_profiles(recording, patient)
    changes = programming_changes(visits, {s: m.days for s, m in monitor.items()}, patient)
    columns = dict.fromkeys(("probability", *COMPARED), metrics.days)
    columns["stim_ma"] = monitor[side].days
    scores, notes = list_scores(store, patient_id), list_notes(store, patient_id)
    entered = [each.date for each in scores] + [each.date for each in notes]
    judged = [v for v in verdicts if method == "monitor" and not is_awaited(v.evidence.day.values)]
    return {
        **metrics.model_dump(include={"pending", "error", "standing", "method", "hemisphere"}),
        "dbs_start": patient.dbs_start,
        "indication": patient.indication,
        "z_step": Z_STEP,
        "dates": recording.dates(),
        "recorded_sides": [each for each in HEMISPHERES if any(each in v.extents for v in visits)],
        "opening_range": opening_range(recording.dates(), entered),
        "heatmap": _bytes([_by_slot(recording[index]) for index in range(len(recording))]),
        "series": {
            name: _aligned(recording, {day.date: getattr(day, name) for day in days})
            for name, days in columns.items()
        },
        "intervals": {
            v.date: (round(v.interval[0], 3), round(v.interval[1], 3)) for v in judged if v.interval
        },
        "readouts": {verdict.date: _readouts(verdict) for verdict in judged},
        "status_names": STATUS_NAMES,
        "engagement_names": ENGAGEMENT_NAMES,
        "threshold": THRESHOLD,
        "baselines": baseline_spans(verdicts, metrics.days),
        "profiles": {
            "dates": [each.date for each in profiles],
            "states": [each.state for each in profiles],
            "acrophase_h": [each.acrophase_h and round(each.acrophase_h, 2) for each in profiles],
            "z": _bytes([each.z for each in profiles]),
        },
        "state_styles": {key: (name, STATE_COLOURS[key]) for key, name in STATE_NAMES.items()},
        # One that goes on is drawn to the last recorded day.
        "states": [
            replace(each, end=each.end or max([each.start, *recording.dates()[-1:]]))
            for each in patient.states
        ],
        "scales": SCALES,
        "scores": [
            {**score.model_dump(exclude={"id"}), "text": score_sentence(score, scores)}
            for score in scores
        ],
        "notes": notes,
        "events": [
            (f"{event.time.astimezone(ZoneInfo(patient.timezone)):%Y-%m-%d %H:%M}", event.name)
            for event in merge_events(visits)
        ],
        "changes": [
            asdict(change) | {"periods": before_and_after(change, changes, metrics.days)}
            for change in changes
        ],
    }


def _readouts(verdict: Verdict) -> dict[str, Any]:
    """The change is the one that the rules let stand, so a day without a state has none."""
    engagement, probability, interval = verdict.engagement, verdict.probability, verdict.interval
    found = {
        "status": verdict.status,
        "estimate": estimate_text(probability, interval) if probability and interval else None,
        "engagement": engagement.state,
        "change": engagement.change and round(engagement.change, 4),
        "baseline": engagement.baseline and round(engagement.baseline, 2),
        "obstacle": prose(engagement.reason) if engagement.state == "cannot_say" else None,
    }
    return {name: value for name, value in found.items() if value is not None}


def _aligned(recording: LocalDays, values: dict[Any, float | None]) -> list[float | None]:
    return [(value := values.get(day)) and round(value, 4) for day in recording.dates()]


def _by_slot(day: CleanDay) -> Floats:
    """By clock time. When the clocks go back, the repeated hour shows the mean of both."""
    present = np.isfinite(day.z)
    slot = np.rint(day.hour[present] * 3600).astype(int) // 600
    count = np.bincount(slot, minlength=SLOTS_PER_DAY)
    return np.bincount(slot, day.z[present], SLOTS_PER_DAY) / np.where(count, count, np.nan)


def _bytes(days: Sequence[Floats]) -> str:
    steps = np.clip(np.rint(np.array(days, float) / Z_STEP), -127, 127)
    return base64.b64encode(np.nan_to_num(steps, nan=Z_MISSING).astype(np.int8).tobytes()).decode()
