"""The visit report's figure, which has to read in black and white."""

from collections.abc import Sequence
from datetime import date
from itertools import cycle

import pandas as pd
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure

from app.clinical.schemas import ScoreOut
from app.clinical.wording import response_text
from ninehertz.analysis import day_table
from ninehertz.circadian.day import Day
from ninehertz.clinical.scales import SCALES, families

SIZE_IN = (10.0, 5.0)
_INK, _GREY = "#1b5a7a", "#666666"


def course_figure(
    days: Sequence[Day], scores: Sequence[ScoreOut], dbs_start: date | None
) -> Figure:
    figure = Figure(figsize=SIZE_IN, layout="constrained")
    panels = figure.subplots(4, sharex=True, height_ratios=[3, 3, 3, 2])
    probability, predictability, rated, amplitude = panels
    table = day_table(days).set_index("date").asfreq("D")  # So that lines break at gaps.
    probability.plot(100 * table["probability"], ".-", color=_INK, markersize=2)
    probability.axhline(50, color=_GREY, linestyle=":", linewidth=1)
    probability.set(ylim=(-5, 105), yticks=[0, 50, 100])
    predictability.plot(table["predictability"], ".", color=_INK, markersize=4)
    amplitude.plot(table["stim_ma"], color=_INK, drawstyle="steps-post")
    amplitude.set_ylim(bottom=-0.3)
    for (key, scale), marker, colour in zip(SCALES.items(), cycle("os^vDP"), cycle((_INK, _GREY))):
        own = [score for score in scores if score.scale == key]
        if own:
            dates, totals = pd.to_datetime([s.date for s in own]), [s.total for s in own]
            rated.plot(dates, totals, f"{marker}-", color=colour, markersize=4, label=scale.name)
        start = next((score for score in own if score.baseline), None)
        if start and scale.response_percent:
            line = start.total * (1 - scale.response_percent / 100)
            rated.axhline(line, color=colour, linestyle=":", linewidth=1)
    rated.set_ylim(0, max(scale.max_total for scale in SCALES.values()) + 2)
    if scores:
        rated.legend(loc="lower right", bbox_to_anchor=(1, 0.92), ncols=2, frameon=False)
    heading = families(score.scale for score in scores)
    titles = (
        "Probability of response, %" + (" (dashed: DBS start)" if dbs_start else ""),
        "Daily predictability",
        f"{heading} (dotted: {response_text()} below baseline)"
        if scores
        else f"{heading}: none entered",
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
