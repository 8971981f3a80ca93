from .archives import unpacks_beyond
from .arrays import Floats, Ints, optional, ratio, unique_rows
from .child import Child, ChildMemoryError, ChildStoppedError, ChildTimeoutError, ReadFailedError
from .display import estimate_text, percent_range, percent_text
from .nesting import MAX_JSON_DEPTH, nests_too_deeply
from .parallel import Progress, no_progress
from .text import as_utf8

__all__ = [
    "MAX_JSON_DEPTH",
    "Child",
    "ChildMemoryError",
    "ChildStoppedError",
    "ChildTimeoutError",
    "Floats",
    "Ints",
    "Progress",
    "ReadFailedError",
    "as_utf8",
    "estimate_text",
    "nests_too_deeply",
    "no_progress",
    "optional",
    "percent_range",
    "percent_text",
    "ratio",
    "unique_rows",
    "unpacks_beyond",
]
