"""What may be said about a day. Each rule has a limit, and a check that gives its reason or None.

Whatever adds noise lowers predictability, and whatever adds a slow swing raises it. So a "likely"
status needs a signal that is the brain's, and readouts that agree.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, Literal, TypeVar

from ninehertz.response import reading_checks as reading
from ninehertz.response import signal_checks as signal
from ninehertz.response.reading_checks import Reading
from ninehertz.response.signal_checks import Signal

Subject = TypeVar("Subject", Signal, Reading)


@dataclass(frozen=True)
class Rule(Generic[Subject]):
    """`at_most` is None for a remark that limits nothing."""

    check: Callable[[Subject], str | None]
    at_most: Literal["cannot_say", "uncertain"] | None
    stops_engagement: bool = False


# Is there a signal to read, and is it the brain's?
SIGNAL_RULES: tuple[Rule[Signal], ...] = (
    Rule(signal.other_indication, "cannot_say", stops_engagement=True),
    Rule(signal.misdated, "cannot_say", stops_engagement=True),
    Rule(signal.faulty_samples, "cannot_say", stops_engagement=True),
    Rule(signal.ganged, "cannot_say", stops_engagement=True),
    Rule(signal.wrong_frequency, "cannot_say", stops_engagement=True),
    Rule(signal.noise, "cannot_say", stops_engagement=True),
    Rule(signal.much_artefact, "cannot_say", stops_engagement=True),
    Rule(signal.too_little_data, "cannot_say"),
    Rule(signal.not_started, "cannot_say"),
    Rule(signal.first_two_weeks, "uncertain"),
    Rule(signal.right_side, "uncertain", stops_engagement=True),
    Rule(signal.noisy_day, "uncertain"),
    Rule(signal.no_fresh_day, "uncertain"),
    Rule(signal.cycling, "uncertain", stops_engagement=True),
    Rule(signal.adaptive, "uncertain", stops_engagement=True),
    Rule(signal.stepping, "uncertain", stops_engagement=True),
    Rule(signal.periodic, "uncertain", stops_engagement=True),
    Rule(signal.high_pass, "uncertain", stops_engagement=True),
    Rule(signal.artefact_flag, "uncertain", stops_engagement=True),
    Rule(signal.impedance, "uncertain", stops_engagement=True),
    Rule(signal.unpredictable_baseline, "uncertain", stops_engagement=True),
    Rule(signal.lower_at_night, None),
)
# Do the readouts agree, and could anything but a response explain them?
READING_RULES: tuple[Rule[Reading], ...] = (
    Rule(reading.readouts_disagree, "uncertain"),
    Rule(reading.may_be_engaged, "uncertain"),
    Rule(reading.possible_relapse, "uncertain"),
    Rule(reading.odd_days, "uncertain"),
    Rule(reading.first_month, "uncertain"),
    Rule(reading.disinhibited, "uncertain"),
    Rule(reading.never_stimulated, "uncertain"),
    Rule(reading.spikes, "uncertain"),
    Rule(reading.spiky_baseline, "uncertain"),
    Rule(reading.sinking_baseline, "uncertain"),
)
