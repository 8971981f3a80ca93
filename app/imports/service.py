"""Storing exports as a map says, one patient at a time, through the upload service."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from datetime import date, datetime
from tempfile import SpooledTemporaryFile

from pydantic import ValidationError

from app.access.tokens import Caller
from app.core.errors import ServiceError
from app.core.store import Store
from app.imports.records import patient_by_code, serials_in_use, stored_visits
from app.imports.schemas import Imported, LeftOut, MapRow, Progress, Report, no_progress
from app.imports.survey import max_file_bytes, unreadable
from app.patients.dates import far_future
from app.patients.schemas import NewPatient, PatientChanges
from app.patients.service import create_patient, update_patient
from app.patients.tables import PatientRow
from app.uploads.guard import OPEN_DOUBTS, WrongPatientError
from app.uploads.service import Upload, add_together, parse_upload
from ninehertz.errors import InputError
from ninehertz.patient import zone_name
from ninehertz.percept.identity import has_id
from ninehertz.percept.shares import Entry

_IN_MEMORY_BYTES = 8_000_000
_OVERRIDE = "If the patient is right, upload the file on their page and confirm it there."


@dataclass(frozen=True)
class _Mapped:
    """What the map says of one patient."""

    code: str
    timezone: str | None
    dbs_start: date | None
    files: list[str]


def apply_map(
    store: Store,
    caller: Caller,
    entries: Sequence[Entry],
    rows: Sequence[MapRow],
    timezone: str = "",
    progress: Progress = no_progress,
) -> Report:
    """Each patient's files are stored together or not at all, so this may be stopped and repeated.

    A fault in the map stops it before anything is stored. `timezone` is for new patients
    whose rows give none.
    """
    by_name, report = {entry.name: entry for entry in entries}, Report()
    patients = _mapped_patients(rows)
    for row in rows:
        if row.file not in by_name:
            report.left_out.append(LeftOut(row.file, "missing", "The map names it."))
        elif not row.code:
            reason = f"{row.note} It needs a code to be imported.".strip()
            report.left_out.append(LeftOut(row.file, "undecided", reason))
    for done, mapped in enumerate(patients):
        progress("Storing patients", done, len(patients))
        if own := [by_name[name] for name in mapped.files if name in by_name]:
            with ExitStack() as stack:
                uploads = _parse(store, own, stack, report.left_out)
                imported = _store(store, caller, mapped, uploads, timezone, report.left_out)
            report.patients.append(imported)
        progress("Storing patients", done + 1, len(patients))
    return report


def _mapped_patients(rows: Sequence[MapRow]) -> list[_Mapped]:
    by_code = defaultdict(list)
    for row in rows:
        if row.code:
            by_code[row.code.casefold()].append(row)
    patients = []
    for own in by_code.values():
        code = own[0].code
        try:
            zones = {zone_name(row.timezone) for row in own if row.timezone}
            starts = {row.dbs_start for row in own if row.dbs_start}
            for what, values in (("time zones", zones), ("DBS starts", starts)):
                if len(values) > 1:
                    listed = " and ".join(sorted(map(str, values)))
                    raise InputError(f"Its rows give different {what}: {listed}.")
            start = next(iter(starts), None)
            for warning in far_future("The DBS start", start):
                raise InputError(warning)
            PatientChanges.model_validate({"code": code, "dbs_start": start})
        except ValidationError as error:
            problem = error.errors()[0]
            fault = f"{problem['loc'][0]}: {problem['msg'].removeprefix('Value error, ')}"
            raise InputError(f"Patient {code[:64]!r}, {fault}. Nothing was stored.") from None
        except InputError as error:
            raise InputError(f"Patient {code[:64]!r}: {error} Nothing was stored.") from None
        patients.append(_Mapped(code, next(iter(zones), None), start, [row.file for row in own]))
    return patients


def _parse(
    store: Store, entries: Sequence[Entry], stack: ExitStack, left_out: list[LeftOut]
) -> dict[str, Upload]:
    uploads = {}
    for entry in entries:
        file = stack.enter_context(SpooledTemporaryFile(_IN_MEMORY_BYTES))  # noqa: SIM115
        try:
            file.write(entry.read(max_file_bytes(store.settings)))
            uploads[entry.name] = parse_upload(store, file)
        except (InputError, ServiceError) as error:
            left_out.append(unreadable(entry.name, error))
    return uploads


def _store(
    store: Store,
    caller: Caller,
    mapped: _Mapped,
    uploads: Mapping[str, Upload],
    fallback_zone: str,
    left_out: list[LeftOut],
) -> Imported:
    imported = Imported(mapped.code)
    if patient := patient_by_code(store, mapped.code):
        imported.notices += _follow_details(store, patient, mapped)
    else:
        zone = mapped.timezone or fallback_zone
        if obstacle := _obstacle_to_creating(store, zone, uploads):
            left_out += [LeftOut(name, "refused", obstacle) for name in uploads]
        if obstacle or not uploads:
            return imported
        details = {"code": mapped.code, "timezone": zone, "dbs_start": mapped.dbs_start}
        patient, imported.created = create_patient(store, NewPatient.model_validate(details)), True
        imported.notices.append(f"Time zone: {zone}.")
        imported.notices.append(
            f"DBS start: {mapped.dbs_start}."
            if mapped.dbs_start
            else "No DBS start is on record, so there is no baseline."
        )
    imported.patient_id = patient.id
    if any(each.visit.identity.simulated for one in uploads.values() for each in one.exports):
        imported.notices.insert(0, "Simulated patient.")

    def order(name: str) -> tuple[bool, datetime, str]:
        """The guard judges later files by earlier ones, so those that bear the code go first."""
        visit = uploads[name].exports[0].visit
        return not has_id(visit.identity, mapped.code), visit.time, name

    known, new = stored_visits(store, patient.id), []
    for name in sorted(uploads, key=order):
        in_use = [known.get(each.visit.digest) for each in uploads[name].exports]
        if False in in_use:
            reason = f"It was withdrawn from {patient.code}, and can be restored on their page."
            left_out.append(LeftOut(name, "withdrawn", reason))
        elif all(in_use):
            imported.repeated += 1
        else:
            new.append(name)
    outcomes = (
        add_together(store, caller, patient.id, [uploads[name] for name in new]) if new else []
    )
    n_warned = 0
    for name, outcome in zip(new, outcomes, strict=True):
        if isinstance(outcome, WrongPatientError):
            reason = f"Not stored for {patient.code}. {' '.join(outcome.doubts)} {_OVERRIDE}"
            left_out.append(LeftOut(name, "refused", reason))
        elif outcome[1]:
            warnings = outcome[0].warnings
            imported.stored += 1
            n_warned += bool(warnings)
            imported.notices += [
                w for w in OPEN_DOUBTS if w in warnings and w not in imported.notices
            ]
        else:
            imported.repeated += 1
    if n_warned:
        imported.notices.append(f"The Uploads tab has warnings for {n_warned} of the new files.")
    return imported


def _obstacle_to_creating(store: Store, zone: str, uploads: Mapping[str, Upload]) -> str | None:
    """The guard would refuse such files too, but only once an empty patient had been made."""
    serials = {each.visit.identity.serial for one in uploads.values() for each in one.exports}
    if serials <= serials_in_use(store):
        return "Its stimulator is on record for another patient, so no new patient was made."
    return None if zone else "A new patient needs a time zone."


def _follow_details(store: Store, patient: PatientRow, mapped: _Mapped) -> list[str]:
    """A missing DBS start is filled in. An old map must not undo what was corrected since."""
    notices = ["This patient is archived."] if patient.archived_at else []
    if mapped.dbs_start and not patient.dbs_start:
        changes = PatientChanges.model_validate({"dbs_start": mapped.dbs_start})
        update_patient(store, patient.id, changes)
        notices.append(f"DBS start: {mapped.dbs_start}.")
    for what, stored, given in (
        ("time zone", patient.timezone, mapped.timezone),
        ("DBS start", patient.dbs_start, mapped.dbs_start),
    ):
        if stored and given and stored != given:
            notices.append(
                f"The {what} on record, {stored}, was kept in place of {given}. It can be changed "
                "in the patient's details."
            )
    return notices
