"""One patient's rows in each table of the research export."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

import pandas as pd

from app.core.store import Store
from app.patients.revisions import find_patient
from app.reports.cohort import course_of
from app.responder_models.service import active_model
from app.results.days import stored_days
from app.results.metrics import stored_metrics
from app.results.tables import ResultRow
from app.uploads.storage import load_exports
from ninehertz.circadian import Method, dose_grid
from ninehertz.cohort import OUTCOMES, demographics
from ninehertz.percept import HEMISPHERES, recording_keys
from ninehertz.percept.hardware import electrode
from ninehertz.response import shipped_model
from ninehertz.response.programming import SettingsPeriod, SidePeriod, programming_history
from ninehertz.response.status import assess
from ninehertz.sharing import Row, UndatedRecording, state_rows

_OUTCOME_NAMES = {responder: name for name, responder in OUTCOMES.items()}
_LEAD_MODELS = r"B?33\d{2,3}M?"
_LEAD_TARGETS = "OTHER|STN|GPI|VIM|ANT|AIC|ALIC|VC_?VS|NAC|BNST"


@dataclass(frozen=True)
class SubjectRows:
    """`rows` is by table, without the subject's label. `settings` is by method."""

    dbs_start: date
    rows: dict[str, list[Row]]
    samples: pd.DataFrame
    settings: dict[str, Any]


def subject_rows(store: Store, patient_id: str, *, results: bool) -> SubjectRows | None:
    """None for a patient without a DBS start. The scores are not among the rows."""
    with store.read() as db:
        patient = find_patient(db, patient_id)
        if (start := patient.dbs_start) is None:
            return None
        # An export does not set the slow paper method going for a whole clinic.
        has_paper = db.get(ResultRow, (patient_id, "paper"))
        methods: list[Method] = ["monitor", "paper"] if has_paper else ["monitor"]
        days, exports = stored_days(db, patient_id), load_exports(db, patient_id)
        found = [stored_metrics(db, patient, s, m, days) for m in methods for s in HEMISPHERES]
        course, model = course_of(db, patient, days["left"]), active_model(db)
    facts = patient.facts()
    recording = UndatedRecording(exports, facts, start)
    misdated = {(s, day.values.date) for s in HEMISPHERES for day in days[s] if day.misdated}
    day_rows = [
        vars(day)
        | {"method": metrics.method, "hemisphere": metrics.hemisphere}
        | {"day": facts.day_number(day.date), "state": facts.state_on(day.date)}
        | recording.steady_counts(metrics.hemisphere, day)
        for metrics in found
        for day in metrics.days
        if (metrics.hemisphere, day.date) not in misdated
    ]
    periods, _ = programming_history(
        [visit for visit in recording.visits if not visit.misdated],
        # The day given to a logged change can show whether the clocks had changed by then.
        assess(days, recording.visits, facts, model).evidence if results else {},
        {side: dose_grid(each, facts.timezone) for side, each in recording.timelines.items()},
        facts,
    )
    person = demographics(recording.visits, facts)
    subject = {
        "age_band": person.age_band,
        "sex": person.sex,
        "lead_model": _if_listed(person.lead_model, _LEAD_MODELS),
        "lead_target": _if_listed(person.lead_target, _LEAD_TARGETS),
        "simulated": facts.simulated,
        "indication": facts.indication,
        "pending": any(metrics.pending for metrics in found),
        "outcome": _OUTCOME_NAMES[course.responder],
        "baseline": course.baseline,
        "early_change": course.early_change,
        "cosinor_components": facts.cosinor_components,
        "target_hz": facts.target_hz,
        "published": shipped_model().trained_on(recording_keys(recording.visits)),
        "n_misdated_samples": recording.n_misdated,
    }
    samples, setups = zip(*map(recording.samples_and_setups, HEMISPHERES), strict=True)
    rows = {
        "subjects": [subject],
        "days": day_rows,
        "states": state_rows(facts, start),
        "periods": _period_rows(periods, start, recording.first_day()),
        "setups": [row for own in setups for row in own],
        "lead_flags": [row for side in HEMISPHERES for row in recording.lead_flags(side)],
    }
    return SubjectRows(
        start, rows, pd.concat(samples), {each.method: each.settings for each in found}
    )


def _if_listed(text: str | None, choices: str) -> str | None:
    """Only the programmer's own choices leave the clinic, whatever a file has in their place."""
    return text and " / ".join(
        each if re.fullmatch(choices, each) else "unlisted" for each in text.split(" / ")
    )


def _period_rows(periods: Sequence[SettingsPeriod], dbs_start: date, first_day: int) -> list[Row]:
    return [
        {
            "hemisphere": side,
            "start_day": max((period.start - dbs_start).days, first_day),
            "end_day": (period.end - dbs_start).days,
            "known_until_day": max((period.known_until - dbs_start).days, first_day),
            **_settings(own),
        }
        for period in periods
        for side in HEMISPHERES
        if (own := period.side(side)) and (period.end - dbs_start).days >= first_day
    ]


def _contacts(names: Sequence[str]) -> str | None:
    return " ".join(electrode(name) or "unknown" for name in names) or None


def _settings(period: SidePeriod) -> Row:
    """Nothing that a person can have typed, such as a group's name."""
    row: Row = {
        "n_programs": len(period.programs) or None,
        "cycling": period.cycling.enabled if period.cycling else None,
        "adaptive": period.adaptive,
        "switched_off": period.switched_off,
        "daytime_ma": period.daytime.usual if period.daytime else None,
        "night_ma": period.night.usual if period.night else None,
        "hours_on": period.hours_on,
        "predictability": period.predictability.mean,
        "predictability_change": period.predictability.change,
    }
    if period.programs:
        first = period.programs[0]
        row |= {
            "cathodes": _contacts(first.cathodes),
            "anodes": _contacts(first.anodes),
            "amplitude_ma": first.amplitude_ma,
            "pulse_width_us": first.pulse_width_us,
            "rate_hz": first.rate_hz,
        }
    return row
