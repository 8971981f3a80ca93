"""Checks of a day's two readouts, for the rules. Each gives its reason, or None if all is well."""

from dataclasses import dataclass, replace

from ninehertz.response.engagement import THRESHOLD, Course, Engagement, is_confirmed
from ninehertz.response.model import Estimate, ResponderModel
from ninehertz.response.signal_checks import MAX_ARTEFACT_SHARE, Signal

EARLY_DAYS = 30


@dataclass(frozen=True)
class Reading:
    """A day with both of its readouts."""

    signal: Signal
    model: ResponderModel
    estimate: Estimate
    engagement: Engagement
    course: Course

    @property
    def responder_like(self) -> bool:
        return self.estimate.probability > 0.5

    @property
    def clearly_unlike(self) -> bool:
        """Whether the estimate alone would give `likely_non_responder`."""
        return self.estimate.high < 0.5

    @property
    def early_response(self) -> bool:
        n_days = self.signal.days_stimulated
        return self.responder_like and n_days is not None and 0 <= n_days <= EARLY_DAYS


def readouts_disagree(reading: Reading) -> str | None:
    evidence = reading.signal.evidence
    if reading.engagement.state == "engaged" and not reading.responder_like:
        return (
            "The readouts disagree: the signal is engaged, but does not yet look like a "
            "responder's. That is the usual course of a future responder."
        )
    if reading.engagement.state == "not_engaged" and reading.responder_like:
        return (
            "The readouts disagree: the signal looks like a responder's, but is not engaged. It "
            "has not changed from its baseline as responders' signals do."
        )
    change = evidence.ar1.change
    if change is None or reading.engagement.baseline is None or is_confirmed(evidence):
        return None
    if evidence.ar1.clean_change is None and change > THRESHOLD and not reading.responder_like:
        return None  # The days in doubt did not even mimic a response.
    return f"Engagement cannot confirm this. {reading.engagement.reason}"


def may_be_engaged(reading: Reading) -> str | None:
    """After a gap, or with a short baseline, the probability speaks before engagement can."""
    change = reading.signal.evidence.ar1.rough_change
    if reading.engagement.state != "cannot_say" or not reading.clearly_unlike:
        return None
    if change is None or change > THRESHOLD:
        return None
    return (
        "The readouts may disagree: engagement cannot be given, but the days at hand point to it. "
        "That is the usual course of a future responder."
    )


def possible_relapse(reading: Reading) -> str | None:
    if not (reading.course.relapse and reading.responder_like):
        return None
    return f"The signal has been back near its baseline since {reading.course.relapse}."


def odd_days(reading: Reading) -> str | None:
    """A likely status must stand without the two days that favour it most."""
    evidence, estimate = reading.signal.evidence, reading.estimate
    recent, baseline = evidence.recent, evidence.baseline
    if recent is None or not estimate.decided:
        return None
    trimmed = recent.without_lowest if reading.responder_like else recent.without_highest
    usual = replace(baseline, whole=baseline.without_odd) if baseline else None
    for level, reference, odd in (
        (trimmed.level, baseline, trimmed.odd),
        (recent.level, usual, True),
    ):
        other = replace(evidence, recent=replace(recent, level=level), baseline=reference)
        rest = reading.model.estimate(other, estimate.form)
        assert rest is not None
        if (rest.probability > 0.5) != reading.responder_like or (odd and not rest.decided):
            return "The estimate hangs on one or two odd days."
    return None


def first_month(reading: Reading) -> str | None:
    if not reading.early_response:
        return None
    started = "started" if reading.signal.patient.dbs_start else "may have started"
    return (
        f"DBS {started} within the last {EARLY_DAYS} days, too early to tell a response from "
        "overstimulation, which also abolishes the rhythm."
    )


def disinhibited(reading: Reading) -> str | None:
    state = reading.signal.patient.state_on(reading.signal.evidence.day.values.date)
    if state != "disinhibited" or not reading.responder_like:
        return None
    return "A disinhibited state is on record, which can look like a response."


def never_stimulated(reading: Reading) -> str | None:
    unstimulated = reading.signal.evidence.day.values.stim_ma == 0
    if reading.signal.patient.dbs_start or not (unstimulated and reading.responder_like):
        return None
    return "There is no stimulation and no DBS start date, so this may be a baseline."


def spikes(reading: Reading) -> str | None:
    share = reading.signal.evidence.tall_share
    if reading.responder_like and share > MAX_ARTEFACT_SHARE:
        return (
            f"{share:.0%} of recent samples stand far above the rest. "
            "That many spikes of artefact would mimic a response."
        )
    if reading.estimate.spikes_could_explain:
        return "Much of the loss of predictability is in spikes, which may be artefact."
    return None


def spiky_baseline(reading: Reading) -> str | None:
    """Spikes lower a baseline, and so hide a fall from it."""
    evidence, baseline = reading.signal.evidence, reading.signal.evidence.baseline
    if baseline is None or not reading.clearly_unlike:
        return None
    if (r2 := reading.engagement.baseline) is not None and r2 + THRESHOLD < 0:
        return (
            f"The pre-DBS baseline (AR(1) R² {r2:.2f}) is too low to fall as far as engagement "
            "needs, as when spikes of artefact are in it. That could hide a response."
        )
    without_spikes = replace(baseline, whole=replace(baseline.whole, usual=baseline.whole.strict))
    other = reading.model.estimate(
        replace(evidence, baseline=without_spikes), reading.estimate.form
    )
    if other and other.probability > 0.5:
        return "Spikes in the pre-DBS baseline, which may be artefact, could hide a response."
    return None


def sinking_baseline(reading: Reading) -> str | None:
    if not reading.estimate.drift_could_explain:
        return None
    return "Predictability had already drifted down in the two weeks before DBS."
