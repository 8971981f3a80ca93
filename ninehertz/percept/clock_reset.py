"""An implant whose clock has been reset, and so dates its samples days or years wrong."""

import numpy as np

from ninehertz.arrays import Ints
from ninehertz.percept import fields
from ninehertz.percept.fields import PHASES, Node, child
from ninehertz.percept.records import NO_COUNTER

RESET_S = 86400


class ClockReset:
    """Moves times by the drift, but only where the file proves that they share the wrong clock.

    That takes a drift of over a day, and counters in the same block as the implant's present
    time, with the latest of them dated within a day of it.
    """

    def __init__(self, document: Node, drift_s: float | None, time_s: Ints, counter: Ints) -> None:
        self.drift_s, self._block = 0, None
        for phase in PHASES if drift_s and abs(drift_s) > RESET_S else ():
            device = child(document, "DeviceInformation", phase)
            now, stamp = (
                fields.moment(device.get("DeviceDateTime")),
                fields.counter(device, "DeviceDateTime"),
            )
            own_s = time_s[fields.block(counter) == fields.block(stamp)]
            if now and stamp != NO_COUNTER and len(own_s):
                behind_s = now.timestamp() - own_s.max()
                if abs(behind_s) < min(RESET_S, abs(behind_s - (drift_s or 0))):
                    self.drift_s, self._block = round(drift_s or 0), fields.block(stamp)
                    return

    def error_s(self, counter: Ints | int) -> Ints:
        """What to take from the time of whatever has this counter."""
        return np.where(fields.block(counter) == self._block, self.drift_s, 0)


def drift_text(drift_s: float) -> str:
    size = f"{abs(drift_s) / 60:,.0f} minutes"
    if abs(drift_s) > RESET_S:
        size = f"{abs(drift_s) / 86400:,.1f} days"
    return f"{size} {'ahead of' if drift_s > 0 else 'behind'} the tablet's"
