"""Checks on what callers pass to the library. Each error says what was expected."""

import errno
import operator
import os
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import date, datetime
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from ninehertz._utils.arrays import Floats, Mask
from ninehertz.errors import InputError, MissingFileError

Kind = TypeVar("Kind")
Word = TypeVar("Word", bound=str)


def unexpected(name: str, expected: str, value: object) -> InputError:
    # Anything but a word or a number could be a patient's record, so only its type is named.
    plain = value is None or isinstance(value, str | int | float)
    given = repr(value)[:40] if plain else type(value).__name__
    return InputError(f"{name} must be {expected}, not {given}.")


def as_date(value: object, name: str) -> date:
    """From a date, YYYY-MM-DD, or a time without a zone, such as a day table holds."""
    if type(value) is date:
        return value
    with suppress(ValueError, TypeError):
        if isinstance(value, np.datetime64):
            return date.fromisoformat(str(value).partition("T")[0])
        if isinstance(value, str) and re.match(r"\d{4}-\d\d-\d\d", value.strip()):
            value = datetime.fromisoformat(value.strip())
        # With a zone, the patient's own date could be another.
        if isinstance(value, date) and not getattr(value, "tzinfo", None):
            return date(value.year, value.month, value.day)
    raise unexpected(name, "a date with no time zone, such as '2025-04-16'", value)


def as_choice(value: object, choices: Sequence[Word], name: str) -> Word:
    """The choice that `value` spells, in any letter case."""
    for choice in choices:
        if isinstance(value, str) and value.strip().casefold() == choice.casefold():
            return choice
    raise unexpected(name, f"one of {', '.join(choices)}", value)


def as_integer(value: Any, name: str, least: int | None = None) -> int:
    with suppress(TypeError):
        number = int(value) if isinstance(value, float) and value.is_integer() else value
        if least is None or operator.index(number) >= least:
            return operator.index(number)
    raise unexpected(name, "a whole number" + ("" if least is None else f" from {least}"), value)


def as_floats(values: Any, name: str) -> Floats:
    try:
        return np.asarray(values, float)
    except (TypeError, ValueError):
        raise unexpected(name, "a sequence of numbers", values) from None


def as_labels(values: Any, name: str) -> Mask:
    """Words and NaN would all count as true, so they are refused."""
    with suppress(InputError):
        if np.isfinite(numbers := as_floats(values, name)).all():
            return numbers.astype(bool)
    raise InputError(f"{name} must be true or false (1 or 0) for each case.")


def as_instance(value: object, kind: type[Kind], name: str, maker: str) -> Kind:
    if not isinstance(value, kind):
        raise unexpected(name, f"what `{maker}` returns", value)
    return value


def as_list(values: object, kind: type[Kind], name: str, maker: str) -> list[Kind]:
    if isinstance(values, str | bytes) or not isinstance(values, Iterable):
        raise unexpected(name, f"a list such as `{maker}` returns", values)
    items = list(values)
    for item in items:
        if not isinstance(item, kind):
            raise unexpected(f"Each of {name}", f"{kind.__name__}, as from `{maker}`", item)
    return items


def as_path(source: object) -> Path:
    """A file or folder that exists."""
    if not isinstance(source, str | os.PathLike) or source == "":
        raise unexpected("A file or folder", "given by its path", source)
    # Unlike Path.exists, this does not raise when a file's text is passed for its name.
    if not os.path.exists(source):  # noqa: PTH110
        raise MissingFileError(errno.ENOENT, os.strerror(errno.ENOENT), os.fspath(source)[:300])
    return Path(source)


def file_content(source: object) -> bytes:
    """From a file's path or its bytes."""
    return source if isinstance(source, bytes) else as_path(source).read_bytes()
