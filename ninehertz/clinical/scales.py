"""The table of rating scales. To add a scale, add a record to `SCALES`."""

import re
from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Scale:
    name: str
    # What the versions of one scale are called together, as in a heading.
    family: str
    max_total: int
    # The reduction from baseline that is a response of the OCD. None if it rates something else.
    response_percent: int | None
    # How users' tables name it: a pattern for the lower-case letters and digits.
    spelling: str
    # A column with this in its name is taken for the scale misspelt, and so is not passed over.
    stem: str


SCALES = {
    "ybocs": Scale("Y-BOCS", "Y-BOCS", 40, 35, spelling="ybocs(i|1)?", stem="bocs"),
    "ybocs2": Scale("Y-BOCS II", "Y-BOCS", 50, 35, spelling="ybocs(ii|2)", stem="bocs"),
}


def scale_named(text: str) -> str | None:
    """The key of the scale that a heading or cell names, such as "Y-BOCS-II total"."""
    letters = re.sub(r"[\W_]", "", text.casefold())
    for key, scale in SCALES.items():
        if re.fullmatch(f"(total)?({scale.spelling})(total)?(score)?", letters):
            return key
    return None


def families(keys: Iterable[str] = ()) -> str:
    """A heading for these scales, or for all of them if none is given."""
    chosen = set(keys) or SCALES
    return ", ".join(dict.fromkeys(scale.family for key, scale in SCALES.items() if key in chosen))
