"""The wrong-patient guard."""

from collections.abc import Collection, Sequence

import sqlalchemy as sa
from sqlalchemy.orm import Session

from app.core.database import lock_name
from app.core.errors import ConflictError
from app.patients.tables import PatientRow
from app.uploads.tables import ExportRow, VisitRow
from ninehertz.percept.identity import contradiction, has_id
from ninehertz.percept.records import Visit

_NOT_THE_CODE = (
    "The patient ID in this file is not this patient's code, and they have no earlier file to "
    "check it against."
)
_CHECK_THE_CODE = f"{_NOT_THE_CODE} Check that it is theirs."
_ALSO_ELSEWHERE = (
    "This same anonymised file is on record for another patient. Check which is right."
)
# The warnings with which a file is stored though it may be somebody else's.
OPEN_DOUBTS = (_CHECK_THE_CODE, _ALSO_ELSEWHERE)


class WrongPatientError(ConflictError):
    """An upload that looks like another patient's. Its message quotes nothing from the file."""

    def __init__(self, doubts: Sequence[str], visits: Sequence[Visit]) -> None:
        super().__init__(
            f"{' '.join(doubts)} Nothing was stored. Check that the patient is the right one; "
            "if so, confirm the upload (confirm=true)."
        )
        self.doubts, self.visits = doubts, visits

    @property
    def for_want_of_a_file(self) -> bool:
        """Whether the doubt ends once another of the patient's files is on record."""
        return list(self.doubts) == [_NOT_THE_CODE]


def check_patient(
    db: Session,
    patient: PatientRow,
    new: Sequence[Visit],
    earlier: Sequence[Visit],
    *,
    confirm: bool,
    ask_first: bool = False,
    accepted: Collection[str] = (),
) -> list[str]:
    """Refuse visits that look like another patient's or, if confirmed, return the warnings.

    Many clinics' codes are not the tablet's IDs. So a first file with another ID is refused only
    with `ask_first`, where a person is there to answer. A doubt whose warning is among the
    `accepted` ones has been confirmed before.
    """
    serials = sorted({visit.identity.serial for visit in new if visit.identity.serial})
    for serial in serials:
        # Or one file, sent to two patients at once, would be accepted by both.
        lock_name(db, f"stimulator {serial}")

    def elsewhere(condition: sa.ColumnElement[bool]) -> bool:
        others = (ExportRow.patient_id != patient.id, ExportRow.withdrawn_at.is_(None))
        query = sa.select(VisitRow.digest).join(ExportRow).where(condition, *others).limit(1)
        return db.scalar(query) is not None

    doubts = []
    if elsewhere(VisitRow.serial.in_(serials)):
        doubts.append("The stimulator in this file is on record for another patient.")
    for index, visit in enumerate(new):
        for others, which in ((earlier, "this patient's earlier files"), (new[:index], "the zip")):
            if field := contradiction(visit.identity, [other.identity for other in others]):
                doubts.append(f"The {field} in this file differs from that in {which}.")
    warnings = {
        doubt: f"{doubt} It was stored because the upload was confirmed." for doubt in doubts
    }
    unanswered = [doubt for doubt, warning in warnings.items() if warning not in accepted]
    own, known = _id_matches(new, patient.code), _id_matches(earlier, patient.code)
    if not known and not all(own):
        warnings[_NOT_THE_CODE] = _CHECK_THE_CODE
        if ask_first:
            unanswered.append(_NOT_THE_CODE)
    if unanswered and not confirm:
        if own and all(own) and known and not any(known):
            unanswered.append(
                "This file's ID is the patient's code, and theirs is not: the earlier files may "
                "be the wrong ones."
            )
        raise WrongPatientError(unanswered, new)
    if warnings:
        return list(warnings.values())
    anonymous = [visit for visit in new if not visit.identity.serial]
    if elsewhere(VisitRow.digest.in_([visit.digest for visit in anonymous])):
        return [_ALSO_ELSEWHERE]
    if any(not (visit.identity.patient_ids or visit.identity.birth_dates) for visit in anonymous):
        return [
            "The file is anonymised, so it could not be checked against this patient. It is taken "
            "to come from the same stimulator as their other files."
        ]
    return []


def _id_matches(visits: Sequence[Visit], code: str) -> list[bool]:
    """For each visit that has a patient ID, whether it is this code."""
    return [has_id(visit.identity, code) for visit in visits if visit.identity.patient_ids]
