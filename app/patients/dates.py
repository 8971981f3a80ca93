"""Dates that can be stored, but are probably not what was meant."""

from datetime import date, timedelta

from app.core.database import now
from ninehertz.patient import StatePeriod

_FAR = timedelta(days=366)


def far_future(what: str, day: date | None) -> list[str]:
    if day is None or day - now().date() <= _FAR:
        return []
    return [f"{what}, {day}, is over a year from now. Check the year."]


def state_warnings(period: StatePeriod, dbs_start: date | None) -> list[str]:
    warnings = far_future("A state's start", period.start)
    warnings += [
        f"{warning} A state that goes on needs no end."
        for warning in far_future("A state's end", period.end)
    ]
    if dbs_start and period.start < dbs_start:
        warnings.append(
            f"The state from {period.start} begins before DBS started, on {dbs_start}. Days "
            "before that count as pre-DBS, whatever their state. Check both dates."
        )
    return warnings
