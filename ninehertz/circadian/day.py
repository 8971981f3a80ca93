"""One day's results on one side."""

from dataclasses import dataclass
from datetime import date
from typing import Literal

# With fewer rows a day's variance is so unstable that R² can reach -2000.
MIN_DAY_ROWS = 72
Method = Literal["monitor", "paper"]
METRICS = ("cosinor_r2", "linear_ar_r2", "nonlinear_ar_r2", "sample_entropy")


@dataclass(frozen=True)
class Day:
    """A calendar day with samples. A value that cannot be given is None, and `note` says why.

    `n_samples` counts all that the device recorded, and `n_dropped` those of them that were
    censored, invalid or outliers. `day` counts from the start of DBS.
    """

    date: date
    day: int | None = None
    n_samples: int = 0
    n_repaired: int = 0
    n_dropped: int = 0
    provisional: bool = False
    cosinor_r2: float | None = None
    linear_ar_r2: float | None = None
    nonlinear_ar_r2: float | None = None
    sample_entropy: float | None = None
    cosinor_amplitude: float | None = None
    cosinor_acrophase_h: float | None = None
    cosinor_p: float | None = None
    probability: float | None = None
    predictability: float | None = None
    stim_ma: float | None = None
    note: str | None = None
