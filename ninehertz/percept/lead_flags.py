"""What the device found wrong with a lead. A finding stands until that lead tests well."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime

from ninehertz.percept.records import Hemisphere, Visit
from ninehertz.percept.visits import visit_order


@dataclass(frozen=True)
class LeadFlag:
    """Artefact on one sensing `channel`, or else impedance `faults` on the whole lead.

    It was found at the visit of `since`. `until` is the next test of the same kind, if any.
    """

    since: datetime
    until: datetime | None = None
    channel: str | None = None
    faults: tuple[str, ...] = ()


def lead_flags(visits: Sequence[Visit], side: Hemisphere) -> list[LeadFlag]:
    """Oldest first."""
    flags: list[LeadFlag] = []
    set_up: dict[str, bool] = {}
    for visit in sorted(visits, key=visit_order):
        # A group repeats its set-up test at every visit, so only a changed result is a new test.
        stored = _set_up_tests(visit, side)
        artefacts = {name: found for name, found in stored.items() if set_up.get(name) != found}
        set_up |= stored
        for name, found in visit.device.artefacts.get(side, {}).items():
            artefacts[name] = found or artefacts.get(name, False)

        faults = visit.device.lead_faults.get(side)
        tested = {*artefacts} if faults is None else {*artefacts, None}
        flags = [
            replace(flag, until=visit.time) if not flag.until and flag.channel in tested else flag
            for flag in flags
        ]
        flags += [LeadFlag(visit.time, channel=name) for name, found in artefacts.items() if found]
        if faults:
            flags.append(LeadFlag(visit.time, faults=faults))
    return flags


def _set_up_tests(visit: Visit, side: Hemisphere) -> dict[str, bool]:
    """Where groups disagree about a channel, the later and the active one have the say."""
    return {
        name: found
        for groups in (visit.initial_groups, visit.final_groups)
        for group in sorted(groups.values(), key=lambda group: group.active)
        for name, found in group.artefacts.get(side, {}).items()
    }
