"""Storing exports as a map says, one patient at a time, through the upload service."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from datetime import date, datetime
from tempfile import SpooledTemporaryFile
from typing import TypeVar

from pydantic import ValidationError

from app.access.tokens import Caller
from app.core.errors import ConflictError, NotFoundError, ServiceError, StorageError
from app.core.store import Store
from app.imports.erased import ERASED, Erased
from app.imports.records import patient_by_code, serials_in_use, stored_visits
from app.imports.schemas import Imported, LeftOut, MapRow, Report
from app.imports.survey import max_file_bytes, unreadable
from app.patients.dates import far_future
from app.patients.revisions import find_patient
from app.patients.schemas import NewPatient, PatientChanges
from app.patients.service import create_patient, update_patient
from app.patients.tables import PatientRow
from app.uploads.guard import OPEN_DOUBTS, WrongPatientError
from app.uploads.imported import note_import
from app.uploads.service import Upload, add_together, parse_upload
from ninehertz._utils import Progress, no_progress
from ninehertz.errors import InputError
from ninehertz.patient import zone_name
from ninehertz.percept import (
    INDICATION_NAMES,
    Indication,
    Visit,
    contradicts_ocd,
    has_id,
    suggested_indication,
)
from ninehertz.percept.files import Entry

Value = TypeVar("Value")
_IN_MEMORY_BYTES = 8_000_000
_OVERRIDE = "If the patient is right, upload the file on their page and confirm it there."


@dataclass(frozen=True)
class _Mapped:
    """What the map says of one patient."""

    code: str
    timezone: str | None
    dbs_start: date | None
    indication: Indication | None
    rows: Sequence[MapRow]


def apply_map(
    store: Store,
    caller: Caller,
    entries: Sequence[Entry],
    rows: Sequence[MapRow],
    timezone: str = "",
    progress: Progress = no_progress,
) -> Report:
    """Each patient's files are stored together or not at all, so this may be stopped and repeated.

    A fault in a patient's rows stops no other patient. `timezone` is for new patients whose rows
    give none.
    """
    by_name, report = {entry.name: entry for entry in entries}, Report()
    for row in rows:
        if row.file not in by_name:
            report.left_out.append(LeftOut(row.file, "missing", "The map names it."))
        elif not row.code:
            reason = f"{row.note} It needs a code to be imported.".strip()
            report.left_out.append(LeftOut(row.file, "undecided", reason))
    patients = _rows_by_patient(rows)
    for done, own_rows in enumerate(patients):
        progress("Storing patients", done, len(patients))
        own = [by_name[row.file] for row in own_rows if row.file in by_name]
        try:
            mapped = _mapped(own_rows)
        except InputError as error:
            report.left_out += [LeftOut(entry.name, "refused", str(error)) for entry in own]
            continue
        with ExitStack() as stack:
            uploads = _parse(store, own, stack, report.left_out)
            _store_or_list(store, caller, mapped, uploads, timezone, report)
    progress("Storing patients", len(patients), len(patients))
    return report


def check_map(rows: Sequence[MapRow]) -> None:
    for own in _rows_by_patient(rows):
        try:
            _mapped(own)
        except InputError as error:
            raise InputError(f"{error} Nothing was stored.") from None


def _rows_by_patient(rows: Sequence[MapRow]) -> list[list[MapRow]]:
    by_code = defaultdict(list)
    for row in rows:
        if row.code:
            by_code[row.code.casefold()].append(row)
    return list(by_code.values())


def _mapped(rows: Sequence[MapRow]) -> _Mapped:
    code = rows[0].code
    try:
        zone = _agreed("time zones", {zone_name(row.timezone) for row in rows if row.timezone})
        start = _agreed("DBS starts", {row.dbs_start for row in rows if row.dbs_start})
        indication = _agreed("indications", {row.indication for row in rows if row.indication})
        for warning in far_future("The DBS start", start):
            raise InputError(warning)
        PatientChanges.model_validate({"code": code, "dbs_start": start})
    except ValidationError as error:
        problem = error.errors()[0]
        fault = f"{problem['loc'][0]}: {problem['msg'].removeprefix('Value error, ')}"
        raise InputError(f"Patient {code[:64]!r}, {fault}.") from None
    except InputError as error:
        raise InputError(f"Patient {code[:64]!r}: {error}") from None
    return _Mapped(code, zone, start, indication, rows)


def _agreed(what: str, values: set[Value]) -> Value | None:
    if len(values) > 1:
        listed = " and ".join(sorted(map(str, values)))
        raise InputError(f"Its rows give different {what}: {listed}.")
    return next(iter(values), None)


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


def _store_or_list(
    store: Store,
    caller: Caller,
    mapped: _Mapped,
    uploads: Mapping[str, Upload],
    fallback_zone: str,
    report: Report,
) -> None:
    """If somebody makes or erases the patient meanwhile, the second try finds that out."""
    for last_try in (False, True):
        left_out: list[LeftOut] = []
        try:
            imported = _store(store, caller, mapped, uploads, fallback_zone, left_out)
        except (ConflictError, NotFoundError):
            continue
        except StorageError:  # An erasure may have removed the folder that was being written to.
            if last_try:
                raise
        else:
            report.patients += [imported] if imported else []
            report.left_out += left_out
            return
    reason = f"Somebody else made or erased {mapped.code} just now."
    report.left_out += [LeftOut(name, "refused", reason) for name in uploads]


def _store(
    store: Store,
    caller: Caller,
    mapped: _Mapped,
    parsed: Mapping[str, Upload],
    fallback_zone: str,
    left_out: list[LeftOut],
) -> Imported | None:
    """None if nothing is left of the patient's files, as they were unreadable or erased."""
    # In this order, a patient who is being erased is either found or marked.
    patient, erased = patient_by_code(store, mapped.code), Erased(store)
    gone, uploads = not patient and erased.has_code(mapped.code), {}
    for name, upload in parsed.items():
        if gone or any(erased.has_export(each.visit) for each in upload.exports):
            left_out.append(LeftOut(name, "erased", ERASED))
        else:
            uploads[name] = upload
    if not uploads:
        return None
    imported = Imported(mapped.code)
    visits = [each.visit for upload in uploads.values() for each in upload.exports]
    said_ocd = [uploads[r.file] for r in mapped.rows if r.indication == "ocd" and r.file in uploads]
    # The import never proposes that, so a person has written it.
    confirms_ocd = any(contradicts_ocd([each.visit]) for one in said_ocd for each in one.exports)
    if patient:
        imported.notices += _follow_details(store, patient, mapped, confirms_ocd)
    else:
        zone = mapped.timezone or fallback_zone
        if obstacle := _obstacle_to_creating(store, mapped.code, zone, visits):
            if patient_by_code(store, mapped.code):
                raise ConflictError("The stimulator is on record because another import was first.")
            left_out += [LeftOut(name, "refused", obstacle) for name in uploads]
            return imported
        indication = mapped.indication or suggested_indication(visits, "ocd") or "ocd"
        details = {"code": mapped.code, "timezone": zone, "dbs_start": mapped.dbs_start}
        new_patient = NewPatient.model_validate(details | {"indication": indication})
        patient = create_patient(store, new_patient, indication_confirmed=confirms_ocd)
        imported.created = True
        imported.notices.append(f"Indication: {INDICATION_NAMES[indication]}. Time zone: {zone}.")
        imported.notices.append(
            f"DBS start: {mapped.dbs_start}."
            if mapped.dbs_start
            else "No DBS start is on record, so there is no baseline."
        )
    imported.patient_id = patient.id
    if any(visit.identity.simulated for visit in visits):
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


def _obstacle_to_creating(
    store: Store, code: str, zone: str, visits: Sequence[Visit]
) -> str | None:
    # The guard would refuse such files too, but only once an empty patient had been made.
    if {visit.identity.serial for visit in visits} <= serials_in_use(store):
        return "Its stimulator is on record for another patient, so no new patient was made."
    for own in (each for visit in visits for each in visit.identity.patient_ids):
        if code.isdigit() and own != code == own.lstrip("0"):
            return (
                f"Its patient ID is {own}, so a spreadsheet seems to have cut the code to {code}. "
                "Format the column as text, and type the code again."
            )
    return None if zone else "A new patient needs a time zone."


def _follow_details(
    store: Store, patient: PatientRow, mapped: _Mapped, confirms_ocd: bool
) -> list[str]:
    """Only what is missing or unconfirmed is taken: an old map must not undo a correction."""
    notices = ["This patient is archived."] if patient.archived_at else []
    changes: dict[str, object] = {}
    if mapped.dbs_start and not patient.dbs_start:
        changes["dbs_start"] = mapped.dbs_start
        notices.append(f"DBS start: {mapped.dbs_start}.")
    # Any other "ocd" may be only the default.
    chosen = confirms_ocd or mapped.indication not in ("ocd", patient.indication)
    if mapped.indication and chosen and not patient.indication_confirmed:
        changes |= {"indication": mapped.indication, "indication_confirmed": confirms_ocd}
        notices.append(f"Indication: {INDICATION_NAMES[mapped.indication]}.")
    if changes:
        with store.write() as db:
            note_import(db, find_patient(db, patient.id, lock=True))
        update_patient(store, patient.id, PatientChanges.model_validate(changes))
    for what, stored, given in (
        ("time zone", patient.timezone, mapped.timezone),
        ("DBS start", patient.dbs_start, mapped.dbs_start),
        ("indication", changes.get("indication", patient.indication), mapped.indication),
    ):
        if stored and given and stored != given:
            notices.append(
                f"The {what} on record, {stored}, was kept in place of {given}. It can be changed "
                "in the patient's details."
            )
    return notices
