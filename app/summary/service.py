"""One summary of the time since a visit."""

from collections.abc import Sequence
from datetime import UTC, date, datetime, time
from zoneinfo import ZoneInfo

from app.clinical.history import shown_on, status_history
from app.clinical.measures import list_measures, sleep_text
from app.clinical.notes import list_notes
from app.clinical.schemas import ScoreOut
from app.clinical.scores import list_scores
from app.clinical.wording import day_text
from app.core.store import Store
from app.device.programming.service import stimulation_from
from app.device.programming.wording import setting_on
from app.overview.triage import get_summary
from app.patients.revisions import find_patient
from app.results.status import assess_stored
from app.summary import clinical, device
from app.summary.fitting import Fact, Need, as_text, fitted
from app.summary.schemas import VisitSummary
from app.uploads.storage import load_hardware
from ninehertz.errors import InputError
from ninehertz.patient import Patient
from ninehertz.percept import Visit
from ninehertz.percept.hardware import merge_annotations
from ninehertz.response.programming import compare_changes, previous_visit

# The page and the report have room for more than the note.
NOTE_WORDS, _SECTION_WORDS = 299, 420
_FOOTER = "From ninehertz: research software, not a medical device."


def visit_summary(
    store: Store,
    patient_id: str,
    since: date | None = None,
    scores: Sequence[ScoreOut] | None = None,
) -> VisitSummary:
    """`scores` are the patient's, if the caller has listed them already."""
    current = get_summary(store, patient_id)
    today, status = current.today, current.patient.status
    scores = list_scores(store, patient_id) if scores is None else scores
    notes = [note for note in list_notes(store, patient_id) if note.date <= today]
    measured = [each.date for each in list_measures(store, patient_id)][-1:]
    with store.read() as db:
        row, logs = find_patient(db, patient_id), load_hardware(db, patient_id)
        patient, visits = row.facts(), [export.visit for export in logs]
        entered = [each.date for each in scores] + [each.date for each in notes] + measured
        entered += [state.start for state in patient.states if state.start <= today]
        previous = previous_visit(visits, patient)
        since, until = _interval(since or previous, visits, entered, patient, today)
        used = stimulation_from(db, row, logs, since)
        begun = [change.earliest for change in used.changes if change.date >= since]
        assessment = assess_stored(db, row, min([since, *begun]))
        then = assessment.status(since)
    start = _start(since, visits, patient)
    shown = shown_on(status_history(store, patient_id), since, patient.timezone)
    effect_days = {note.date for note in notes if note.severity and note.date >= since}
    settings = {day: setting_on(used, day, patient.dbs_start) for day in effect_days}
    rated = [each for each in merge_annotations(logs) if patient.local_date(each.time) >= since]
    effects = [*clinical.note_facts(notes, settings, since)]
    effects += device.annotation_facts(rated, patient)
    if not any(fact.title == "Side effects" for fact in effects):
        effects.append(Fact("Side effects", Need.ESSENTIAL, "side effect", "None noted."))
    facts = [
        *clinical.status_facts(status, then, shown, since),
        *clinical.alert_facts(status),
        *effects,
        *clinical.state_facts(patient.states, since, until),
        *clinical.rating_facts(scores, since),
    ]
    if sleep := sleep_text(store, patient_id, since, until):
        facts.append(Fact("Sleep", Need.SAFETY, "sleep finding", sleep))
    if visits:
        judged = used.changes if patient.indication == "ocd" else []
        compared = compare_changes(judged, assessment.evidence.get("left", ()))
        facts += device.programming_facts(used, since, compared, status.pending)
        facts += device.use_facts(used, start, until, patient)
        facts += device.hardware_facts(used, since, patient)
        facts += device.next_facts(current.course, today)
    else:
        facts.append(Fact("Device", Need.ESSENTIAL, "device detail", "No export yet."))
    label = " (simulated patient)" if current.patient.simulated else ""
    heading = f"DBS summary: {current.patient.code}{label}, {day_text(since)} to {day_text(until)}"
    room = NOTE_WORDS - len(f"{heading} {_FOOTER}".split())
    return VisitSummary(
        title="Since the last visit" if since == previous else "Summary",
        since=since,
        until=until,
        sections=fitted(facts, _SECTION_WORDS),
        text=f"{heading}\n{as_text(fitted(facts, room))}\n{_FOOTER}\n",
        pending=status.pending,
        simulated=current.patient.simulated,
    )


def _interval(
    since: date | None, visits: Sequence[Visit], entered: list[date], patient: Patient, today: date
) -> tuple[date, date]:
    """Without a day to start from, it is the whole record."""
    firsts_s = [each.first_s for v in visits if not v.misdated for each in v.extents.values()]
    times = [v.time for v in visits] + [datetime.fromtimestamp(s, UTC) for s in firsts_s]
    days = [*entered, *map(patient.local_date, times)] or [today]
    if since and since > max(today, *days):
        raise InputError(f"A summary cannot start on {since}, which is in the future.")
    since = since or min(days)
    return since, max(since, *days)


def _start(since: date, visits: Sequence[Visit], patient: Patient) -> datetime:
    """What an export of that day held belongs to the summary before."""
    midnight = datetime.combine(since, time(), ZoneInfo(patient.timezone))
    that_day = (visit.time for visit in visits if patient.local_date(visit.time) == since)
    # With no later visit, there would be nothing left to tell.
    later = any(patient.local_date(visit.time) > since for visit in visits)
    return (min(that_day, default=midnight) if later else midnight).astimezone(UTC)
