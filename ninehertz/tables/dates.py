"""Dates as people write them. The order of their parts is never guessed."""

import re
from contextlib import suppress
from datetime import date
from typing import Literal

Order = Literal["day first", "month first", "year first"]
ORDERS: tuple[Order, ...] = ("day first", "month first", "year first")
_MONTHS = (
    "january", "february", "march", "april", "may", "june",
    "july", "august", "september", "october", "november", "december",
)  # fmt: skip
_TIME_OF_DAY = re.compile(r"[t ,]+\d{1,2}:\d\d(:\d\d([.,]\d+)?)? ?([ap]m)? ?(z|utc|[+-][\d:]+)?$")
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\W+")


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
