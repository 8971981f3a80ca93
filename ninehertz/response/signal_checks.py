"""Checks of a day's signal, for the rules. Each gives its reason, or None if all is well."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date

from ninehertz.circadian.day import MIN_DAY_ROWS
from ninehertz.circadian.monitor import WHOLE_DAY_HOURS
from ninehertz.patient import Patient
from ninehertz.percept.records import OTHER_SIDE, STUDY_FREQUENCY_HZ, Hemisphere, off_band
from ninehertz.response.change import CHANGE_DAYS
from ninehertz.response.evidence import FRESH_DAYS, MIN_RECENT_DAYS, RECENT_DAYS, Evidence
from ninehertz.response.suspicion import MAX_STEPS_A_DAY, NOISE_DAYS, Suspicion, before_dbs

MAX_ARTEFACT_SHARE = 0.1
# The study's baselines lie between 0.23 and 0.71. Spikes in a tenth of the samples give 0.01.
MIN_BASELINE_R2 = 0.1
CHECK_LEAD = "Check the impedances and the sensing channel."
NOT_OCD = (
    "The biomarker of response is known only for OCD, so this patient has no responder status. "
    "The rhythm, the metrics and the device's records apply as usual."
)
_SWITCHING = "Switching alone changes predictability."


@dataclass(frozen=True)
class Signal:
    """A day before it is read. `start` is when stimulation began, or the latest it can have."""

    evidence: Evidence
    patient: Patient
    side: Hemisphere = "left"
    start: date | None = None

    @property
    def days_stimulated(self) -> int | None:
        return (self.evidence.day.values.date - self.start).days if self.start else None


def other_indication(signal: Signal) -> str | None:
    return None if signal.patient.indication == "ocd" else NOT_OCD


def misdated(signal: Signal) -> str | None:
    if not signal.evidence.day.misdated:
        return None
    return "This day's export was dated by a wrong clock. Withdraw it."


def faulty_samples(signal: Signal) -> str | None:
    return signal.evidence.day.fault


def ganged(signal: Signal) -> str | None:
    if "ganged" not in signal.evidence.day.modes:
        return None
    return (
        f"The {signal.side} side was ganged, and logged the {OTHER_SIDE[signal.side]} lead's "
        "signal in place of its own."
    )


def wrong_frequency(signal: Signal) -> str | None:
    day = signal.evidence.day
    if not off_band(day.setup.frequency_hz):
        return None
    return (
        f"The sensing frequency is {day.setup.frequency_hz:g} Hz, and the biomarker is known "
        f"only near {STUDY_FREQUENCY_HZ} Hz. Set the active group to sense there."
    )


def noise(signal: Signal) -> str | None:
    if not signal.evidence.screening.noise:
        return None
    return (
        f"The signal of the last {NOISE_DAYS} days cannot be told from noise, as from a dead "
        f"channel or a broken lead. {CHECK_LEAD}"
    )


def much_artefact(signal: Signal) -> str | None:
    share = signal.evidence.dropped_share
    if share <= MAX_ARTEFACT_SHARE:
        return None
    return (
        f"{share:.0%} of recent samples were dropped as artefact (the limit is "
        f"{MAX_ARTEFACT_SHARE:.0%}), and what is left can mimic a response. {CHECK_LEAD}"
    )


def too_little_data(signal: Signal) -> str | None:
    if signal.evidence.recent is None:
        return (
            f"Too few days: {MIN_RECENT_DAYS} of the last {RECENT_DAYS} need a usable, varying "
            f"signal in {WHOLE_DAY_HOURS} of their hours, with one sensing set-up. "
            "Upload again after a few more days of recording."
        )
    if signal.evidence.day.values.n_samples < MIN_DAY_ROWS:
        return f"The day has fewer than {MIN_DAY_ROWS} samples."
    return None


def not_started(signal: Signal) -> str | None:
    if not before_dbs(signal.evidence.day):
        return None
    start = signal.patient.dbs_start
    return f"The data end before DBS starts ({start}); they form the pre-DBS baseline."


def first_two_weeks(signal: Signal) -> str | None:
    if signal.days_stimulated is None or not 0 <= signal.days_stimulated < CHANGE_DAYS:
        return None
    started = "started" if signal.patient.dbs_start else "may have started"
    return f"DBS {started} less than {CHANGE_DAYS} days ago, too early for a likely status."


def right_side(signal: Signal) -> str | None:
    if signal.side == "left":
        return None
    return (
        "The right side alone gives no likely status and no engagement: there, the signal of "
        "non-responders changes too, and the model was fitted on the left."
    )


def noisy_day(signal: Signal) -> str | None:
    if not signal.evidence.screening.noisy_day:
        return None
    return "This day's signal cannot be told from noise, so the estimate rests on earlier days."


def no_fresh_day(signal: Signal) -> str | None:
    if signal.evidence.recent is None or signal.evidence.recent.fresh:
        return None
    return f"None of the last {FRESH_DAYS} days was recorded whole, so this rests on earlier days."


def suspected(suspicion: Suspicion, reason: str) -> Callable[[Signal], str | None]:
    def check(signal: Signal) -> str | None:
        if suspicion in signal.evidence.screening.suspicions:
            return reason
        if suspicion in signal.evidence.suspicions:
            return f"{reason} That has ended, but too few clean days have followed."
        return None

    return check


cycling = suspected("cycling", f"Cycling was on. {_SWITCHING}")
adaptive = suspected("adaptive", f"Adaptive stimulation was on. {_SWITCHING}")
stepping = suspected(
    "stepping",
    f"The amplitude stepped more than {MAX_STEPS_A_DAY} times on most recent days, as with "
    f"cycling or adaptive stimulation. {_SWITCHING}",
)
periodic = suspected(
    "periodic", f"The signal had an exact, fast rhythm, as it does with cycling. {_SWITCHING}"
)
high_pass = suspected("high_pass", "A 10 Hz high-pass filter was on, and cut into the 9 Hz band.")
artefact_flag = suspected("artefact_flag", "The device flagged artefact on the sensing channel.")
impedance = suspected("impedance", "The device found an impedance fault on this lead.")


def unpredictable_baseline(signal: Signal) -> str | None:
    baseline = signal.evidence.ar1.baseline
    if baseline is None or baseline >= MIN_BASELINE_R2:
        return None
    return (
        f"The pre-DBS baseline is far less predictable than any in the study (AR(1) R² "
        f"{baseline:.2f}), as when spikes of artefact are in it. No change can be read from it."
    )


def lower_at_night(signal: Signal) -> str | None:
    if not signal.evidence.lower_at_night:
        return None
    return (
        "Stimulation is lower or off on most nights. That is usual in OCD, but it adds a daily "
        "swing to the signal, which can hide a response."
    )
