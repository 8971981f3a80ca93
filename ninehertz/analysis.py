"""One patient from exports to results. The command line and the service both come through here."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, fields, replace
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any, get_args

import pandas as pd
from threadpoolctl import threadpool_limits

from ninehertz._utils.display import Brief, Rows, counted
from ninehertz._utils.parallel import Progress, map_jobs, no_progress
from ninehertz.arguments import as_choice, as_date, as_instance, as_list
from ninehertz.circadian.day import Day, Method
from ninehertz.circadian.monitor.days import MONITOR_VERSION, MonitorSettings, monitor_days
from ninehertz.circadian.paper.baseline_rhythm import BaselineRhythm, baseline_rhythm
from ninehertz.circadian.paper.method import PAPER_VERSION, PaperResult, paper_method
from ninehertz.circadian.side import FigureName, Side
from ninehertz.circadian.state_means import StateMean
from ninehertz.circadian.time_of_day import time_of_day_table
from ninehertz.patient import DayState, Patient, aim_of
from ninehertz.percept.checks.warnings import check_one_person, export_warnings, overlap_warnings
from ninehertz.percept.clocks.dating import dated_visits
from ninehertz.percept.files.samples import read_sample_table
from ninehertz.percept.hardware.surveys import merge_tests
from ninehertz.percept.records import HEMISPHERES, Export, Hemisphere, off_band
from ninehertz.percept.timeline.merging import merge_timeline
from ninehertz.percept.visits import visit_order
from ninehertz.response.evidence.signal_rules import Finding
from ninehertz.response.model import ResponderModel, read_model, shipped_model
from ninehertz.response.status.answer import Status, sentence
from ninehertz.response.status.assessment import Assessment, assess
from ninehertz.response.status.engagement import Engagement

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_NO_VISITS = (
    "A table of samples does not show the device's alerts, the lead's target, or whether this "
    "patient helped make the model. The exports do."
)
_NOT_INTACT = Finding(
    "cannot_say",
    "a table of samples does not show whether the signal can be trusted",
    "For a status, analyse the exports.",
    "This one was changed, is from another source, or comes from exports that flag a lead, have a "
    "wrong clock, or point to two people or another condition. Its daily measures are given.",
)


@dataclass(frozen=True, eq=False, repr=False)
class Analysis(Brief):
    """One patient's results, as `analyze` returns them.

    Attributes
    ----------
    patient
        The facts that the analysis used.
    days
        For each side, a `Day` for every date with samples.
    status
        The latest status. It always comes from the monitor method.
    settings
        The method and settings that made `days`.
    warnings
        What was odd about the exports.
    state_means
        For each side, each metric's mean in each clinical state. Paper method only.
    monitor_days
        The days behind `status`. With the monitor method they are `days`.

    Examples
    --------
    >>> analysis.status.status, len(analysis.days["left"])
    ('likely_responder', 75)
    """

    patient: Patient
    days: dict[Hemisphere, list[Day]]
    status: Status
    settings: dict[str, Any]
    warnings: tuple[str, ...]
    state_means: dict[Hemisphere, list[StateMean]]
    _sides: dict[Hemisphere, Side]
    monitor_days: dict[Hemisphere, list[Day]] = field(default_factory=dict, kw_only=True)
    _assessment: Assessment = field(default=None, kw_only=True)  # type: ignore[assignment]

    def table(self, hemisphere: str = "left") -> pd.DataFrame:
        """One side's days as a table.

        Parameters
        ----------
        hemisphere
            "left" or "right", in any letter case.

        Returns
        -------
        pandas.DataFrame
            A row for each day with samples, and a column for each field of `Day`.

        Examples
        --------
        >>> analysis.table("Left")[["date", "day", "n_samples"]].head(1)
                date  day  n_samples
        0 2025-04-17  -14        144
        """
        return day_table(self._side(hemisphere).days)

    def sensed_near_9_hz(self, hemisphere: str = "left") -> bool:
        """Whether a side recorded the band that the study used.

        Parameters
        ----------
        hemisphere
            "left" or "right", in any letter case.

        Returns
        -------
        bool
            True if any day was sensed within 1 Hz of 8.79 Hz, or at an unknown frequency.

        Examples
        --------
        >>> analysis.sensed_near_9_hz("right")
        True
        """
        return not all(map(off_band, self._side(hemisphere).grid.frequency_hz))

    def z_scores(self, hemisphere: str = "left") -> pd.DataFrame:
        """The signal as the paper method cleans it, z-scored within each day.

        Parameters
        ----------
        hemisphere
            "left" or "right", in any letter case.

        Returns
        -------
        pandas.DataFrame
            A row for each date, and a column for each ten minutes from midnight.

        Examples
        --------
        >>> analysis.z_scores().shape
        (75, 144)
        """
        dates = pd.Index(self.table(hemisphere)["date"])
        return pd.DataFrame(self._side(hemisphere).grid.z, dates)

    def baseline_rhythm(self, hemisphere: str = "left") -> BaselineRhythm | None:
        """Fit one daily rhythm (a cosinor) to all the days before DBS.

        Parameters
        ----------
        hemisphere
            "left" or "right", in any letter case.

        Returns
        -------
        BaselineRhythm or None
            Its `r2`, `f`, `p`, `amplitude`, `acrophase_h` and `suggested_components`. None without
            such days.

        Examples
        --------
        >>> analysis.baseline_rhythm().suggested_components
        1
        """
        return baseline_rhythm(self._side(hemisphere).grid, self.patient)

    def time_of_day(self, hemisphere: str = "left") -> pd.DataFrame:
        """Predictability in each quarter of the day, before and after DBS. No status uses it.

        Parameters
        ----------
        hemisphere
            "left" or "right", in any letter case.

        Returns
        -------
        pandas.DataFrame
            A row for each `state` and six local `hours`. `r2` is the mean over `n_days` days of the
            squared correlation of each sample with the next. `change` is from before DBS, with
            Welch's `p`. The 95% intervals, `low` to `high` and `change_low` to `change_high`, use
            the effective number of days, and span the whole range with too few. `n_left_out`
            counts the days with under 30 pairs of samples in those hours, a flat, ganged or
            misdated signal, or another sensing set-up than most days before DBS.

        Examples
        --------
        >>> analysis.time_of_day().query("hours == '00-06'").state.tolist()[0]
        'pre_dbs'
        """
        return time_of_day_table(self._side(hemisphere))

    def plot(
        self, name: FigureName, hemisphere: str = "left", *, date: date | str | None = None
    ) -> "Figure":
        """Draw one of the study's figures.

        Parameters
        ----------
        name
            "heatmap", "acrophase", "trajectories", "violins", "spectrum", "trace", "time-of-day"
            or, with the paper method, "fits".
        hemisphere
            "left" or "right", in any letter case.
        date
            The first day that "fits" shows, or the latest visit that "spectrum" may use.

        Returns
        -------
        matplotlib.figure.Figure
            Its `savefig` writes 300 dpi, and keeps text as text in PDF and SVG.

        Examples
        --------
        >>> analysis.plot("heatmap", "left").savefig("heatmap.png")
        """
        from ninehertz.plots.figures import side_figure

        day = None if date is None else as_date(date, "date")
        name = as_choice(name, get_args(FigureName), "A figure")
        return side_figure(name, self._side(hemisphere), day)

    def timelapse(self, hemisphere: str = "left") -> bytes:
        """Animate the circular plot, day after day.

        Parameters
        ----------
        hemisphere
            "left" or "right", in any letter case.

        Returns
        -------
        bytes
            A GIF. It counts days, and shows no date.

        Examples
        --------
        >>> week = ninehertz.simulate_patient(baseline_days=3, treatment_days=3)
        >>> ninehertz.analyze(ninehertz.read_exports(week.exports), week.patient).timelapse()[:3]
        b'GIF'
        """
        from ninehertz.plots.timelapse import timelapse_gif

        return timelapse_gif(self._side(hemisphere))

    def plot_circular(
        self,
        hemisphere: str = "left",
        *,
        date: date | str | None = None,
        state: DayState | None = None,
    ) -> "Figure":
        """Draw a day's power around the clock, beside the mean before DBS.

        Parameters
        ----------
        hemisphere
            "left" or "right", in any letter case.
        date
            The day to draw. The default is the last full day.
        state
            Draw the mean day of this clinical state instead, such as "response" or "pre_dbs".

        Returns
        -------
        matplotlib.figure.Figure

        Examples
        --------
        >>> analysis.plot_circular("left", date="2025-06-28").savefig("day.png")
        """
        from ninehertz.plots.circular import circular_figure, circular_profiles

        side = self._side(hemisphere)
        day = None if date is None else as_date(date, "date")
        state = None if state is None else as_choice(state, get_args(DayState), "state")
        profile, baseline = circular_profiles(side.recording, self.patient, day, state)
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
    exports: Iterable[Export] | pd.DataFrame,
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
    """Compute one patient's daily metrics and responder status.

    Parameters
    ----------
    exports
        What `read_exports` returns, in any order. Or a DataFrame of ten-minute samples with the
        columns `time` (with its zone), `hemisphere` and `lfp` (power; NaN is a gap), and any others
        of `sample_table`. A table gets a status only if it is an unchanged `sample_table` with a
        `checksum`; any other gets the daily measures, and "cannot_say".
    patient
        The patient's time zone, DBS start and clinical states.
    method
        "monitor" scores each day from earlier days only. "paper" reproduces the study.
    window_days
        How many earlier days the monitor fits its models on.
    ar_order
        How many earlier samples the monitor's AR models see.
    allow_mixed_identity
        Accept exports whose patient IDs or birth dates disagree.
    n_jobs
        The number of processes for the paper method's two sides; None uses every core.
    progress
        Called with a stage's name, its steps done and its steps in all.
    model
        A clinic's own responder model, or its file. The default is the shipped model.

    Returns
    -------
    Analysis

    References
    ----------
    Provenza et al. 2024, Nature Medicine, https://doi.org/10.1038/s41591-024-03125-0

    Examples
    --------
    >>> ninehertz.analyze(exports[:1], patient, window_days=7).settings["window_days"]
    7
    """
    method = as_choice(method, get_args(Method), "method")
    as_instance(patient, Patient, "patient", "Patient")
    settings = MonitorSettings(window_days, ar_order)
    if not isinstance(model, ResponderModel):
        model = shipped_model() if model is None else read_model(model)
    model.check_feature()
    table = None
    if isinstance(exports, pd.DataFrame):
        table, exports = read_sample_table(exports), []
    exports = as_list(exports, Export, "exports", "read_exports")
    visits = sorted(dated_visits(export.visit for export in exports), key=visit_order)
    if not allow_mixed_identity:
        check_one_person(exports)
    if table.simulated if table else any(visit.identity.simulated for visit in visits):
        patient = replace(patient, simulated=True)
    timelines = table.timelines if table else {s: merge_timeline(exports, s) for s in HEMISPHERES}
    paper: dict[Hemisphere, PaperResult] = {}
    # On matrices this small, further threads only wait, and burn a core each while they do.
    with threadpool_limits(1, "blas"):
        monitor = {
            side: monitor_days(timeline, patient, settings, network=method == "monitor")
            for side, timeline in timelines.items()
        }
        if method == "paper":
            work = {side: (each, patient) for side, each in timelines.items() if len(each)}
            results = map_jobs(paper_method, list(work.values()), "Sides", n_jobs, progress)
            paper = dict(zip(work, results, strict=True))
    assessment = assess(monitor, visits, patient, model)
    judged, status = assessment.days, assessment.status(reading_due=False)
    if table:
        judged, status = _of_a_table(judged, status, intact=table.intact)
    days = dict(judged)
    record = monitor_record(settings, patient, status.model)
    if method == "paper":
        days |= {side: result.days for side, result in paper.items()}
        record = paper_record(paper, patient)
    pair_tests = merge_tests(exports)
    sides = {
        side: Side(
            patient,
            side,
            method,
            timelines[side],
            visits,
            days[side],
            fits=paper[side].fits if side in paper else None,
            pair_tests=pair_tests,
        )
        for side in HEMISPHERES
    }
    means = {side: result.state_means for side, result in paper.items()}
    warnings = export_warnings(visits, timezone=patient.timezone, aim=aim_of(patient))
    warnings += table.warnings if table else []
    warnings += [text for side in HEMISPHERES for text in overlap_warnings(timelines[side], side)]
    return Analysis(
        patient,
        days,
        status,
        record,
        tuple(warnings),
        means,
        sides,
        monitor_days=judged,
        _assessment=assessment,
    )


def _of_a_table(
    days: dict[Hemisphere, list[Day]], status: Status, *, intact: bool
) -> tuple[dict[Hemisphere, list[Day]], Status]:
    """An edit as small as dropping the censored rows can hide what would have withheld a status."""
    if intact:
        reasons, cautions = (*status.reasons, _NO_VISITS), (*status.cautions, _NO_VISITS)
        return days, replace(status, reasons=reasons, cautions=cautions)
    blank: dict[str, Any] = {"status": "cannot_say", "probability": None}
    days = {
        side: [replace(day, **blank, ar1_change=None, engagement="cannot_say") for day in own]
        for side, own in days.items()
    }
    return days, replace(
        status,
        **blank,
        interval=None,
        form=None,
        question=None,
        cautions=(),
        alerts=(),
        alert_details=(),
        sentence=sentence(_NOT_INTACT),
        next_step=_NOT_INTACT.next_step,
        reasons=(_NOT_INTACT.reason,),
        engagement=Engagement("cannot_say", _NOT_INTACT.reason),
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
