"""How often the two readouts agreed with the Y-BOCS, in patients whom the model never saw."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Literal

from ninehertz.circadian.day import StatusName
from ninehertz.percept.identity import recording_keys
from ninehertz.response.evidence.windows import WINDOW_DAYS
from ninehertz.response.status.answer import Status, fresh_status
from ninehertz.response.status.assessment import Assessment, assess
from ninehertz.response.status.course import EARLY_DAYS
from ninehertz.response.status.verdict import CONTEXT_DAYS
from ninehertz.stats.within_patients import LEVEL, MIN_PATIENTS, Interval, share_interval

Result = Literal["agreed", "disagreed", "undecided"]
_POINTS_TO = {
    "likely_responder": True,
    "likely_non_responder": False,
    "engaged": True,
    "not_engaged": False,
}


@dataclass(frozen=True)
class Check:
    """One rating, and the status of the day before. That is None without recent data."""

    day: int
    response: bool
    status: StatusName | None
    result: Result


@dataclass(frozen=True)
class PatientChecks:
    """A patient's part in a track record. `left_out` says why they have none."""

    simulated: bool
    left_out: str | None = None
    ratings: tuple[Check, ...] = ()
    engagement: Result = "undecided"


@dataclass(frozen=True)
class Tally:
    """`agreement` is the share of the decided that agreed.

    Its 95% `interval` resamples patients, and is None below five patients or if none is decided.
    """

    n_patients: int
    agreed: int
    disagreed: int
    undecided: int
    agreement: float | None
    interval: Interval | None


@dataclass(frozen=True)
class TrackRecord(Tally):
    """Counts of ratings: all, and apart those that are `responses` and `non_responses`.

    `engagement` counts patients. `left_out` gives the reason by code. A `simulated` record has no
    real patient in it, and any other has no simulated one.
    """

    responses: Tally
    non_responses: Tally
    engagement: Tally
    simulated: bool
    left_out: dict[str, str]
    sentence: str | None


def check_patient(
    assessment: Assessment, responses: Mapping[date, bool], keys: frozenset[str] = frozenset()
) -> PatientChecks:
    """`responses` says of each rated date whether it is one. `keys` also recognise the patient."""
    patient, visits, model = assessment.patient, assessment.visits, assessment.model
    start = patient.dbs_start

    def without(reason: str) -> PatientChecks:
        return PatientChecks(patient.simulated, reason)

    if model.trained_on(recording_keys(visits) | keys):
        return without("They helped train the model.")
    if start is None:
        return without("There is no DBS start date.")
    if not any(assessment.verdicts.values()):
        return without("There are no samples.")
    if not (rated := settled(responses, start)):
        return without(f"No Y-BOCS after day {EARLY_DAYS} has a baseline to compare with.")
    assessment, checks = without_states(assessment), []
    for day, response in rated.items():
        status = fresh_status(_status_on(assessment, day - timedelta(1)))
        checks.append(Check((day - start).days, response, status, _result(status, response)))
    early = _status_on(assessment, start + timedelta(WINDOW_DAYS)).engagement
    engagement = _result(early.state if early else None, checks[-1].response)
    return PatientChecks(patient.simulated, None, tuple(checks), engagement)


def settled(responses: Mapping[date, bool], dbs_start: date) -> dict[date, bool]:
    """Those after the first month, oldest first."""
    return {day: responses[day] for day in sorted(responses) if (day - dbs_start).days > EARLY_DAYS}


def without_states(assessment: Assessment) -> Assessment:
    """A state is entered from the ratings, and can settle a status."""
    if not assessment.patient.states:
        return assessment
    days = {side: [each.day for each in own] for side, own in assessment.evidence.items()}
    return assess(days, assessment.visits, replace(assessment.patient, states=()), assessment.model)


def track_record(patients: Mapping[str, PatientChecks]) -> TrackRecord:
    """Of these patients, by code."""
    left_out = {code: each.left_out for code, each in patients.items() if each.left_out}
    counted = {code: each for code, each in patients.items() if not each.left_out}
    simulated = bool(counted) and all(each.simulated for each in counted.values())
    for code in [code for code, each in counted.items() if each.simulated and not simulated]:
        left_out[code] = "They are simulated, and others are real."
        del counted[code]

    def ratings(*responses: bool) -> Tally:
        return _tally(
            [check.result for check in each.ratings if check.response in responses]
            for each in counted.values()
        )

    whole = ratings(True, False)
    return TrackRecord(
        **vars(whole),
        responses=ratings(True),
        non_responses=ratings(False),
        engagement=_tally([each.engagement] for each in counted.values()),
        simulated=simulated,
        left_out=left_out,
        sentence=_sentence(whole, simulated) if whole.n_patients >= MIN_PATIENTS else None,
    )


def _status_on(assessment: Assessment, day: date) -> Status:
    """Each verdict carries its course, so the work need not grow with the days before it."""
    recent = {}
    for side, own in assessment.verdicts.items():
        stop = bisect_right(own, day, key=lambda verdict: verdict.date)
        recent[side] = own[max(stop - CONTEXT_DAYS, 0) : stop]
    return replace(assessment, verdicts=recent).status(day, reading_due=False)


def _result(readout: str | None, response: bool) -> Result:
    if readout not in _POINTS_TO:
        return "undecided"
    return "agreed" if _POINTS_TO[readout] == response else "disagreed"


def _tally(by_patient: Iterable[list[Result]]) -> Tally:
    counts = [Counter(results) for results in by_patient if results]
    total = sum(counts, Counter())
    agreed, disagreed = total["agreed"], total["disagreed"]
    interval = None
    if len(counts) >= MIN_PATIENTS:
        interval = share_interval((c["agreed"], c["agreed"] + c["disagreed"]) for c in counts)
    agreement = agreed / (agreed + disagreed) if agreed + disagreed else None
    return Tally(len(counts), agreed, disagreed, total["undecided"], agreement, interval)


def _sentence(tally: Tally, simulated: bool) -> str:
    who = f"{tally.n_patients} {'simulated ' if simulated else ''}patients"
    if not tally.interval:
        return f"In {who} here, the status was undecided at all {tally.undecided} Y-BOCS ratings."
    low, high = tally.interval
    rest = f", and was undecided at {tally.undecided} more" if tally.undecided else ""
    return (
        f"In {who} here, the status agreed with the Y-BOCS {tally.agreed} of "
        f"{tally.agreed + tally.disagreed} times ({LEVEL:.0%} interval {low:.0%} to {high:.0%})"
        f"{rest}."
    )
