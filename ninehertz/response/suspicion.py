"""What, other than the brain, may have shaped a day's signal."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Literal

import numpy as np

from ninehertz.circadian.monitor import MonitorDay
from ninehertz.patient import Patient
from ninehertz.percept.lead_flags import LeadFlag
from ninehertz.percept.records import Mode
from ninehertz.percept.timeline import setup_code
from ninehertz.response.days import Calendar

Suspicion = Mode | Literal["stepping", "periodic", "artefact_flag", "impedance"]
# Three days of noise give 0.00, and 0.13 once in 1,000. The study's patients stay above 0.17.
NOISE_AUTOCORRELATION = 0.15
NOISE_DAYS = 3
MAX_STEPS_A_DAY = 6
STEPPING_DAYS = 5
# The study's patients stay under 10.
MAX_LINE_HEIGHT = 12
_NEED_STIMULATION = {"cycling", "adaptive"}


@dataclass(frozen=True)
class Screening:
    """`noise` is about the last three days together, and `noisy_day` about this one alone."""

    noise: bool
    noisy_day: bool
    suspicions: frozenset[Suspicion]

    @property
    def clean(self) -> bool:
        return not (self.noisy_day or self.suspicions)


def screen(
    days: Sequence[MonitorDay], patient: Patient, flags: Sequence[LeadFlag]
) -> list[Screening]:
    """For days of one set-up."""
    calendar = Calendar(days)
    own = np.array([day.autocorrelation for day in days], float)
    recent = calendar.mean(own, NOISE_DAYS)
    stepping = calendar.mean([day.n_steps > MAX_STEPS_A_DAY for day in days], STEPPING_DAYS) > 0.5
    screenings = []
    for index, day in enumerate(days):
        found: set[Suspicion] = {*day.modes, *flagged(day, day.values.date, patient, flags)}
        if day.values.stim_ma == 0 and not day.n_steps and before_dbs(day):
            found -= _NEED_STIMULATION
        if stepping[index]:
            found.add("stepping")
        if day.line_height > MAX_LINE_HEIGHT:
            found.add("periodic")
        screenings.append(
            Screening(
                noise=bool(recent[index] < NOISE_AUTOCORRELATION),
                noisy_day=bool(own[index] < NOISE_AUTOCORRELATION),
                suspicions=frozenset(found),
            )
        )
    return screenings


def before_dbs(day: MonitorDay) -> bool:
    return day.values.day is not None and day.values.day < 0


def flagged(
    day: MonitorDay, on: date, patient: Patient, flags: Sequence[LeadFlag]
) -> set[Suspicion]:
    """The device's findings that stand `on` a date for this day's lead and sensing channel."""
    return {
        "impedance" if flag.faults else "artefact_flag"
        for flag in flags
        if patient.local_date(flag.since) <= on
        and (flag.until is None or on < patient.local_date(flag.until))
        and (flag.faults or day.setup.channel in (None, setup_code(flag.channel)))
    }
