"""The monitor method: each model is fitted on earlier days and scored on the day.

It needs no labels, and a day's values depend on nothing after that day's end.
"""

from collections.abc import Sequence
from dataclasses import astuple, dataclass, replace
from itertools import compress
from typing import Any

import numpy as np

from ninehertz._utils.arrays import as_rows, optional
from ninehertz.arguments import as_integer
from ninehertz.circadian.day import MIN_DAY_ROWS, Day
from ninehertz.circadian.measures.series import count
from ninehertz.circadian.monitor import fits, signal
from ninehertz.circadian.monitor.local_days import OUTLIER_WINDOW_DAYS, CleanDays, LocalDays
from ninehertz.circadian.setups import Setup
from ninehertz.errors import InputError
from ninehertz.patient import Patient
from ninehertz.percept.records import MODES, Mode
from ninehertz.percept.timeline.merging import Timeline

# Raise this when a change alters any number, so that stored days are computed again.
MONITOR_VERSION = 3
# Enough that numpy's cost per call is small, and few enough that the arrays stay in the cache.
DAYS_AT_ONCE = 128


@dataclass(frozen=True)
class MonitorSettings:
    """How many earlier days the models are fitted on, and how many lags they see."""

    window_days: int = 14
    ar_order: int = 6

    def __post_init__(self) -> None:
        vars(self).update({name: as_integer(value, name) for name, value in vars(self).items()})
        if not 1 <= self.window_days <= 90:
            raise InputError(f"The window must be 1 to 90 days, not {self.window_days}.")
        if not 1 <= self.ar_order <= 144:
            raise InputError(f"The AR order must be 1 to 144, not {self.ar_order}.")

    @property
    def context_days(self) -> int:
        """The earlier days that a day's models see: the window and its first lags."""
        return max(self.window_days + 1, signal.RHYTHM_DAYS)

    @property
    def reach_days(self) -> int:
        """How far back a day's values reach: to what those days' outliers are judged by."""
        return self.context_days + OUTLIER_WINDOW_DAYS


@dataclass(frozen=True)
class MonitorDay:
    """A Day, with what the responder model and the next computation need to know about it.

    `fault` says what is wrong with a day whose samples are there but cannot be believed.
    The fields after it are absent from days that earlier versions stored.
    `components` are those of the cosinor, once it has been fitted.
    """

    values: Day
    digest: str
    setup: Setup
    awaits_network: bool
    fault: str | None
    autocorrelation: float | None = None
    line_height: float = 0.0
    n_steps: int = 0
    lower_at_night: bool = False
    modes: tuple[Mode, ...] = ()
    misdated: bool = False
    persistence: float | None = None
    components: int | None = None

    def numbered(self, patient: Patient) -> "MonitorDay":
        """With its day number from this patient's DBS start."""
        number = patient.day_number(self.values.date)
        if number == self.values.day:
            return self
        return replace(self, values=replace(self.values, day=number))


def monitor_days(
    timeline: Timeline,
    patient: Patient,
    settings: MonitorSettings,
    *,
    network: bool = True,
    metrics: bool = True,
    previous: Sequence[MonitorDay] = (),
    anchor: MonitorDay | None = None,
) -> list[MonitorDay]:
    """Every day with samples. Days in `previous` are reused if nothing they rest on has changed.

    Without `network`, Numba is not loaded and new days are left with `awaits_network` set.
    Without `metrics` they also await the other three metrics, none of which a status needs.
    With an `anchor`, the timeline need only begin `reach_days` before it, and the days from the
    anchor on are given; none, if this timeline does not give the anchor as it was.
    """
    recording = LocalDays(timeline, patient.timezone)
    digests = day_digests(recording, settings)
    if anchor and anchor.digest not in digests:
        return []
    first = digests.index(anchor.digest) if anchor else 0
    known = {day.digest: day for day in previous}
    days = {i: known[digests[i]] for i in range(first, len(digests)) if digests[i] in known}
    components = patient.cosinor_components

    def lacks_metrics(day: MonitorDay) -> bool:
        if day.components is None:
            return (metrics or network) and day.awaits_network
        return day.components != components

    def is_whole(day: MonitorDay | None) -> bool:
        return day is not None and not lacks_metrics(day) and not (network and day.awaits_network)

    waiting = [index for index in range(first, len(digests)) if not is_whole(days.get(index))]
    for start in range(0, len(waiting), DAYS_AT_ONCE):
        block = waiting[start : start + DAYS_AT_ONCE]
        indices = recording.with_earlier(block, settings.context_days)
        table = recording.clean(indices)
        rows = dict(zip(block, np.searchsorted(indices, block).tolist(), strict=True))
        if new := {index: row for index, row in rows.items() if index not in days}:
            measured = _measure(table, list(new.values()), [digests[i] for i in new], patient)
            days |= zip(new, measured, strict=True)
        if unfitted := [index for index in block if lacks_metrics(days[index])]:
            found = as_rows(fits.linear_metrics(table, components, *astuple(settings)))
            days |= {i: _with_metrics(days[i], found[rows[i]], components) for i in unfitted}
        if network and (untrained := [index for index in block if days[index].awaits_network]):
            r2 = fits.network_r2(table, np.array([rows[i] for i in untrained]), *astuple(settings))
            for index, own in zip(untrained, optional(r2), strict=True):
                values = replace(days[index].values, nonlinear_ar_r2=own)
                days[index] = replace(days[index], values=values, awaits_network=False)

    open_index = len(recording) - 1 if recording.ends_mid_day() else None
    for index, day in days.items():
        # These two depend on more than the day's digest covers.
        days[index] = day = day.numbered(patient)
        if day.values.provisional != (index == open_index):
            days[index] = replace(day, values=replace(day.values, provisional=index == open_index))
    return [days[index] for index in sorted(days)]


def day_digests(recording: LocalDays, settings: MonitorSettings) -> list[str]:
    """Each stands for all that a day's values rest on, but for the cosinor's components."""
    return recording.digests(f"{MONITOR_VERSION} {astuple(settings)}", settings.reach_days)


def _measure(
    table: CleanDays, rows: Sequence[int], digests: Sequence[str], patient: Patient
) -> list[MonitorDay]:
    """What a status needs of each of these rows."""
    faults, doses = signal.faults(table), table.doses
    found = signal.measures(table, np.array(faults, bool))
    values = as_rows(
        {
            "n_samples": table.n_samples,
            "n_repaired": table.n_repaired,
            "n_dropped": table.n_dropped,
            "stim_ma": doses.median_ma,
            # An amplitude that the device moves is nobody's setting.
            "daytime_ma": np.where(table.in_mode("adaptive"), np.nan, doses.daytime_ma),
            "ar1_r2": fits.ar1_r2(table),
            "predictability": found.predictability,
        }
    )
    details = as_rows(
        {
            "autocorrelation": found.autocorrelation,
            "line_height": found.line_height,
            "persistence": found.persistence,
            "n_steps": doses.n_steps,
            "lower_at_night": doses.lower_at_night,
            "misdated": table.misdated,
        }
    )
    dates, notes = table.dates(), _notes(table)
    return [
        MonitorDay(
            Day(
                dates[row],
                patient.day_number(dates[row]),
                note=notes[row] or faults[row],
                **values[row],
            ),
            digest,
            Setup(*optional(table.setup[row])),
            awaits_network=notes[row] is None,
            fault=faults[row],
            modes=tuple(compress(MODES, table.modes[row].tolist())),
            **details[row],
        )
        for row, digest in zip(rows, digests, strict=True)
    ]


def _notes(table: CleanDays) -> list[str | None]:
    """Why each day gets none of the four metrics, if so."""
    few = count(table.power) < MIN_DAY_ROWS
    notes = {
        "Ganged: this is the other lead's signal.": table.in_mode("ganged"),
        f"Fewer than {MIN_DAY_ROWS} usable samples.": few,
        "The signal is flat.": ~few & (count(table.z) == 0),
    }
    applies = np.transpose(list(notes.values())).tolist()
    return [" ".join(compress(notes, own)) or None for own in applies]


def _with_metrics(day: MonitorDay, found: dict[str, Any], components: int) -> MonitorDay:
    """The network does not depend on the cosinor, so one that has been trained stands."""
    note = day.fault
    if not found.pop("fitted"):
        note = "Too few earlier samples with this sensing set-up to fit on."
    elif found["linear_ar_r2"] is None or found["sample_entropy"] is None:
        note = "Too few samples in unbroken runs."
    values = replace(day.values, **found, note=note)
    awaits = day.awaits_network and values.linear_ar_r2 is not None
    return replace(day, values=values, awaits_network=awaits, components=components)
