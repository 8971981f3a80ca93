"""The words that pages and reports share."""

import re
from datetime import date

from app.clinical.schemas import ScoreOut
from app.results.schemas import Status
from ninehertz.circadian.day import EngagementState, StatusName
from ninehertz.clinical.scales import SCALES

ENGAGEMENT_NAMES: dict[EngagementState, str] = {
    "engaged": "Engaged",
    "not_engaged": "Not engaged",
    "too_early": "Too early",
    "cannot_say": "Cannot say",
}
STATUS_NAMES: dict[StatusName, str] = {
    "likely_responder": "Likely responder",
    "likely_non_responder": "Likely non-responder",
    "uncertain": "Uncertain",
    "cannot_say": "Cannot say",
}
_CLAUSES: dict[StatusName, str] = {
    "likely_responder": "the patient {is} likely responding to DBS",
    "likely_non_responder": "the patient {is} likely not responding to DBS",
    "uncertain": "it {is} uncertain whether the patient {is} responding to DBS",
    "cannot_say": "the recordings {can} say whether the patient {is} responding to DBS",
}
_ISO_DATE = re.compile(r"\b\d{4}-\d\d-\d\d\b")


def day_text(day: date) -> str:
    return f"{day.day} {day:%b} {day.year}"


def prose(message: str) -> str:
    """One of the library's messages, with its dates written as the pages write them."""
    return _ISO_DATE.sub(lambda match: day_text(date.fromisoformat(match[0])), message)


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def status_sentence(status: Status) -> str:
    if status.as_of is None:
        return "There is not yet enough data to say whether the patient is responding to DBS."
    tense = {"is": "was", "can": "could not"} if status.stale else {"is": "is", "can": "cannot"}
    lead = "Last known on" if status.stale else "As of"
    mark = ":" if status.stale else ","
    return f"{lead} {day_text(status.as_of)}{mark} {_CLAUSES[status.status].format(**tense)}."


def probability_text(status: Status) -> str | None:
    if status.probability is None or status.interval is None:
        return None
    low, high = (f"{end:.0%}" for end in status.interval)
    # An interval without width would otherwise read as certainty.
    limit = "; the model's scale ends there" if low == high and low in ("1%", "99%") else ""
    return f"Probability of response {status.probability:.0%} (90% interval {low} to {high}{limit})"


def reduction_text(percent: float) -> str:
    # With a decimal, as 34.6% is no response and would round to one.
    return f"{abs(percent):.1f}% {'lower' if percent > 0 else 'higher'}" if percent else "No change"


def response_text() -> str:
    """The reduction that counts as a response, such as "35%"."""
    percents = {scale.response_percent for scale in SCALES.values() if scale.response_percent}
    return " or ".join(f"{percent}%" for percent in sorted(percents))


def score_sentence(score: ScoreOut) -> str:
    scale = SCALES[score.scale]
    text = f"{scale.name} {score.total} on {day_text(score.date)}"
    if score.baseline:
        return f"{text}, the baseline."
    if score.reduction_percent is None:
        return f"{text}; there is no baseline to compare it with."
    change = reduction_text(score.reduction_percent)
    text += f", {change} than baseline" if score.reduction_percent else ", as at baseline"
    if score.responder is None:
        return f"{text}."
    verdict = "meets" if score.responder else "short of"
    text += f": {verdict} the {scale.response_percent}% for a response."
    if score.disagrees and score.status:
        text += f" The model disagrees on that date ({STATUS_NAMES[score.status].lower()})."
    return text
