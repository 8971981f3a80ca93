"""The one or two sentences that open a status, from both of its readouts."""

from datetime import date

from app.clinical.wording import day_text
from app.results.schemas import Engagement, Status
from ninehertz.circadian.day import StatusName
from ninehertz.percept.records import HEMISPHERES, Hemisphere
from ninehertz.response.alerts import noise_cause
from ninehertz.response.change import CHANGE_DAYS, WEEK_DAYS
from ninehertz.response.engagement import LOW_BASELINE

_ANSWERS: dict[StatusName, str] = {
    "likely_responder": "the patient {is} likely responding to DBS",
    "likely_non_responder": "the patient {is} likely not responding to DBS",
    "uncertain": "it {is} uncertain whether the patient {is} responding to DBS",
    "cannot_say": "the recordings {cannot} say whether the patient {is} responding to DBS",
}
_PRESENT = {"is": "is", "cannot": "cannot", "does": "does", "has": "has"}
_PAST = {"is": "was", "cannot": "could not", "does": "did", "has": "had"}
_AS_RESPONDERS = "as it did in those who later responded"
# The study's slowest responder took about six months. After that, "not yet" would be a promise.
_YET_DAYS = 180


def lead(status: Status, dbs_start: date | None = None) -> str:
    """Give `dbs_start` only if the status was computed with it. Old data get the past tense."""
    if status.indication != "ocd":
        return "Response to DBS is not judged for this indication."
    start = None if status.pending else dbs_start
    if status.as_of is None:
        answer = "There is not yet enough data that can be used to judge the response to DBS."
    else:
        when = "Last known on {}:" if status.stale else "As of {},"
        n_days = (status.as_of - start).days if start else None
        answer = f"{when.format(day_text(status.as_of))} {_answer(status, n_days)}."
    if change := _change(status, start):
        sentences = [change, answer]
    elif status.engagement and status.probability is not None:
        sentences = [answer, "That rests on one readout, as engagement {cannot} be judged."]
    else:
        sentences = [answer]
    return " ".join(sentences).format_map(_PAST if status.stale else _PRESENT)


def has_relapse(status: Status) -> bool:
    return any(alert.kind == "relapse" for alert in status.alert_details)


def dead_leads(status: Status) -> list[Hemisphere]:
    """The sides whose signal cannot be told from noise."""
    causes = {alert.cause for alert in status.alert_details if alert.kind == "lead"}
    return [side for side in HEMISPHERES if noise_cause(side) in causes]


def _change(status: Status, start: date | None) -> str | None:
    """What stimulation has done to the signal, or what hides that."""
    engagement = status.engagement
    if has_relapse(status):
        return (
            "The signal had changed as responders' signals do, but then went back near its "
            "pre-DBS baseline: a possible relapse."
        )
    if status.hemisphere in dead_leads(status):
        return f"The {status.hemisphere} lead's signal {{cannot}} be told from noise."
    if engagement is None:
        return None
    if status.hemisphere == "right":
        return "Only the right side {is} usable, and it gives no firm answer."
    if engagement.state == "too_early":
        if engagement.baseline is None:
            return "The recordings end before DBS starts, and form the baseline."
        return "It {is} too early to tell whether stimulation {has} changed the signal."
    if engagement.state == "engaged":
        return _engaged(engagement, start)
    return _not_engaged(engagement) if engagement.state == "not_engaged" else None


def _engaged(engagement: Engagement, start: date | None) -> str:
    since = engagement.since
    if since and start and (since - start).days <= WEEK_DAYS:
        return f"The signal changed within a week of switch-on, {_AS_RESPONDERS}."
    if _engaged_early(engagement):
        return f"The signal changed within two weeks of switch-on, {_AS_RESPONDERS}."
    # It may have changed sooner, in a gap in the recordings or in an earlier spell.
    by = f" by {day_text(since)}" if since else ""
    return f"The signal had changed from its baseline{by}, as it did in those who responded."


def _not_engaged(engagement: Engagement) -> str:
    if _engaged_early(engagement):
        return "The signal changed within two weeks of switch-on, but that {has} faded."
    text = "The signal {does} not show the change seen in those who responded"
    if engagement.baseline is not None and engagement.baseline < LOW_BASELINE:
        return f"{text}, though its low baseline leaves little room for one."
    return f"{text}."


def _engaged_early(engagement: Engagement) -> bool:
    return engagement.early_change is not None and engagement.early_change <= engagement.threshold


def _answer(status: Status, n_days: int | None) -> str:
    state = status.engagement.state if status.engagement else None
    if status.status != "uncertain" or status.probability is None or has_relapse(status):
        return _ANSWERS[status.status]
    if state == "engaged" and status.probability <= 0.5:
        yet = " yet" if n_days is not None and n_days <= _YET_DAYS else ""
        return f"it {{does}} not{yet} look like a responder's"
    if state == "engaged" and n_days is not None and n_days < CHANGE_DAYS:
        return "it {is} too early to say whether the patient {is} responding to DBS"
    if state == "not_engaged" and status.probability > 0.5:
        return "the probability {does} not agree, so a response {is} uncertain"
    return _ANSWERS["uncertain"]
