"""What the days up to each day show. Both readouts set the same 14 days against the baseline."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ninehertz._utils.arrays import Floats, Mask, as_rows
from ninehertz.circadian.monitor.days import MonitorDay
from ninehertz.circadian.monitor.fits import AR1_TRAINING_DAYS
from ninehertz.patient import Patient
from ninehertz.percept.checks.flags import LeadFlag
from ninehertz.response.evidence.calendar import Calendar, by_setup
from ninehertz.response.evidence.signal_rules import Screening, before_dbs, screen

WINDOW_DAYS, MIN_VALUES = 14, 5
WEEK_DAYS, MIN_WEEK_VALUES = 7, 4
FRESH_DAYS = 3


@dataclass(frozen=True)
class Baseline:
    """Means over a set-up's clean pre-DBS days, each None with fewer than five values.

    `late_change` is how far `ar1_r2` had already moved in the last 14 of those days.
    """

    predictability: float | None
    n_days: int
    ar1_r2: float | None
    n_ar1_days: int
    late_change: float | None
    persistence: float | None


@dataclass(frozen=True)
class Evidence:
    """`level` is the mean predictability of the window's `n_days` clean, whole days.

    `n_needed` more such days would give it five. `fresh` means that one is among the last three.
    `change` and `week_change` are
    engagement's, from clean days; `ar1_change` is the same arithmetic on every day.
    Days may be compared if they have the same `setup`.
    `restorable` means that this stimulator has a baseline, with this or another sensing set-up.
    """

    day: MonitorDay
    setup: int
    clean_ar1_r2: float | None
    screening: Screening
    baseline: Baseline
    restorable: bool
    level: float | None
    n_days: int
    n_needed: int
    fresh: bool
    change: float | None
    week_change: float | None
    ar1_change: float | None
    stimulation_off: bool
    lower_at_night: bool


def gather_evidence(
    days: Sequence[MonitorDay], patient: Patient, flags: Sequence[LeadFlag] = ()
) -> list[Evidence]:
    """The evidence on each day. From the start of DBS, it rests on no later day."""
    days = [day.numbered(patient) for day in days]  # They may be stored under another DBS start.
    setups = []
    for own in by_setup(days):
        screenings = screen(own, patient, flags)
        setups.append((own, screenings, _baseline(own, screenings)))
    devices = {own[-1].setup.device for own, _, found in setups if found.predictability is not None}
    evidence = [
        each
        for own, screenings, baseline in setups
        for each in _windows(own, screenings, baseline, own[0].setup.device in devices)
    ]
    return sorted(evidence, key=lambda each: each.day.values.date)


def _clean_values(
    days: Sequence[MonitorDay], screenings: Sequence[Screening]
) -> tuple[Floats, Floats]:
    """Predictability and `ar1_r2`, with NaN on spoiled days and where it was fitted on two."""
    clean: Mask = np.array([each.clean for each in screenings])
    well_fitted = Calendar(days).mean(clean, AR1_TRAINING_DAYS + 1) > 0.5
    level, r2 = np.array([(d.values.predictability, d.values.ar1_r2) for d in days], float).T
    return np.where(clean, level, np.nan), np.where(clean & well_fitted, r2, np.nan)


def _baseline(days: Sequence[MonitorDay], screenings: Sequence[Screening]) -> Baseline:
    early = np.array([before_dbs(day) for day in days])
    level, r2 = (each[early] for each in _clean_values(days, screenings))
    persistence = np.array([day.persistence for day in days], float)[early]
    found = {
        "predictability": _mean(level),
        "n_days": np.isfinite(level).sum(),
        "ar1_r2": _mean(r2),
        "n_ar1_days": np.isfinite(r2).sum(),
        "late_change": _mean(r2[np.isfinite(r2)][-WINDOW_DAYS:]) - _mean(r2),
        "persistence": _mean(persistence[np.isfinite(level)]),
    }
    return Baseline(**as_rows(found)[0])


def _windows(
    days: Sequence[MonitorDay],
    screenings: Sequence[Screening],
    baseline: Baseline,
    restorable: bool,
) -> list[Evidence]:
    calendar = Calendar(days)
    number = np.array([day.values.day for day in days], float)
    counts = ~(number < 1)  # Without a DBS start, every day does.

    def recent(values: Floats, n_days: int = WINDOW_DAYS, least: int = MIN_VALUES) -> Floats:
        return calendar.mean(np.where(counts, values, np.nan), n_days, least)

    levels, r2 = _clean_values(days, screenings)
    usable = np.isfinite(calendar.recent(np.where(counts, levels, np.nan), WINDOW_DAYS))
    more = np.arange(MIN_VALUES + 1)
    start_r2 = np.nan if baseline.ar1_r2 is None else baseline.ar1_r2
    every_r2 = np.array([day.values.ar1_r2 for day in days], float)
    dosed = np.array([(d.values.daytime_ma, d.lower_at_night) for d in days], float)
    dosed[np.isnan(dosed[:, 0])] = np.nan
    off = np.where(np.isnan(dosed[:, 0]), np.nan, dosed[:, 0] == 0)
    found = {
        "clean_ar1_r2": r2,
        "level": recent(levels),
        "n_days": usable.sum(axis=1),
        "n_needed": np.sum(usable.cumsum(axis=1)[:, WINDOW_DAYS - 1 - more] + more < MIN_VALUES, 1),
        "fresh": usable[:, :FRESH_DAYS].any(axis=1),
        "change": recent(r2) - start_r2,
        "week_change": recent(r2, WEEK_DAYS, MIN_WEEK_VALUES) - start_r2,
        "ar1_change": recent(every_r2) - _mean(every_r2[number < 0]),
        "stimulation_off": recent(off, least=1) > 0.5,
        "lower_at_night": recent(dosed[:, 1], least=FRESH_DAYS) >= 0.5,
    }
    setup = days[0].values.date.toordinal()
    return [
        Evidence(day, setup, screening=screening, baseline=baseline, restorable=restorable, **own)
        for day, screening, own in zip(days, screenings, as_rows(found), strict=True)
    ]


def _mean(values: Floats) -> float:
    values = values[np.isfinite(values)]
    return float(values.mean()) if len(values) >= MIN_VALUES else np.nan
