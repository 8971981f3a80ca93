"""One day's results on one side."""

from dataclasses import dataclass
from datetime import date
from typing import Literal

# With fewer rows a day's variance is so unstable that R² can reach -2000.
MIN_DAY_ROWS = 72
# With less than 22 hours of amplitudes, the night would count for too much or too little.
MIN_DOSE_ROWS = 132
Method = Literal["monitor", "paper"]
StatusName = Literal["likely_responder", "likely_non_responder", "uncertain", "cannot_say"]
EngagementState = Literal["engaged", "not_engaged", "too_early", "cannot_say"]
METRICS = ("cosinor_r2", "linear_ar_r2", "nonlinear_ar_r2", "sample_entropy")


@dataclass(frozen=True)
class Day:
    """One calendar day on one side. A value that cannot be given is None, and `note` says why.

    Attributes
    ----------
    date, day
        The date in the patient's zone, and the days since DBS started.
    n_samples, n_repaired, n_dropped
        Samples recorded; overflows repaired; samples censored, invalid or outlying.
    provisional
        The rest of the day has yet to arrive.
    cosinor_r2, linear_ar_r2, nonlinear_ar_r2, sample_entropy
        The study's four metrics. A response lowers the R² values and raises the entropy.
    cosinor_amplitude, cosinor_acrophase_h, cosinor_p
        The five-day rhythm's size in z, the hour of its peak, and its F-test.
    probability, status, predictability
        Monitor only: that day's estimate of response, and the model's daily feature.
    ar1_r2, ar1_change, engagement
        Monitor only: the daily value behind `Engagement`, its change, and the state.
    stim_ma, daytime_ma
        The median amplitude, and (monitor only) the most held for an hour from noon to 20:00.
    note
        Why a value is missing or doubtful.

    Examples
    --------
    >>> last = analysis.days["left"][-1]
    >>> last.day, last.provisional
    (60, True)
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


def amplitude_by_day_ma(day: Day) -> float | None:
    """The daytime amplitude, or the median where there is none, as with adaptive stimulation.

    The median of a day that ends at noon may be the night's amplitude, so it is never used.
    """
    if day.daytime_ma is not None:
        return day.daytime_ma
    return day.stim_ma if day.n_samples >= MIN_DOSE_ROWS else None
