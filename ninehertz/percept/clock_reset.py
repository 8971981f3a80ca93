"""An implant whose clock has been reset, and so dates its samples days or years wrong."""

from collections.abc import Sequence

import numpy as np

from ninehertz._utils.arrays import Ints
from ninehertz.percept import fields
from ninehertz.percept.device import clock_drifts_s
from ninehertz.percept.fields import Node, child
from ninehertz.percept.records import NO_COUNTER, Visit
from ninehertz.percept.visits import visit_order

RESET_S = 86400


class ClockReset:
    """Moves times by the drift, but only where the file proves that they share the wrong clock.

    That takes a drift of over a day, and counters in the same block as the implant's own time,
    with the latest of them dated within a day of it. Without counters, samples that end there
    are `misdated`: some or all are on the wrong clock, and nothing tells which.
    """

    def __init__(self, document: Node, time_s: Ints, counter: Ints) -> None:
        self.drift_s, self._block, self.misdated = 0, None, False
        for phase, drift_s in clock_drifts_s(document).items():
            device = child(document, "DeviceInformation", phase)
            now = fields.moment(device.get("DeviceDateTime"))
            if abs(drift_s) <= RESET_S or now is None:
                continue
            stamp, behind_s = fields.counter(device, "DeviceDateTime"), now.timestamp() - time_s
            # Dated just before the implant's "now", and nearer to it than to the tablet's.
            near = np.abs(behind_s) < np.minimum(RESET_S, np.abs(behind_s - drift_s))
            own = (fields.block(counter) == fields.block(stamp)) & (counter != NO_COUNTER)
            if own.any() and near[own][time_s[own].argmax()]:
                self.drift_s, self._block, self.misdated = (
                    round(drift_s),
                    fields.block(stamp),
                    False,
                )
                return
            uncounted = (counter == NO_COUNTER) | (stamp == NO_COUNTER)
            # Samples that run on up to the visit by the tablet's clock are right as they are.
            current = np.abs(behind_s - drift_s) < 3600
            self.misdated |= bool((near & uncounted).any() and not current.any())

    def error_s(self, counter: Ints | int) -> Ints:
        """What to take from the time of whatever has this counter."""
        return np.where(fields.block(counter) == self._block, self.drift_s, 0)


def drift_text(drift_s: float) -> str:
    size = f"{abs(drift_s) / 60:,.0f} minutes"
    if abs(drift_s) > RESET_S:
        size = f"{abs(drift_s) / 86400:,.1f} days"
    return f"{size} {'ahead of' if drift_s > 0 else 'behind'} the tablet's"


def last_sample_s(visit: Visit) -> float:
    return max((extent.last_s for extent in visit.extents.values()), default=-np.inf)


def misdated_visits(visits: Sequence[Visit]) -> list[Visit]:
    """Those on a reset clock, and those whose samples lie ahead of a later visit and hide it."""

    def hides(visit: Visit, later: Visit) -> bool:
        ends_s = max(later.time.timestamp(), last_sample_s(later)) + RESET_S
        return later.time > visit.time and last_sample_s(visit) > ends_s

    latest = max(visits, key=visit_order, default=None)
    return [visit for visit in visits if visit.misdated or (latest and hides(visit, latest))]
