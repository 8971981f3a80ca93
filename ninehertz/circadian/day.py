"""One day's results on one side."""

from dataclasses import dataclass
from datetime import date
from typing import Literal

# With fewer rows a day's variance is so unstable that R² can reach -2000.
MIN_DAY_ROWS = 72
Method = Literal["monitor", "paper"]
StatusName = Literal["likely_responder", "likely_non_responder", "uncertain", "cannot_say"]
EngagementState = Literal["engaged", "not_engaged", "too_early", "cannot_say"]
METRICS = ("cosinor_r2", "linear_ar_r2", "nonlinear_ar_r2", "sample_entropy")


@dataclass(frozen=True)
class Day:
    """A calendar day with samples. A value that cannot be given is None, and `note` says why.

    `n_samples` counts all that the device recorded, and `n_dropped` those of them that were
    censored, invalid or outliers. `day` counts from the start of DBS. `stim_ma` is the median
    logged amplitude, and `daytime_ma` the most that was held for an hour between noon and 20:00.
    Only the monitor method gives `probability`, `predictability` and the fields after `note`.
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
    status: StatusName | None = None
    ar1_r2: float | None = None
    ar1_change: float | None = None
    engagement: EngagementState | None = None
    daytime_ma: float | None = None
