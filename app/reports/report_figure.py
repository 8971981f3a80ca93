"""The visit report's figure, which has to read in black and white."""

from collections.abc import Sequence
from datetime import date

import pandas as pd
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure

from app.clinical.schemas import ScoreOut
from ninehertz.analysis import day_table
from ninehertz.circadian.day import Day
from ninehertz.clinical.scores import RESPONSE_PERCENT, SCALE_NAMES

SIZE_IN = (10.0, 5.0)
_INK, _GREY = "#1b5a7a", "#666666"


def course_figure(
    days: Sequence[Day], scores: Sequence[ScoreOut], dbs_start: date | None
) -> Figure:
    figure = Figure(figsize=SIZE_IN, layout="constrained")
    panels = figure.subplots(4, sharex=True, height_ratios=[3, 3, 3, 2])
    probability, predictability, ybocs, amplitude = panels
    table = day_table(days).set_index("date").asfreq("D")  # So that lines break at gaps.
    probability.plot(100 * table["probability"], ".-", color=_INK, markersize=2)
    probability.axhline(50, color=_GREY, linestyle=":", linewidth=1)
    probability.set(ylim=(-5, 105), yticks=[0, 50, 100])
    predictability.plot(table["predictability"], ".", color=_INK, markersize=4)
    amplitude.plot(table["stim_ma"], color=_INK, drawstyle="steps-post")
    amplitude.set_ylim(bottom=-0.3)
    for (scale, name), marker, colour in zip(SCALE_NAMES.items(), "os", (_INK, _GREY), strict=True):
        own = [score for score in scores if score.scale == scale]
        if own:
            dates, totals = pd.to_datetime([s.date for s in own]), [s.total for s in own]
            ybocs.plot(dates, totals, f"{marker}-", color=colour, markersize=4, label=name)
        for start in (score for score in own if score.baseline):
            line = start.total * (1 - RESPONSE_PERCENT / 100)
            ybocs.axhline(line, color=colour, linestyle=":", linewidth=1)
    ybocs.set_ylim(0, 52)
    if scores:
        ybocs.legend(loc="lower right", bbox_to_anchor=(1, 0.92), ncols=2, frameon=False)
    titles = (
        "Probability of response, %" + (" (dashed: DBS start)" if dbs_start else ""),
        "Daily predictability",
        f"Y-BOCS (dotted: {RESPONSE_PERCENT}% below baseline)"
        if scores
        else "Y-BOCS: none entered",
        "Stimulation amplitude, mA",
    )
    for axes, title in zip(panels, titles, strict=True):
        axes.set_title(title, loc="left", fontsize=10.5, pad=3)
        axes.spines[["top", "right"]].set_visible(False)
        if dbs_start:
            axes.axvline(pd.Timestamp(dbs_start), color=_GREY, linestyle="--", linewidth=1)
    locator = AutoDateLocator(minticks=3)
    amplitude.xaxis.set(major_locator=locator, major_formatter=ConciseDateFormatter(locator))
    return figure
