"""Is the signal the brain's? A day on which it may not be is left out of both readouts."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

import numpy as np

from ninehertz.circadian.day import StatusName
from ninehertz.circadian.monitor.days import MonitorDay
from ninehertz.patient import Patient
from ninehertz.percept.checks.flags import LeadFlag
from ninehertz.percept.records import STUDY_FREQUENCY_HZ, off_band
from ninehertz.percept.timeline.merging import setup_code
from ninehertz.response.evidence.calendar import Calendar

# Three days of noise give 0.00, and 0.13 once in 1,000. The study's patients stay above 0.17.
NOISE_AUTOCORRELATION = 0.15
NOISE_DAYS = 3
MAX_ARTEFACT_SHARE = 0.1
ARTEFACT_DAYS = 7
MAX_STEPS_A_DAY = 6
STEPPING_DAYS = 5
# The study's patients stay under 10.
MAX_LINE_HEIGHT = 12
CHECK_LEAD = "Check the impedances and the sensing channel."
_SWITCHING = "Switching alone changes predictability."
_STEADY = "Record a week of steady stimulation, without cycling or adaptive stimulation."
_RETEST = "Test the lead and its sensing channel again. A good test ends this."


class Finding(NamedTuple):
    """A status, why it is given in a few words and at more length, and what would settle it."""

    status: StatusName
    cause: str
    next_step: str | None
    detail: str = ""

    @property
    def reason(self) -> str:
        return f"{self.cause[0].upper()}{self.cause[1:]}. {self.detail}".strip()


NOISE = Finding(
    "cannot_say",
    f"the signal of the last {NOISE_DAYS} days cannot be told from noise",
    CHECK_LEAD,
    "A dead channel or a broken lead looks like this.",
)
GANGED = Finding(
    "cannot_say",
    "this side was ganged, and logged the other lead's signal",
    "Set this side to sense from its own lead.",
)
_MISDATED = Finding("cannot_say", "this day's export was dated by a wrong clock", "Withdraw it.")
_MODES = {
    "ganged": GANGED,
    "cycling": Finding("uncertain", "cycling was on", _STEADY, _SWITCHING),
    "adaptive": Finding("uncertain", "adaptive stimulation was on", _STEADY, _SWITCHING),
    "high_pass": Finding(
        "uncertain",
        "a 10 Hz high-pass filter was on",
        "Set the high-pass filter to 1 Hz, and record for a week.",
        "It cuts into the 9 Hz band.",
    ),
}
_STEPPING = Finding(
    "uncertain",
    f"the amplitude stepped more than {MAX_STEPS_A_DAY} times on most recent days",
    _STEADY,
    _SWITCHING,
)
_PERIODIC = Finding(
    "uncertain", "the signal had an exact, fast rhythm, as with cycling", _STEADY, _SWITCHING
)
_FLAGS = {
    "artefact": Finding("uncertain", "the device flagged artefact on the sensing channel", _RETEST),
    "heartbeat": Finding(
        "uncertain",
        "heartbeat artefact was found on the sensing channel, with stimulation on",
        "Stream from that channel again, with stimulation on. One without heartbeat ends this.",
    ),
    "impedance": Finding("uncertain", "the device found an impedance fault on this lead", _RETEST),
}


@dataclass(frozen=True)
class Screening:
    """A lone `noisy_day` limits no status, as responders have such days. It is only left out."""

    findings: tuple[Finding, ...]
    noisy_day: bool

    @property
    def clean(self) -> bool:
        return not (self.noisy_day or self.findings)


def screen(
    days: Sequence[MonitorDay], patient: Patient, flags: Sequence[LeadFlag]
) -> list[Screening]:
    """For days of one set-up."""
    calendar = Calendar(days)
    own = np.array([day.autocorrelation for day in days], float)
    noise = calendar.mean(own, NOISE_DAYS) < NOISE_AUTOCORRELATION
    stepping = calendar.mean([day.n_steps > MAX_STEPS_A_DAY for day in days], STEPPING_DAYS) > 0.5
    dropped = calendar.mean([day.values.n_dropped for day in days], ARTEFACT_DAYS)
    dropped /= calendar.mean([day.values.n_samples for day in days], ARTEFACT_DAYS)
    dates, standing = [day.values.date for day in days], [list[LeadFlag]() for _ in days]
    for flag in flags:
        until = patient.local_date(flag.until) if flag.until else date.max
        start, stop = (bisect_left(dates, end) for end in (patient.local_date(flag.since), until))
        for on_the_day in standing[start:stop]:
            on_the_day.append(flag)

    def findings(index: int, day: MonitorDay) -> Iterator[Finding]:
        if day.misdated:
            yield _MISDATED
        if day.fault:
            cause, _, advice = day.fault.partition(". ")
            yield Finding("cannot_say", cause[0].lower() + cause[1:], advice)
        # A mode that switches stimulation does nothing while there is none.
        idle = day.values.stim_ma == 0 and not day.n_steps and before_dbs(day)
        yield from (_MODES[m] for m in day.modes if not (idle and m in ("cycling", "adaptive")))
        if stepping[index]:
            yield _STEPPING
        if day.line_height > MAX_LINE_HEIGHT:
            yield _PERIODIC
        yield from flagged(day, standing[index])
        # These two limits come from the 9 Hz signal in OCD.
        if patient.indication == "ocd" and off_band(day.setup.frequency_hz):
            yield Finding(
                "cannot_say",
                f"the sensing frequency is {day.setup.frequency_hz:g} Hz",
                f"Set the active group to sense at {STUDY_FREQUENCY_HZ} Hz.",
                f"The biomarker is known only near {STUDY_FREQUENCY_HZ} Hz.",
            )
        if patient.indication == "ocd" and noise[index]:
            yield NOISE
        if dropped[index] > MAX_ARTEFACT_SHARE:
            yield Finding(
                "cannot_say",
                f"{dropped[index]:.0%} of the last week's samples were dropped as artefact",
                CHECK_LEAD,
                f"The limit is {MAX_ARTEFACT_SHARE:.0%}, as what is left can mimic a response.",
            )

    return [
        Screening(tuple(findings(index, day)), bool(own[index] < NOISE_AUTOCORRELATION))
        for index, day in enumerate(days)
    ]


def flagged(day: MonitorDay, flags: Sequence[LeadFlag]) -> list[Finding]:
    """What these flags say of this day's lead and sensing channel."""
    own = (
        _FLAGS[flag.kind]
        for flag in flags
        if flag.faults or day.setup.channel in (None, setup_code(flag.channel))
    )
    return list(dict.fromkeys(own))


def before_dbs(day: MonitorDay) -> bool:
    return day.values.day is not None and day.values.day < 0
