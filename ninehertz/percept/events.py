"""A patient's button presses from all their exports, each press once."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime

from ninehertz.percept.records import NO_COUNTER, PatientEvent, Visit
from ninehertz.percept.visits import visit_order


def merge_events(visits: Iterable[Visit]) -> list[PatientEvent]:
    """In time order. A copy has the same name, and the same time or counter; the earliest wins."""
    devices: dict[tuple[str, int], set[str | None]] = defaultdict(set)
    times: set[tuple[str, datetime]] = set()
    events = []
    for visit in sorted(visits, key=visit_order):
        serial = visit.identity.serial
        for event in visit.events:
            earlier = devices[event.name, event.counter] if event.counter != NO_COUNTER else set()
            counted = bool(earlier) and (serial is None or not earlier.isdisjoint({serial, None}))
            if not counted and (event.name, event.time) not in times:
                events.append(event)
            earlier.add(serial)
            times.add((event.name, event.time))
    return sorted(events, key=lambda event: event.time)
