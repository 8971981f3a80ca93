"""The sentences that open a status claim nothing that its fields do not show."""

import itertools
import re
from typing import get_args

import pytest

from app.clinical.lead import lead
from app.results.schemas import Engagement, Status
from ninehertz import Patient
from ninehertz._utils.percent import estimate_text
from ninehertz.circadian.day import EngagementState, StatusName
from ninehertz.response.alerts import AlertDetail
from tests.builders import on, power, status_of, timeline

START = on(0)


def status(name="uncertain", state="engaged", *, since=5, early=-0.4, baseline=0.6, **fields):
    engagement = state and Engagement(
        state=state,
        change=None,
        early_change=early,
        threshold=-0.185,
        baseline=baseline,
        since=on(since) if state == "engaged" else None,
        reason="",
    )
    known = {"status": name, "engagement": engagement, "probability": 0.2, "as_of": on(20)}
    others = {"alert_details": [], "stale": False, "pending": False, "hemisphere": "left"}
    return Status.model_construct(**known | others | fields)


def test_an_early_engagement_is_told_as_the_course_of_a_future_responder():
    assert lead(status(), START) == (
        "The signal changed within a week of switch-on, as it did in those who later responded. "
        "As of 21 Jan 2025, it does not yet look like a responder's."
    )


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (status(since=7), "within a week"),
        (status(since=8), "within two weeks"),
        (status(since=90), "within two weeks"),  # A second spell.
        (status(pending=True), "within two weeks"),  # The DBS start may just have been changed.
        (status(since=40, early=-0.1), "from its baseline by 10 Feb 2025"),
        (status(since=40, early=None), "from its baseline by 10 Feb 2025"),
        (status(as_of=on(400)), "it does not look like"),
        (status(as_of=on(9), probability=0.9), "too early to say"),
        (status(state="not_engaged"), "but that has faded"),
        (status(state="not_engaged", early=0, baseline=0.2), "little room"),
        (status(state="not_engaged", early=0, probability=0.9), "does not agree"),
        (status("likely_responder", "cannot_say"), "rests on one readout"),
        (status(state="cannot_say", hemisphere="right"), "Only the right side"),
    ],
)
def test_it_says_no_more_than_is_known(given, words):
    assert words in lead(given, START)


def test_every_combination_is_one_or_two_sentences_that_agree_with_the_fields():
    choices = (get_args(StatusName), (*get_args(EngagementState), None), (0.2, 0.8))
    for name, state, probability, stale, relapse in itertools.product(*choices, (0, 1), (0, 1)):
        alerts = [AlertDetail("relapse", "signal", "urgent", "")] if relapse else []
        given = status(name, state, probability=probability, stale=stale, alert_details=alerts)
        text = lead(given, START)

        assert re.fullmatch(r"([A-Z][^.{}]+\. ?){1,2}", text), text
        assert ("relapse" in text) == relapse
        assert ("later responded" in text) == (state == "engaged" and not relapse)
        assert ("likely responding" in text) == (name == "likely_responder")
        assert ("likely not responding" in text) == (name == "likely_non_responder")
        assert ("Last known on 21 Jan 2025" in text) == stale
        assert not (stale and re.search(r"\b(is|does|has|cannot)\b", text)), text


@pytest.mark.parametrize(("n_days", "words"), [(8, "form the baseline"), (12, "too early to tell")])
def test_days_before_dbs_are_told_from_its_first_days(n_days, words):
    found = status_of(timeline(power(n_days)), Patient("UTC", on(9)), as_of=on(n_days))

    assert words in lead(Status.model_validate(found), on(9))


@pytest.mark.parametrize(
    ("probability", "interval", "text"),
    [
        (0.99, (0.99, 0.99), "over 95%"),
        (0.02, (0.01, 0.04), "under 5%"),
        (0.99, (0.5, 0.99), "over 95% (50% to over 95%)"),
        (0.3, (0.05, 0.95), "30% (5% to 95%)"),
    ],
)
def test_a_probability_never_reads_as_certain(probability, interval, text):
    assert estimate_text(probability, interval) == text
