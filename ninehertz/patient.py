"""What the clinic knows about a patient, as opposed to what the implant recorded."""

from dataclasses import dataclass
from datetime import date, datetime
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import Literal, get_args
from zoneinfo import ZoneInfo, available_timezones

from ninehertz.errors import InputError
from ninehertz.tables import read_table

ClinicalState = Literal["response", "persistent", "disinhibited"]
DayState = Literal["pre_dbs", "response", "persistent", "disinhibited", "unlabelled"]
MAX_COSINOR_COMPONENTS = 6


@dataclass(frozen=True)
class StatePeriod:
    """A clinical state from `start` to `end`, both included."""

    state: ClinicalState
    start: date
    end: date

    def __post_init__(self) -> None:
        if self.state not in get_args(ClinicalState):
            raise InputError(f"A state is one of {', '.join(get_args(ClinicalState))}.")
        if self.end < self.start:
            raise InputError(f"The state that starts on {self.start} ends earlier, on {self.end}.")


@dataclass(frozen=True)
class Patient:
    """The facts that an analysis needs. `timezone` is the IANA zone that the patient lives in."""

    timezone: str
    dbs_start: date | None = None
    states: tuple[StatePeriod, ...] = ()
    cosinor_components: int = 1
    simulated: bool = False

    def __post_init__(self) -> None:
        if self.timezone not in _zone_names():
            raise InputError(
                f"Unknown time zone {self.timezone[:60]!r}. "
                "Give an IANA name such as America/Chicago."
            )
        if not 1 <= self.cosinor_components <= MAX_COSINOR_COMPONENTS:
            raise InputError(
                f"Cosinor components must be 1 to {MAX_COSINOR_COMPONENTS}, "
                f"not {self.cosinor_components}."
            )
        for first, second in pairwise(sorted(self.states, key=lambda period: period.start)):
            if second.start <= first.end:
                raise InputError(
                    f"The states that start on {first.start} and {second.start} overlap. "
                    "A day has one state, and end dates are included."
                )

    def day_number(self, day: date) -> int | None:
        """Days since DBS started, which is day 0."""
        return (day - self.dbs_start).days if self.dbs_start else None

    def local_date(self, time: datetime) -> date:
        return time.astimezone(ZoneInfo(self.timezone)).date()

    def state_on(self, day: date) -> DayState:
        if self.dbs_start and day < self.dbs_start:
            return "pre_dbs"
        return next((p.state for p in self.states if p.start <= day <= p.end), "unlabelled")


def read_states(source: str | Path | bytes) -> tuple[StatePeriod, ...]:
    """Read a CSV or xlsx table with the columns state, start and end."""
    table = read_table(source, ("state", "start", "end"), dates=("start", "end"))
    periods = []
    for row in table:
        state, start, end = row.choice("state", get_args(ClinicalState)), *row.dates("start", "end")
        if end < start:
            raise row.error("end", f"{end} is before the start, {start}")
        periods.append(StatePeriod(state, start, end))
    return tuple(periods)


@cache
def _zone_names() -> frozenset[str]:
    # "localtime" would follow whichever machine does the work.
    return frozenset(available_timezones() - {"localtime", "Factory"})
