"""The visit report's figure, which has to read in black and white."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta
from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter, date2num
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator, MaxNLocator

from app.clinical.charts import BaselineSpan, baseline_spans, is_awaited, opening_range
from app.clinical.schemas import ScoreOut
from app.clinical.wording import STATUS_NAMES, response_text
from app.results.days import StoredDay
from ninehertz.analysis import day_table
from ninehertz.circadian import StatusName, amplitude_by_day_ma
from ninehertz.clinical import OCD_SCALES, SCALES, Scales, families
from ninehertz.patient import Patient
from ninehertz.percept.checks import LeadFlag
from ninehertz.response.status import THRESHOLD

SIZE_IN = (10.0, 6.4)
_INK, _GREY = "#1b5a7a", "#666666"
_LANES: tuple[StatusName, ...] = (
    "cannot_say",
    "likely_non_responder",
    "uncertain",
    "likely_responder",
)


def course_figure(
    stored: Sequence[StoredDay],
    scores: Sequence[ScoreOut],
    patient: Patient,
    scales: Scales = SCALES,
    flags: Sequence[LeadFlag] = (),
) -> Figure:
    figure = Figure(figsize=SIZE_IN, layout="constrained")
    dbs_start, readouts = patient.dbs_start, [3, 4, 3] if patient.indication == "ocd" else []
    heights = [*readouts, 3, 3, 2]
    panels = figure.subplots(len(heights), sharex=True, height_ratios=heights)
    predictability, rated, amplitude = panels[-3:]
    days = [day.values for day in stored]
    days = [replace(day, status=None) if is_awaited(day) else day for day in days]
    table = day_table(days).assign(by_day_ma=[amplitude_by_day_ma(day) for day in days])
    # Not `ar1_change`, which comes before the rules: a dead lead would look engaged.
    table["change"] = [day.readout and day.readout.change for day in stored]
    table = (
        table.astype({"by_day_ma": float, "change": float}).set_index("date").asfreq("D")
    )  # So that lines break at gaps.
    shown = opening_range([day.date for day in days], (score.date for score in scores))
    assert shown
    margin = timedelta(1 + (shown[1] - shown[0]).days // 60)
    edges = shown[0] - margin, shown[1] + margin

    spans = baseline_spans(stored, days, patient, flags)
    draws = (_draw_statuses, _draw_change, _draw_probability) if readouts else ()
    titles = [
        *(draw(axes, table) for draw, axes in zip(draws, panels, strict=False)),
        _draw_predictability(predictability, table, spans),
        _draw_scores(rated, scores, scales, shown, edges),
        _draw_amplitude(amplitude, table),
    ]
    if dbs_start:
        titles[0] += " (dashed: DBS start)"
    for axes, title in zip(panels, titles, strict=True):
        axes.set_title(title, loc="left", fontsize=10.5, pad=3)
        axes.spines[["top", "right"]].set_visible(False)
        if dbs_start:
            axes.axvline(pd.Timestamp(dbs_start), color=_GREY, linestyle="--", linewidth=1)
    amplitude.set_xlim(*edges)
    locator = AutoDateLocator(minticks=3)
    amplitude.xaxis.set(major_locator=locator, major_formatter=ConciseDateFormatter(locator))
    # Found once, as laying the figure out asks for them over a hundred times.
    amplitude.xaxis.set_major_locator(FixedLocator(locator()))
    return figure


# Each of these draws a panel and returns its title.
def _draw_statuses(axes: Axes, table: pd.DataFrame) -> str:
    for lane, name in enumerate(_LANES):
        held = np.diff(table["status"] == name, prepend=False, append=False)
        runs = np.flatnonzero(held).reshape(-1, 2)
        bars = [(date2num(table.index[start]) - 0.5, stop - start) for start, stop in runs]
        colour = _GREY if name == "cannot_say" else _INK
        axes.broken_barh(bars, (lane - 0.35, 0.7), color=colour, linewidth=0.3)
    axes.set_yticks(range(len(_LANES)), [STATUS_NAMES[name] for name in _LANES], fontsize=8.5)
    axes.set(ylim=(-0.6, len(_LANES) - 0.4), axisbelow=True)
    axes.grid(axis="y", color="#e4e4e4")
    return "Each day's status"


def _draw_change(axes: Axes, table: pd.DataFrame) -> str:
    change = table["change"]
    if change.isna().all():
        axes.set_yticks([])
        return "Engagement: no day can be judged"
    low, high = min(change.min(), -0.4) - 0.06, max(change.max(), 0.1) + 0.06
    axes.plot(change, ".-", color=_INK, markersize=2)
    axes.axhspan(low, THRESHOLD, color="#e6ebef", linewidth=0)
    axes.axhline(0, color=_GREY, linewidth=1)
    axes.axhline(THRESHOLD, color=_GREY, linestyle=":", linewidth=1)
    ticks = {0: "Baseline", THRESHOLD: f"Threshold, {THRESHOLD}", -0.4: "-0.4"}
    axes.set_yticks(list(ticks), [text.replace("-", "−") for text in ticks.values()], fontsize=8.5)
    axes.set_ylim(low, high)
    return "Change in the signal from its pre-DBS baseline (shaded: engaged)"


def _draw_probability(axes: Axes, table: pd.DataFrame) -> str:
    axes.plot(100 * table["probability"], ".-", color=_INK, markersize=2)
    axes.axhline(50, color=_GREY, linestyle=":", linewidth=1)
    axes.set(ylim=(-5, 105), yticks=[0, 50, 100])
    return "Probability of response, %"


def _draw_predictability(axes: Axes, table: pd.DataFrame, spans: Sequence[BaselineSpan]) -> str:
    axes.plot(table["predictability"], ".", color=_INK, markersize=4)
    own = [span for span in spans if "predictability" in span.means]
    for span in own:
        dates = pd.to_datetime([span.start, span.end])
        axes.plot(dates, [span.means["predictability"]] * 2, color=_GREY, linewidth=1)
    return "Daily predictability" + (" (line: pre-DBS baseline)" if own else "")


def _draw_scores(
    axes: Axes,
    scores: Sequence[ScoreOut],
    scales: Scales,
    shown: tuple[date, date],
    edges: tuple[date, date],
) -> str:
    """A score outside the dates `shown` goes to the nearer of the `edges`, as an arrowhead."""
    # A mood rating under the dotted line would look like a response of the OCD.
    rated = Counter(score.scale for score in scores)
    keys = [key for key in OCD_SCALES if key in rated] or [key for key, _ in rated.most_common(2)]
    notes: list[str] = []
    for key, marker, colour in zip(keys, cycle("os^vDP"), cycle((_INK, _GREY))):
        scale, own = scales[key], [score for score in scores if score.scale == key]
        near = [score for score in own if shown[0] <= score.date <= shown[1]]
        dates, totals = pd.to_datetime([s.date for s in near]), [s.total for s in near]
        axes.plot(dates, totals, f"{marker}-", color=colour, markersize=4, label=_plain(scale.name))
        start = next((score for score in own if score.baseline), None)
        if start and scale.rates_ocd and scale.response_percent:
            line = start.total * (1 - scale.response_percent / 100)
            axes.axhline(line, color=colour, linestyle=":", linewidth=1)
            notes.insert(0, f"dotted: {response_text()} below baseline")
        for score in own:
            if not shown[0] <= score.date <= shown[1]:
                edge, arrow = (edges[0], "<") if score.date < shown[0] else (edges[1], ">")
                axes.plot(pd.Timestamp(edge), score.total, arrow, color=colour, clip_on=False)
                notes.append("arrows: outside these dates")
    drawn = [scales[key] for key in keys or OCD_SCALES]
    low, high = min(s.min_total for s in drawn), max(s.max_total for s in drawn)
    axes.set_ylim(low - (high - low) / 25, high + (high - low) / 25)
    axes.yaxis.set_major_locator(MaxNLocator(3, steps=[1, 2, 5, 10], integer=True))
    heading = _plain(families(drawn))
    if not scores:
        return f"{heading}: none entered"
    axes.legend(loc="lower right", bbox_to_anchor=(1, 0.85), ncols=2, frameon=False, fontsize=8.5)
    return f"{heading} ({'; '.join(dict.fromkeys(notes))})" if notes else heading


def _plain(name: str) -> str:
    """Matplotlib reads what stands between two dollar signs as mathematics."""
    return name.replace("$", r"\$")


def _draw_amplitude(axes: Axes, table: pd.DataFrame) -> str:
    axes.plot(table["by_day_ma"], color=_INK, drawstyle="steps-post")
    axes.set_ylim(bottom=-0.3)
    return "Stimulation amplitude by day, mA"
