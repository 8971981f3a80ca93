"""The order of visits, and which of them speaks for each side."""

from collections.abc import Sequence
from datetime import datetime

from ninehertz.percept.records import HEMISPHERES, Hemisphere, Visit


def visit_order(visit: Visit) -> tuple[datetime, str]:
    """A sort key, oldest first. The digest settles ties, so upload order never matters."""
    return visit.time, visit.digest


def latest_visit(visits: Sequence[Visit], side: Hemisphere) -> Visit:
    """Each side may have a stimulator of its own, whose exports say nothing of the other.

    If no visit speaks for this side, it is the latest of all.
    """
    ordered = sorted(visits, key=visit_order)
    latest = None
    for visit in ordered:
        sides = [each for each in HEMISPHERES if each in visit.leads or visit.spans[each]]
        if side in sides or not sides or (latest and _same_stimulator(latest, visit)):
            latest = visit
    return latest or ordered[-1]


def current_visits(visits: Sequence[Visit]) -> list[Visit]:
    """The latest visit of each side: one, or two if each side has its own stimulator."""
    if not visits:
        return []
    left, right = (latest_visit(visits, side) for side in HEMISPHERES)
    return [left] if left is right else [left, right]


def _same_stimulator(first: Visit, second: Visit) -> bool:
    """Anonymised exports are of one stimulator, unless their leads are on different sides."""
    if first.identity.serial or second.identity.serial:
        return first.identity.serial == second.identity.serial
    return not (first.leads and second.leads and first.leads.keys().isdisjoint(second.leads))
