"""The wrong-patient guard."""

from collections.abc import Sequence

import sqlalchemy as sa
from sqlalchemy.orm import Session

from app.core.database import lock_name
from app.core.errors import WrongPatientError
from app.uploads.tables import ExportRow, VisitRow
from ninehertz.percept.identity import contradiction
from ninehertz.percept.records import Visit


def check_patient(
    db: Session, patient_id: str, new: Sequence[Visit], earlier: Sequence[Visit], *, confirm: bool
) -> list[str]:
    """Refuse visits that look like another patient's or, if confirmed, return the warnings."""
    serials = sorted({visit.identity.serial for visit in new if visit.identity.serial})
    for serial in serials:
        # Or one file, sent to two patients at once, would be accepted by both.
        lock_name(db, f"stimulator {serial}")

    def elsewhere(condition: sa.ColumnElement[bool]) -> bool:
        others = (ExportRow.patient_id != patient_id, ExportRow.withdrawn_at.is_(None))
        query = sa.select(VisitRow.digest).join(ExportRow).where(condition, *others).limit(1)
        return db.scalar(query) is not None

    doubts = []
    if elsewhere(VisitRow.serial.in_(serials)):
        doubts.append("The stimulator in this file is on record for another patient.")
    for index, visit in enumerate(new):
        for others, which in ((earlier, "this patient's earlier files"), (new[:index], "the zip")):
            if field := contradiction(visit.identity, [other.identity for other in others]):
                doubts.append(f"The {field} in this file differs from that in {which}.")
    doubts = list(dict.fromkeys(doubts))
    if doubts and not confirm:
        raise WrongPatientError(" ".join(doubts))
    if doubts:
        return [f"{doubt} It was stored because the upload was confirmed." for doubt in doubts]
    anonymous = [visit for visit in new if not visit.identity.serial]
    if elsewhere(VisitRow.digest.in_([visit.digest for visit in anonymous])):
        return ["This same anonymised file is on record for another patient. Check which is right."]
    if any(not (visit.identity.patient_ids or visit.identity.birth_dates) for visit in anonymous):
        return [
            "The file is anonymised, so it could not be checked against this patient. It is taken "
            "to come from the same stimulator as their other files."
        ]
    return []
