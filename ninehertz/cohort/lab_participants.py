"""The lab's layout: a row of participants.csv, and the states that its Y-BOCS table gives."""

import math
import re
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path

from ninehertz.cohort.lab_samples import DAY_ZERO, MAX_DAYS, check_patient, day_of, read_samples
from ninehertz.cohort.member import (
    CohortPatient,
    cosinor_components,
    find_table,
    patient_folder,
)
from ninehertz.errors import naming
from ninehertz.patient import ClinicalState, Patient, StatePeriod
from ninehertz.percept.records import Export
from ninehertz.tables import Row, read_table

_OUTCOMES = {"responder": True, "nonresponder": False}
_YES, _NO = ("true", "yes", "1", "1.0"), ("false", "no", "0", "0.0")
_SCORE_COLUMNS = ("ybocs", "days_since_dbs", "is_clinical_response")
# The tables have no field for this. The lab's own demonstration says it under Diagnosis.
_SIMULATED = re.compile(r"^SIM-|\b(synthetic|simulated)\b", re.IGNORECASE)


@dataclass(frozen=True)
class LabPatient(CohortPatient):
    def exports(self) -> list[Export]:
        with naming(self.files[0]):
            return [read_samples(self.files[0], self.code)]


def read_participant(root: Path, row: Row) -> CohortPatient:
    folder = patient_folder(root, row, "subject_id")
    code = folder.name
    samples = find_table(folder / "ephys", f"{code}_lfp_raw")
    if samples is None:
        expected = folder / "ephys" / f"{code}_lfp_raw.csv"
        raise row.error("subject_id", f"there is no {expected}; add it, or remove this row")
    scores = find_table(folder / "behavioral", f"{code}_ybocs")
    status = row.cells.get("response_status", "")
    responder = _OUTCOMES.get(re.sub(r"[\W_]", "", status.casefold()))

    states: list[StatePeriod] = []
    warnings = []
    if responder is None:
        warnings.append(
            f"The response status {status[:40]!r} is neither Responder nor Non-Responder, so the "
            "outcome is taken as unknown and the days after DBS have no label."
        )
    elif not responder:
        states = [_period("persistent", 0, MAX_DAYS)]
    elif scores is None:
        warnings.append("This responder has no Y-BOCS table, so no day is labelled a response.")
    else:
        with naming(scores):
            states, warnings = _response_periods(scores, code)
    unread = [
        path.relative_to(folder).as_posix().replace(code, "ID")
        for path in sorted(folder.rglob("[!.]*"))
        if path.is_file() and path not in (samples, scores)
    ]
    if unread:
        warnings.append(f"Files that are not read: {', '.join(unread)}.")
    components = cosinor_components(row)
    simulated = any(map(_SIMULATED.search, row.cells.values()))
    with naming(f"Row {row.line} ({code})"):
        patient = Patient("UTC", DAY_ZERO, tuple(states), components, simulated)
    return LabPatient(code, patient, (samples,), responder, tuple(warnings))


def _response_periods(table: Path, code: str) -> tuple[list[StatePeriod], list[str]]:
    """From each score that is a response until the next that is not, with any warnings."""
    by_day: dict[int, set[bool]] = {}
    warnings = []
    for row in read_table(table, ("pt_id", *_SCORE_COLUMNS)):
        check_patient(row, code)
        if lacking := [column for column in _SCORE_COLUMNS if not row.has(column)]:
            warnings.append(f"Y-BOCS row {row.line} has no {lacking[0]}, and is not used.")
            continue
        day = day_of(row, math.floor(row.number("days_since_dbs")))
        is_response = row.choice("is_clinical_response", (*_YES, *_NO)) in _YES
        if is_response and day < 0:
            warnings.append(f"Y-BOCS row {row.line} is a response before DBS, and is not used.")
        else:
            by_day.setdefault(day, set()).add(is_response)

    periods, start = [], None
    for day, answers in sorted(by_day.items()):
        if len(answers) > 1:
            warnings.append(f"The scores of day {day} disagree, and count as no response.")
        if all(answers) and start is None:
            start = day
        elif not all(answers) and start is not None:
            periods.append(_period("response", start, day - 1))
            start = None
    if start is not None:
        periods.append(_period("response", start, MAX_DAYS))
    if not periods:
        warnings.append("None of this responder's scores is a response, so no day is labelled one.")
    return periods, warnings


def _period(state: ClinicalState, first_day: int, last_day: int) -> StatePeriod:
    return StatePeriod(state, DAY_ZERO + timedelta(first_day), DAY_ZERO + timedelta(last_day))
