"""The programming history, worked out on request from the stored visits and days."""

import base64
from collections.abc import Sequence
from datetime import date
from typing import Any

import numpy as np
from sqlalchemy.orm import Session

from app.clinical.notes import list_notes
from app.clinical.scores import scale_scores
from app.core.store import Store
from app.device.programming.schemas import NoteWithSetting, Programming
from app.device.programming.wording import setting_on
from app.patients.revisions import find_patient
from app.patients.tables import PatientRow
from app.results.days import bare_days, dosed_days
from app.results.metrics import is_pending
from app.results.tables import ResultRow
from app.uploads.storage import load_exports, load_hardware, load_timeline, with_samples
from ninehertz.circadian import dose_grid
from ninehertz.percept import HEMISPHERES, Export, Hemisphere
from ninehertz.percept.checks import lead_flags
from ninehertz.percept.hardware import device_visits, merge_annotations, merge_log, spells
from ninehertz.percept.timeline import merge_timeline
from ninehertz.response.evidence import gather_evidence
from ninehertz.response.programming import (
    ComparedChange,
    SettingsPeriod,
    Stimulation,
    compare_changes,
    programming_history,
    with_ratings,
    with_scores,
)

# An amplitude travels as one byte, in the device's own steps.
_STEP_MA, _MISSING = 0.1, 255
_History = tuple[list[SettingsPeriod], list[ComparedChange]]
_known: dict[str, tuple[object, _History]] = {}


def get_programming(store: Store, patient_id: str) -> Programming:
    side_effects = [note for note in notes_with_settings(store, patient_id) if note.severity]
    with store.read() as db:
        row = find_patient(db, patient_id)
        logs = load_hardware(db, row.id)
        periods, changes = history_of(db, row, logs)
        return Programming(
            periods=periods,
            changes=changes,
            side_effects=side_effects,
            annotations=merge_annotations(logs),
            pending=is_pending(row, db.get(ResultRow, (row.id, "monitor"))),
            simulated=row.simulated,
        )


def history_of(db: Session, row: PatientRow, logs: Sequence[Export]) -> _History:
    """All but the scores rests on every sample, so that is worked out once for each revision."""
    result, visits = db.get(ResultRow, (row.id, "monitor")), [export.visit for export in logs]
    stamp = row.revision, result and result.revision, [visit.reader_version for visit in visits]
    if not (known := _known.get(row.id)) or known[0] != stamp:
        known = _known[row.id] = stamp, _unscored_history(db, row, logs)
    (periods, changes), scores = known[1], scale_scores(db, row.id)
    return with_scores(periods, scores), with_ratings(changes, scores)


def _unscored_history(db: Session, row: PatientRow, logs: Sequence[Export]) -> _History:
    patient, exports, doses, evidence = row.facts(), load_exports(db, row.id), {}, {}
    visits = [export.visit for export in logs]
    for side, days in bare_days(db, row.id).items():
        doses[side] = dose_grid(merge_timeline(exports, side), row.timezone)
        evidence[side] = gather_evidence(days, patient, lead_flags(visits, side))
    off = spells(merge_log(logs), device_visits(logs))
    periods, changes = programming_history(visits, evidence, doses, patient, off)
    return periods, compare_changes(changes, evidence["left"])


def stimulation_from(
    db: Session, row: PatientRow, logs: Sequence[Export], first: date
) -> Stimulation:
    """For the days from `first` on, so the samples of earlier visits are not loaded."""
    patient, visits = row.facts(), [export.visit for export in logs]
    later = [visit.digest for visit in visits if patient.local_date(visit.time) >= first]
    exports = with_samples(db, row.id, visits, later)
    timelines = {side: merge_timeline(exports, side) for side in HEMISPHERES}
    return Stimulation(logs, timelines, dosed_days(db, row.id), patient)


def notes_with_settings(store: Store, patient_id: str) -> list[NoteWithSetting]:
    """All notes, oldest first. A setting is worked out anew, as a later export may tell more."""
    notes, settings = list_notes(store, patient_id), {}
    if days := {note.date for note in notes if note.severity}:
        with store.read() as db:
            row, logs = find_patient(db, patient_id), load_hardware(db, patient_id)
            used = stimulation_from(db, row, logs, min(days))
        settings = {day: setting_on(used, day, row.dbs_start) for day in days}
    return [
        NoteWithSetting(**dict(note), setting=settings[note.date] if note.severity else None)
        for note in notes
    ]


def amplitude_chart(store: Store, patient_id: str, side: Hemisphere) -> dict[str, Any]:
    """For the page: each date's 144 logged amplitudes."""
    with store.read() as db:
        timezone = find_patient(db, patient_id).timezone
        grid = dose_grid(load_timeline(db, patient_id, side), timezone)
    steps = np.clip(np.rint(grid.stim_ma / _STEP_MA), 0, _MISSING - 1)
    packed = np.nan_to_num(steps, nan=_MISSING).astype(np.uint8).tobytes()
    return {
        "dates": grid.dates,
        "step_ma": _STEP_MA,
        "missing": _MISSING,
        "amplitudes": base64.b64encode(packed).decode(),
    }
