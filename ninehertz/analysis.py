"""One patient from exports to results. The command line and the service both come through here."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, fields, replace
from datetime import date
from typing import TYPE_CHECKING, Any

import pandas as pd

from ninehertz.circadian.day import Day
from ninehertz.circadian.monitor import MONITOR_VERSION, MonitorDay, MonitorSettings, monitor_days
from ninehertz.circadian.recording import Recording
from ninehertz.errors import InputError
from ninehertz.patient import DayState, Patient
from ninehertz.percept.checks import export_warnings
from ninehertz.percept.identity import contradiction
from ninehertz.percept.records import HEMISPHERES, Export, Hemisphere, Visit
from ninehertz.percept.timeline import Timeline, merge_timeline
from ninehertz.response.model import ResponderModel, shipped_model
from ninehertz.response.status import Status, patient_status
from ninehertz.response.verdict import judge_days

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False)
class Analysis:
    """A patient's results. `settings` records the method that made them."""

    patient: Patient
    days: dict[Hemisphere, list[Day]]
    status: Status
    settings: dict[str, Any]
    warnings: tuple[str, ...]
    _timelines: dict[Hemisphere, Timeline]

    def table(self, hemisphere: Hemisphere = "left") -> pd.DataFrame:
        """A row for each day with samples, and a column for each field of Day."""
        return day_table(self.days[hemisphere])

    def plot_circular(
        self,
        hemisphere: Hemisphere = "left",
        *,
        date: date | None = None,
        state: DayState | None = None,
    ) -> "Figure":
        """The circular plot of a date, of a state's mean, or else of the last full day."""
        from ninehertz.plots.circular import circular_figure, circular_profiles

        recording = Recording(self._timelines[hemisphere], self.patient.timezone)
        profile, baseline = circular_profiles(recording, self.patient, date, state)
        return circular_figure(profile, baseline, hemisphere, self.patient)


def analyze(
    exports: Iterable[Export],
    patient: Patient,
    *,
    window_days: int = MonitorSettings.window_days,
    ar_order: int = MonitorSettings.ar_order,
    allow_mixed_identity: bool = False,
) -> Analysis:
    """Daily metrics and the responder status from one patient's exports, in any order.

    Exports whose patient IDs or birth dates disagree are refused unless `allow_mixed_identity`.
    """
    settings = MonitorSettings(window_days, ar_order)
    exports = list(exports)
    visits = sorted((export.visit for export in exports), key=lambda visit: visit.time)
    if not allow_mixed_identity:
        _check_one_person(visits)
    if any(visit.identity.simulated for visit in visits):
        patient = replace(patient, simulated=True)
    timelines = {side: merge_timeline(exports, side) for side in HEMISPHERES}
    monitor = {side: monitor_days(timelines[side], patient, settings) for side in HEMISPHERES}
    days, status = interpret(monitor, visits, patient, shipped_model())
    record = monitor_record(settings, patient, status.model)
    return Analysis(patient, days, status, record, tuple(export_warnings(visits)), timelines)


def interpret(
    monitor: Mapping[Hemisphere, Sequence[MonitorDay]],
    visits: Sequence[Visit],
    patient: Patient,
    model: ResponderModel,
    as_of: date | None = None,
) -> tuple[dict[Hemisphere, list[Day]], Status]:
    """Each day with its probability, and the status now or on `as_of`."""
    verdicts = {side: judge_days(days, patient, model) for side, days in monitor.items()}
    days = {
        side: [replace(v.evidence.day.values, probability=v.probability) for v in each]
        for side, each in verdicts.items()
    }
    return days, patient_status(verdicts, visits, patient, model, as_of)


def monitor_record(settings: MonitorSettings, patient: Patient, model: str) -> dict[str, Any]:
    """What has to be known to make the same results again."""
    return {
        "method": "monitor",
        "version": MONITOR_VERSION,
        **asdict(settings),
        "cosinor_components": patient.cosinor_components,
        "model": model,
    }


def day_table(days: Sequence[Day]) -> pd.DataFrame:
    table = pd.DataFrame([vars(day) for day in days], columns=[f.name for f in fields(Day)])
    floats = {f.name: "float64" for f in fields(Day) if f.type == float | None}
    return table.astype({"date": "datetime64[s]", "day": "Int64", **floats})


def day_csv(days: Sequence[Day]) -> str:
    """Missing values are empty cells."""
    table = day_table(days)
    table["provisional"] = table["provisional"].map({True: "true", False: "false"})
    return table.to_csv(index=False, lineterminator="\n")


def _check_one_person(visits: Sequence[Visit]) -> None:
    for index, visit in enumerate(visits):
        if field := contradiction(visit.identity, [other.identity for other in visits[:index]]):
            raise InputError(
                f"The {field} in the export of {visit.time:%Y-%m-%d} differs from the earlier "
                "exports', so these may be two patients. Leave out the one that does not belong, "
                "or allow mixed identity if the field was only mistyped."
            )
