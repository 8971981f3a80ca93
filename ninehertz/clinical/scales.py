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
    # How many items add up to the total, if that is known.
    n_items: int = 0


_YBOCS = "(ybocs|yalebrown(obsessivecompulsive)?(scale)?)"
_MADRS = "madrs|montgomery[aå]sberg(depression)?(rating)?(scale)?"
_HAMD = "(hamd|hdrs|hrsd|hamiltondepression(rating)?(scale)?)(17(items?)?)?"
SCALES = {
    "ybocs": Scale("Y-BOCS", "Y-BOCS", 40, 35, f"{_YBOCS}(i|1)?", "bocs", n_items=10),
    "ybocs2": Scale("Y-BOCS II", "Y-BOCS", 50, 35, f"{_YBOCS}(ii|2)", "bocs", n_items=10),
    "madrs": Scale("MADRS", "MADRS", 60, None, _MADRS, "madr", n_items=10),
    "hamd17": Scale("HAM-D 17", "HAM-D", 52, None, _HAMD, "hamd", n_items=17),
    "ymrs": Scale("YMRS", "YMRS", 60, None, "ymrs|youngmania(rating)?(scale)?", "ymrs", n_items=11),
}
OCD_SCALES = tuple(key for key, scale in SCALES.items() if scale.response_percent)
MANIA_SCALE = "ymrs"
_RANGE = re.compile(r"[(\[]?\s*(\b0\s*(-|–|to)|/|\bout of|\bmax\.?)\s*(?P<top>\d+)\s*[)\]]?\s*$")


def scale_named(text: str) -> str | None:
    """The key of the scale whose total a heading or cell names, such as "Y-BOCS-II total".

    A stated range has to be the scale's own, and tells its version: "Y-BOCS (0-50)" is the second.
    """
    text = text.casefold().replace("%", "percent")
    stated = _RANGE.search(text)
    letters = re.sub(r"[\W_]", "", _RANGE.sub("", text))
    for key, scale in SCALES.items():
        if re.fullmatch(f"(total)?(score)?({scale.spelling})(total|tot|sum|score)*", letters):
            if stated is None or int(stated["top"]) == scale.max_total:
                return key
            first, *later = versions(key)
            fitting = (each for each in later if SCALES[each].max_total == int(stated["top"]))
            return next(fitting, None) if key == first else None
    return None


def scale_within(text: str) -> str | None:
    """The key of the scale that some of these words name, as in "Date of Y-BOCS II"."""
    words = re.findall(r"[^\W_]+", text.casefold())[:20]
    for start in range(len(words)):
        for end in range(min(start + 6, len(words)), start, -1):
            letters = "".join(words[start:end])
            for key, scale in SCALES.items():
                if re.fullmatch(scale.spelling, letters):
                    return key
    return None


def versions(key: str) -> list[str]:
    """The keys of this scale and of the others in its family."""
    return [other for other, scale in SCALES.items() if scale.family == SCALES[key].family]


def families(keys: Iterable[str] = ()) -> str:
    """A heading for these scales, or for those of OCD if none is given."""
    chosen = set(keys) or OCD_SCALES
    return ", ".join(dict.fromkeys(scale.family for key, scale in SCALES.items() if key in chosen))
