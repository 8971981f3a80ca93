"""One patient from exports to results. The command line and the service both come through here."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, fields, replace
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any, get_args

import pandas as pd

from ninehertz._utils.display import Brief, Rows, counted
from ninehertz._utils.parallel import Progress, map_jobs, no_progress
from ninehertz.arguments import as_choice, as_date, as_instance, as_list
from ninehertz.circadian.baseline_rhythm import BaselineRhythm, baseline_rhythm
from ninehertz.circadian.day import Day, Method
from ninehertz.circadian.local_days import LocalDays
from ninehertz.circadian.monitor import MONITOR_VERSION, MonitorDay, MonitorSettings, monitor_days
from ninehertz.circadian.paper import PAPER_VERSION, PaperResult, paper_method
from ninehertz.circadian.side import FigureName, Side
from ninehertz.circadian.states import StateMean
from ninehertz.errors import InputError
from ninehertz.patient import DayState, Patient
from ninehertz.percept.checks import export_warnings, overlap_warnings
from ninehertz.percept.identity import contradiction
from ninehertz.percept.records import HEMISPHERES, Export, Hemisphere, Visit
from ninehertz.percept.timeline import merge_timeline
from ninehertz.percept.visits import visit_order
from ninehertz.response.model import ResponderModel, read_model, shipped_model
from ninehertz.response.status import Status, patient_status
from ninehertz.response.verdict import Verdict, judge_days

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Analysis(Brief):
    """A patient's results. `settings` records the method that made the days.

    The status always comes from the monitor method, and `state_means` from the paper method.
    """

    patient: Patient
    days: dict[Hemisphere, list[Day]]
    status: Status
    settings: dict[str, Any]
    warnings: tuple[str, ...]
    state_means: dict[Hemisphere, list[StateMean]]
    _sides: dict[Hemisphere, Side]

    def table(self, hemisphere: str = "left") -> pd.DataFrame:
        """A row for each day with samples, and a column for each field of Day."""
        return day_table(self._side(hemisphere).days)

    def sensed_near_9_hz(self, hemisphere: str = "left") -> bool:
        """Whether any day was recorded near the study's frequency, or at an unknown one."""
        return not self._side(hemisphere).grid.off_band().all()

    def z_scores(self, hemisphere: str = "left") -> pd.DataFrame:
        """The paper method's conditioned signal: a row for each date, a column for each slot."""
        dates = pd.Index(self.table(hemisphere)["date"])
        return pd.DataFrame(self._side(hemisphere).grid.z, dates)

    def baseline_rhythm(self, hemisphere: str = "left") -> BaselineRhythm | None:
        """The pre-DBS cosinor's F-test and a suggested number of components, if there are days."""
        return baseline_rhythm(self._side(hemisphere).grid, self.patient)

    def plot(
        self, name: FigureName, hemisphere: str = "left", *, date: date | str | None = None
    ) -> "Figure":
        """`date` picks the first day of "fits", which needs the paper method, or a spectrum."""
        from ninehertz.plots.figures import side_figure

        day = None if date is None else as_date(date, "date")
        name = as_choice(name, get_args(FigureName), "A figure")
        return side_figure(name, self._side(hemisphere), day)

    def timelapse(self, hemisphere: str = "left") -> bytes:
        """The circular plot of every day, as a GIF."""
        from ninehertz.plots.timelapse import timelapse_gif

        return timelapse_gif(self._side(hemisphere))

    def plot_circular(
        self,
        hemisphere: str = "left",
        *,
        date: date | str | None = None,
        state: DayState | None = None,
    ) -> "Figure":
        """The circular plot of a date, of a state's mean, or else of the last full day."""
        from ninehertz.plots.circular import circular_figure, circular_profiles

        side = self._side(hemisphere)
        day = None if date is None else as_date(date, "date")
        state = None if state is None else as_choice(state, get_args(DayState), "state")
        recording = LocalDays(side.timeline, self.patient.timezone)
        profile, baseline = circular_profiles(recording, self.patient, day, state)
        return circular_figure(profile, baseline, side.hemisphere, self.patient)

    def _side(self, hemisphere: str) -> Side:
        return self._sides[as_choice(hemisphere, HEMISPHERES, "hemisphere")]

    def _brief(self) -> Rows:
        spans = [
            f"{len(days)} {side} ({days[0].date} to {days[-1].date})"
            for side, days in self.days.items()
            if days
        ]
        return {
            "days": f"{', '.join(spans) or 'none'}, by the {self.settings['method']} method",
            **self.status._brief(),
            "reasons": counted(self.status.reasons, "status.reasons"),
            "warnings": counted(self.warnings, "warnings"),
        }


def analyze(
    exports: Iterable[Export],
    patient: Patient,
    *,
    method: Method = "monitor",
    window_days: int = MonitorSettings.window_days,
    ar_order: int = MonitorSettings.ar_order,
    allow_mixed_identity: bool = False,
    n_jobs: int | None = 1,
    progress: Progress = no_progress,
    model: ResponderModel | str | Path | None = None,
) -> Analysis:
    """Daily metrics and the responder status from one patient's exports, in any order.

    Exports whose patient IDs or birth dates disagree are refused unless `allow_mixed_identity`.
    The paper method works on the two sides in `n_jobs` processes; None means every core.
    `model` is a responder model or its file. Without one, the shipped model gives the probability.
    """
    method = as_choice(method, get_args(Method), "method")
    as_instance(patient, Patient, "patient", "Patient")
    settings = MonitorSettings(window_days, ar_order)
    if not isinstance(model, ResponderModel):
        model = shipped_model() if model is None else read_model(model)
    model.check_feature()
    exports = as_list(exports, Export, "exports", "read_exports")
    visits = sorted((export.visit for export in exports), key=visit_order)
    if not allow_mixed_identity:
        _check_one_person(visits)
    if any(visit.identity.simulated for visit in visits):
        patient = replace(patient, simulated=True)
    timelines = {side: merge_timeline(exports, side) for side in HEMISPHERES}
    monitor = {
        side: monitor_days(timeline, patient, settings, network=method == "monitor")
        for side, timeline in timelines.items()
    }
    days, status = interpret(monitor, visits, patient, model)
    record = monitor_record(settings, patient, status.model)
    paper: dict[Hemisphere, PaperResult] = {}
    if method == "paper":
        work = {side: (timeline, patient) for side, timeline in timelines.items() if len(timeline)}
        results = map_jobs(paper_method, list(work.values()), "Sides", n_jobs, progress)
        paper = dict(zip(work, results, strict=True))
        days |= {side: result.days for side, result in paper.items()}
        record = paper_record(paper, patient)
    sides = {
        side: Side(
            patient,
            side,
            method,
            timelines[side],
            visits,
            days[side],
            fits=paper[side].fits if side in paper else None,
        )
        for side in HEMISPHERES
    }
    means = {side: result.state_means for side, result in paper.items()}
    warnings = export_warnings(visits)
    warnings += [text for side in HEMISPHERES for text in overlap_warnings(timelines[side], side)]
    return Analysis(patient, days, status, record, tuple(warnings), means, sides)


def interpret(
    monitor: Mapping[Hemisphere, Sequence[MonitorDay]],
    visits: Sequence[Visit],
    patient: Patient,
    model: ResponderModel,
    as_of: date | None = None,
) -> tuple[dict[Hemisphere, list[Day]], Status]:
    """Each day with its probability, and the status now or on `as_of`."""
    verdicts = {
        side: judge_days(days, patient, model, visits, side) for side, days in monitor.items()
    }
    days = {side: [scored_day(verdict) for verdict in each] for side, each in verdicts.items()}
    return days, patient_status(verdicts, visits, patient, model, as_of)


def scored_day(verdict: Verdict) -> Day:
    return replace(
        verdict.evidence.day.values,
        probability=verdict.probability,
        status=verdict.status,
        engagement=verdict.engagement.state,
        ar1_change=verdict.evidence.ar1.change,
    )


def monitor_record(settings: MonitorSettings, patient: Patient, model: str) -> dict[str, Any]:
    """What has to be known to make the same results again."""
    return {
        "method": "monitor",
        "version": MONITOR_VERSION,
        **asdict(settings),
        "cosinor_components": patient.cosinor_components,
        "model": model,
    }


def paper_record(results: Mapping[Hemisphere, PaperResult], patient: Patient) -> dict[str, Any]:
    return {
        "method": "paper",
        "version": PAPER_VERSION,
        "cosinor_components": patient.cosinor_components,
        "lags": {side: list(result.lags) for side, result in results.items() if result.days},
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
