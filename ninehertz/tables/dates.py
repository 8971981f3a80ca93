"""Dates as people write them. The order of day and month is never guessed."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from typing import Literal

from ninehertz.tables.workbooks import DateCell

Order = Literal["day first", "month first", "year first"]
# What `date_readings` gives for each of a column's texts.
Readings = Sequence[dict[Order, date]]
ORDERS: tuple[Order, ...] = ("day first", "month first", "year first")
_MONTHS = (
    "january", "february", "march", "april", "may", "june",
    "july", "august", "september", "october", "november", "december",
)  # fmt: skip
_TIME_OF_DAY = re.compile(r"[t ,]+\d{1,2}:\d\d(:\d\d([.,]\d+)?)? ?([ap]m)? ?(z|utc|[+-][\d:]+)?$")
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\W+")
_DOTTED = re.compile(r"\d\d?\. ?\d\d?\. ?\d\d\b")
_LONG_SPAN_DAYS = 5 * 365


def date_readings(text: str) -> dict[Order, date]:
    """The date that `text` names under each order in which it names one."""
    plain = _WEEKDAY.sub("", _TIME_OF_DAY.sub("", text.casefold()))
    plain = re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", plain)
    if re.fullmatch(r"(19|20)\d{6}", plain):
        plain = f"{plain[:4]}-{plain[4:6]}-{plain[6:]}"
    parts = re.findall(r"\d+|[^\W\d]+", plain)
    readings = {}
    if len(parts) == 3:
        for order in ORDERS:
            with suppress(ValueError, OverflowError):
                readings[order] = _read(parts, order)
    return readings


def likely_orders(texts: Sequence[str], readings: Readings, orders: list[Order]) -> list[Order]:
    """The `orders` that suit all `texts`, less "year first" where it is far-fetched.

    Read year first, the days of 14/03/25 and 02/09/25 become years and scatter the dates. With
    dots, the year comes last unless the dates would lie closer together with it first.
    """
    others: list[Order] = [order for order in orders if order != "year first"]
    if not texts or not others or others == orders:
        return orders
    spans = {o: (max(r[o] for r in readings) - min(r[o] for r in readings)).days for o in orders}
    span, year_first = max(spans[order] for order in others), spans["year first"]
    short = [text for text, r in zip(texts, readings, strict=True) if len(set(r.values())) > 1]
    dotted = all(map(_DOTTED.match, short))
    scattered = year_first > max(_LONG_SPAN_DAYS, 2 * span)
    return others if scattered or (dotted and year_first >= span) else orders


def half_converted(texts: Sequence[str], readings: Readings, days: Sequence[date]) -> int | None:
    """The index of a date whose day and month a spreadsheet may have swapped, if there is one.

    Opening a table from another country, a spreadsheet converts 04/02/2025 by its own order, and
    leaves 14/01/2025 as text. Such text is the sign, when it stands beside date cells that all
    could be swapped, or beside dates that only swapping would put in sequence.
    """
    if all(("day first" in each) == ("month first" in each) for each in readings):
        return None
    converted = [i for i, text in enumerate(texts) if re.match(r"\d{4}-", text)]
    suspects = [i for i in converted if days[i].day <= 12 and days[i].day != days[i].month]
    if not suspects:
        return None
    cells = [days[i] for i in converted if isinstance(texts[i], DateCell)]
    swapped = list(days)
    for i in suspects:
        swapped[i] = date(days[i].year, days[i].day, days[i].month)
    all_could_be = bool(cells) and all(day.day <= 12 for day in cells)
    return (
        suspects[0] if all_could_be or (_in_sequence(swapped) and not _in_sequence(days)) else None
    )


def _in_sequence(days: Sequence[date]) -> bool:
    return list(days) in (sorted(days), sorted(days, reverse=True))


def _read(parts: list[str], order: Order) -> date:
    first, second, third = parts
    short = all(part.isdigit() and len(part) <= 2 for part in parts)
    if (len(first) == 4 and first.isdigit()) or (short and order == "year first"):
        year, month, day = first, second, third
    elif order == "year first" and first.isdigit() and second.isdigit():
        raise ValueError(order)
    elif first.isalpha() or (order == "month first" and not second.isalpha()):
        month, day, year = first, second, third
    else:
        day, month, year = first, second, third
    if len(year) == 2:
        year = "20" + year
    if len(year) != 4:
        raise ValueError(year)
    return date(int(year), _month_number(month), int(day))


def _month_number(month: str) -> int:
    if len(month) >= 3:
        for number, name in enumerate(_MONTHS, start=1):
            if name.startswith(month):
                return number
    return int(month)
