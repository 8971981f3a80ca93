"""The alert that the implant is due to be read, which follows the calendar and not the data.

The library leaves it out: a folder of old exports says nothing of when the implant was last read.
"""

from collections.abc import Sequence
from datetime import date, datetime, time
from zoneinfo import ZoneInfo

from app.results.schemas import Status
from ninehertz.patient import Patient
from ninehertz.percept.records import Visit
from ninehertz.percept.sensing import read_deadline
from ninehertz.response.alerts import AlertDetail, in_order, reading_alerts


def with_reading_alert(
    status: Status, visits: Sequence[Visit], patient: Patient, today: date
) -> tuple[Status, datetime | None]:
    """The status on the patient's `today`, and when the next such alert is due, if one is."""
    if not visits:
        return status, None
    alerts = reading_alerts(patient.local_date(read_deadline(visits)[0]))
    if begun := [day for day in alerts if day <= today]:
        status = _with_alerts(status, in_order([*status.alert_details, alerts[max(begun)]]))
    if to_come := [day for day in alerts if day > today]:
        return status, datetime.combine(min(to_come), time(), ZoneInfo(patient.timezone))
    return status, None


def without_reading_alert(status: Status) -> Status:
    return _with_alerts(status, [each for each in status.alert_details if each.kind != "read_soon"])


def _with_alerts(status: Status, alerts: list[AlertDetail]) -> Status:
    texts = [alert.text for alert in alerts]
    return status.model_copy(update={"alerts": texts, "alert_details": alerts})
