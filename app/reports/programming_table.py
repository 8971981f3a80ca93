"""The visit report's table of the latest periods of settings."""

from collections.abc import Callable, Sequence
from typing import Any

from reportlab.lib.colors import HexColor
from reportlab.platypus import Flowable, Table

from app.device.programming import wording
from app.device.programming.wording import UNKNOWN
from ninehertz.percept.records import Hemisphere
from ninehertz.response.periods import SettingsPeriod, SidePeriod

SHOWN_PERIODS = 3
_WIDTHS = (0.26, 0.42, 0.06, 0.12, 0.14)


def programming_table(
    periods: Sequence[SettingsPeriod],
    side: Hemisphere,
    width: float,
    text: Callable[[str], Flowable],
) -> Table:
    """Newest first. Hours and predictability are of one `side`, as in the figure."""
    headings = ("Period", "Settings", "Hours on", "Predictability (change)", "Scores")
    rows = [[[heading] for heading in headings]]
    for period in reversed(periods[-SHOWN_PERIODS:]):
        own = period.side(side)
        length = wording.length_text(period) + (": too short to judge" if period.too_short else "")
        rows.append(
            [
                [wording.dates_text(period), length],
                _settings(period),
                [wording.hours_text(own) if own else UNKNOWN],
                [wording.predictability_text(own.predictability) if own else UNKNOWN],
                wording.score_texts(period) or [UNKNOWN],
            ]
        )
    everywhere = (0, 0), (-1, -1)
    style: list[Any] = [
        ("VALIGN", *everywhere, "TOP"),
        ("LINEBELOW", (0, 0), (-1, -2), 0.4, HexColor("#b9c3cb")),
        ("LEFTPADDING", *everywhere, 0),
        ("RIGHTPADDING", *everywhere, 4),
        ("TOPPADDING", *everywhere, 1),
        ("BOTTOMPADDING", *everywhere, 1.5),
    ]
    cells = [[[text(line) for line in lines] for lines in row] for row in rows]
    return Table(cells, [share * width for share in _WIDTHS], style=style, hAlign="LEFT")


def _settings(period: SettingsPeriod) -> list[str]:
    sides = {name: _side_text(own) for name, own in wording.sides(period)}
    if len(sides) > 1 and len(set(sides.values())) == 1:
        return [f"Both: {sides['Left']}"]
    return [f"{name}: {text}" for name, text in sides.items()] or [UNKNOWN]


def _side_text(side: SidePeriod) -> str:
    programs = []
    for cells in wording.program_cells(side):
        parts = (
            (cells.contacts, ""),
            (cells.amplitude_ma, " mA"),
            (cells.pulse_width_us, " µs"),
            (cells.rate_hz, " Hz"),
        )
        programs.append(", ".join(value + unit for value, unit in parts if value != UNKNOWN))
    return "; ".join([" with ".join(programs) or "not on record", *wording.pattern(side)])
