"""Whether the implant will have something to show at the next visit."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Literal

from ninehertz.percept.groups import active_group, group_label
from ninehertz.percept.records import (
    HEMISPHERES,
    STUDY_FREQUENCY_HZ,
    Hemisphere,
    Visit,
    off_band,
)
from ninehertz.percept.visits import latest_visit

Finding = Literal["recording", "not_recording", "wrong_frequency", "no_lead", "unknown"]
FAULTS: tuple[Finding, ...] = ("not_recording", "wrong_frequency")
# From Medtronic's sensing white paper (UC202012929cEN).
PC_LOG_DAYS, RC_LOG_DAYS = 60, 35
_PC_MODEL = "B35200"


@dataclass(frozen=True)
class SideCheck:
    """One side as the visit at `visit_time` left it."""

    finding: Finding
    frequency_hz: float | None
    visit_time: datetime
    message: str


@dataclass(frozen=True)
class SensingCheck:
    """`ok` is None where nothing is known to be wrong, but a side could not be checked."""

    ok: bool | None
    left: SideCheck
    right: SideCheck

    def faults(self) -> list[str]:
        return [side.message for side in (self.left, self.right) if side.finding in FAULTS]


def check_sensing(visits: Sequence[Visit]) -> SensingCheck:
    """Is the group that the latest visit left active recording both sides, near 8.79 Hz?"""
    left, right = (_check_side(latest_visit(visits, side), side) for side in HEMISPHERES)
    findings = {left.finding, right.finding}
    ok = False if findings & set(FAULTS) else findings == {"recording"} or None
    return SensingCheck(ok, left, right)


def read_deadline(visits: Sequence[Visit]) -> tuple[datetime, int]:
    """When unread samples begin to be overwritten, and the days that the log holds.

    A model that is not known to be a Percept PC is given the shorter log.
    """
    deadlines = []
    for side in HEMISPHERES:
        latest = latest_visit(visits, side)
        own = [visit for visit in visits if _same_device(visit, latest)]
        whole = [visit.time for visit in own if visit.fully_read]
        read = max(whole, default=min(visit.time for visit in own))
        log_days = PC_LOG_DAYS if _PC_MODEL in (latest.device.model or "") else RC_LOG_DAYS
        deadlines.append((read + timedelta(log_days), log_days))
    return min(deadlines)


def _same_device(first: Visit, second: Visit) -> bool:
    serials = {first.identity.serial, second.identity.serial} - {None}
    return len(serials) <= 1


def _check_side(visit: Visit, side: Hemisphere) -> SideCheck:
    name = active_group(visit.final_groups)
    sensing = visit.final_groups[name].sensing.get(side) if name else None
    frequency_hz = sensing.frequency_hz if sensing else None
    group = f"The active group ({group_label(name)})" if name else ""

    def found(finding: Finding, message: str) -> SideCheck:
        return SideCheck(finding, frequency_hz, visit.time, message)

    if visit.leads and side not in visit.leads and not sensing:
        return found(
            "no_lead",
            f"No export shows a {side} lead. If it has a stimulator of its own, read that too.",
        )
    if not name:
        return found(
            "unknown",
            "The export does not say which group was left active. "
            f"Check {side} sensing on the tablet.",
        )
    if not sensing:
        return found(
            "not_recording",
            f"{group} is not recording the {side} timeline. "
            f"Switch sensing on at {STUDY_FREQUENCY_HZ} Hz, then export again.",
        )
    if frequency_hz is None:
        return found(
            "unknown",
            f"{group} records the {side} side, but the export gives no frequency. "
            "Check it on the tablet.",
        )
    if off_band(frequency_hz):
        return found(
            "wrong_frequency",
            f"{group} is sensing the {side} side at {frequency_hz:g} Hz. "
            f"Set the frequency to {STUDY_FREQUENCY_HZ} Hz, then export again.",
        )
    return found("recording", f"{group} records the {side} side at {frequency_hz:g} Hz.")
