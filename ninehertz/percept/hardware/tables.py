"""Impedances and events as DataFrames."""

from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from ninehertz.arguments import as_list
from ninehertz.percept.hardware.contacts import pair_name
from ninehertz.percept.hardware.log import Event, merge_log
from ninehertz.percept.hardware.stimulators import device_visits
from ninehertz.percept.records import HEMISPHERES, Export

_TIME = "datetime64[ns, UTC]"
_IMPEDANCE_COLUMNS = {
    "time": _TIME,
    "stimulator": "int64",
    "test": "int64",
    **dict.fromkeys(("hemisphere", "contact", "against"), "object"),
    "ohm": "float64",
    **dict.fromkeys(("text", "fault", "verdict"), "object"),
}
_EVENT_COLUMNS = {
    "time": _TIME,
    "stimulator": "int64",
    **dict.fromkeys(("kind", "name"), "object"),
    "on": "boolean",
    **{f"{side}_{name}": "object" for side in HEMISPHERES for name in ("contacts", "spectrum")},
}


def impedance_table(exports: Iterable[Export]) -> pd.DataFrame:
    """Every impedance reading of one patient, oldest first.

    Parameters
    ----------
    exports
        From `read_exports`.

    Returns
    -------
    pandas.DataFrame
        A row for each reading. `time` is the visit's, in UTC. `stimulator` and the visit's `test`
        count from 1. `ohm` is between `contact` and `against`, which is another contact or "case".
        Past the meter's range it is NaN, and `text` has the device's words. `fault` is "short",
        "break" or missing. `verdict` is the programmer's own, for the whole visit.

    Examples
    --------
    >>> impedances = ninehertz.impedance_table(exports)  # These visits ran no test.
    >>> impedances[impedances.against == "case"].groupby(["hemisphere", "contact"]).ohm.max().size
    0
    """
    rows = [
        {"time": visit.time, "stimulator": visit.stimulator, "verdict": visit.impedance_status}
        | asdict(impedance)
        for visit in device_visits(as_list(exports, Export, "exports", "read_exports"))
        for impedance in visit.impedances
    ]
    return pd.DataFrame(rows, columns=list(_IMPEDANCE_COLUMNS)).astype(_IMPEDANCE_COLUMNS)


def event_table(exports: Iterable[Export]) -> pd.DataFrame:
    """One patient's button presses and log entries, oldest first, each once.

    Parameters
    ----------
    exports
        From `read_exports`.

    Returns
    -------
    pandas.DataFrame
        A row for each event, with its `time` in UTC, `stimulator`, `name` and `kind`:
        "button_press", "therapy", "mri_mode", "adaptive", "group", "session", "impedance_test" or
        "other". `on` is the new position of a switch. At a press, `left_spectrum` and
        `right_spectrum` may hold a Series of peak µV by frequency in Hz, which was recorded on
        `left_contacts` or `right_contacts`.

    Examples
    --------
    >>> events = ninehertz.event_table(exports)  # This patient pressed no button.
    >>> events[events.kind == "button_press"].name.value_counts().to_dict()
    {}
    """
    events = merge_log(as_list(exports, Export, "exports", "read_exports"))
    rows = [vars(event) | _spectra(event) for event in events]
    return pd.DataFrame(rows, columns=list(_EVENT_COLUMNS)).astype(_EVENT_COLUMNS)


def _spectra(event: Event) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for each in event.snapshots:
        index = pd.Index(each.spectrum.frequency_hz, name="frequency_hz")
        found[f"{each.hemisphere}_contacts"] = pair_name(each.contacts) or None
        found[f"{each.hemisphere}_spectrum"] = pd.Series(np.array(each.spectrum.uv, float), index)
    return found
