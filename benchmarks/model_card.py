"""The tables of docs/model-card.md, each from patients left out of the fit.

python -m benchmarks.model_card COHORT_FOLDER
"""

import sys
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from ninehertz.circadian.day import METRICS
from ninehertz.circadian.local_days import LocalDays
from ninehertz.circadian.monitor import MonitorDay, MonitorSettings, monitor_days
from ninehertz.circadian.predictability import normal_scores
from ninehertz.cohort import CohortPatient, read_cohort
from ninehertz.errors import InputError
from ninehertz.percept.timeline import merge_timeline
from ninehertz.response.evaluation import (
    PROTOCOL_STATES,
    Protocol,
    ScoredDay,
    Scores,
    held_out_days,
    held_out_models,
    pooled_scores,
)
from ninehertz.response.model import FORMS
from ninehertz.response.training import LabelledPatient

PROTOCOLS: tuple[Protocol, ...] = ("clinic", "paper")
STATUSES = ("likely_responder", "uncertain", "likely_non_responder", "cannot_say")
N_RESAMPLES = 1000


def table(title: str, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    print(f"\n## {title}\n")
    for row in (header, ["---"] * len(header), *rows):
        cells = ("–" if c is None else f"{c:.3f}" if isinstance(c, float) else str(c) for c in row)
        print("| " + " | ".join(cells) + " |")


def figures(scores: Scores) -> list[float | None]:
    return [scores.auroc, scores.balanced_accuracy, scores.brier, scores.coverage]


def with_intervals(days: Sequence[ScoredDay], protocol: Protocol) -> list[str]:
    """95% intervals from resampling patients, with their held-out predictions as they are."""
    by_patient = [
        [day for day in days if day.code == code] for code in sorted({d.code for d in days})
    ]
    draws = np.random.default_rng(0).integers(len(by_patient), size=(N_RESAMPLES, len(by_patient)))
    counts = Counter(tuple(sorted(draw)) for draw in draws.tolist())
    scores = [pooled_scores([d for i in draw for d in by_patient[i]], protocol) for draw in counts]
    resampled = np.repeat(np.array([figures(s) for s in scores], float), list(counts.values()), 0)
    ends = np.nanquantile(resampled, [0.025, 0.975], axis=0).T
    whole = figures(pooled_scores(days, protocol))
    return [f"{v:.3f} ({low:.2f}–{high:.2f})" for v, (low, high) in zip(whole, ends, strict=True)]


def correct_share(days: Sequence[ScoredDay], code: str, protocol: Protocol) -> str:
    own = [day for day in days if day.code == code and day.state in PROTOCOL_STATES[protocol]]
    right = [(d.estimate.probability > 0.5) == (d.state == "response") for d in own if d.estimate]
    return f"{sum(right)} of {len(right)}"


def status_rows(days: Sequence[ScoredDay]) -> list[list[Any]]:
    rows = []
    for code, state in dict.fromkeys((day.code, day.state) for day in days):
        own = [day for day in days if (day.code, day.state) == (code, state)]
        if state not in ("pre_dbs", "unlabelled"):
            found = [day.estimate.probability for day in own if day.estimate]
            counts = Counter(str(day.status) for day in own)
            median = f"{np.median(found):.2f}" if found else None
            rows.append([code, state, len(own), median, *(counts[name] for name in STATUSES)])
    return rows


def calibration_rows(days: Sequence[ScoredDay]) -> list[list[Any]]:
    """The probability assumes even odds, so the two classes are given equal weight."""
    scored = [day for day in days if day.state in PROTOCOL_STATES["clinic"]]
    probability, response = np.array(
        [(day.estimate.probability, day.state == "response") for day in scored if day.estimate]
    ).T
    weight = np.where(response, 1 / response.sum(), 1 / (1 - response).sum())
    rows = []
    for low, high in ((0, 0.1), (0.1, 0.5), (0.5, 0.9), (0.9, 1)):
        if (own := (probability > low) & (probability <= high)).any():
            means = (np.average(each[own], weights=weight[own]) for each in (probability, response))
            rows.append([f"{low}–{high}", int(own.sum()), *(f"{mean:.2f}" for mean in means)])
    return rows


def candidates(member: CohortPatient) -> dict[str, list[MonitorDay]]:
    """The patient's days, with each candidate in turn as the feature."""
    timeline = merge_timeline(member.exports(), "left")
    days = monitor_days(timeline, member.patient, MonitorSettings())
    recording = LocalDays(timeline, member.patient.timezone)

    def lag_one(scores: np.ndarray) -> float | None:
        pairs = np.isfinite(scores[1:] + scores[:-1])
        return float(np.corrcoef(scores[1:][pairs], scores[:-1][pairs])[0, 1])

    whole = [day.values.predictability is not None for day in days]
    values = {name: [getattr(day.values, name) for day in days] for name in METRICS}
    values["sample_entropy"] = [each and -each for each in values["sample_entropy"]]
    values["lag 1 of power"] = [
        lag_one(recording[i].power) if usable else None for i, usable in enumerate(whole)
    ]
    values["lag 1 of normal scores"] = [
        lag_one(normal_scores(recording[i].power)) if usable else None
        for i, usable in enumerate(whole)
    ]
    found = {
        name: [
            replace(day, values=replace(day.values, predictability=v), strict_predictability=v)
            for day, v in zip(days, each, strict=True)
        ]
        for name, each in values.items()
    }
    return found | {"shipped": days}


def candidate_row(name: str, cohort: Sequence[LabelledPatient]) -> list[Any]:
    try:
        models = held_out_models(cohort)
    except InputError:
        return [name, *[None] * 7]
    delta, absolute = (figures(pooled_scores(held_out_days(cohort, models, f))) for f in FORMS)
    return [name, *delta[:3], *absolute]


def main(folder: str) -> None:
    members = read_cohort(folder)
    tried = [candidates(member) for member in members]
    cohorts = {
        name: [
            LabelledPatient.from_days(member.code, member.patient, own[name])
            for member, own in zip(members, tried, strict=True)
        ]
        for name in tried[0]
    }
    cohort = cohorts["shipped"]
    models, unruled = held_out_models(cohort), held_out_models(cohort, artefact_rule=False)
    days = {form: held_out_days(cohort, models, form) for form in FORMS}
    without = {form: held_out_days(cohort, unruled, form, artefact_rule=False) for form in FORMS}
    cases = list(product(FORMS, PROTOCOLS))
    header = ["Form", "Protocol", "AUROC", "Balanced accuracy", "Brier", "Coverage"]

    table("Pooled", header, [[f, p, *with_intervals(days[f], p)] for f, p in cases])
    rows: list[list[Any]] = [[f, p, *figures(pooled_scores(without[f], p))] for f, p in cases]
    table("Without the artefact rule", header, rows)
    rows = [[m.code, *(correct_share(days[f], m.code, p) for f, p in cases)] for m in members]
    table("Days on the right side of 0.5", ["Patient", *map(", ".join, cases)], rows)
    for form in FORMS:
        header = ["Patient", "State", "Days", "Median probability", *STATUSES]
        table(f"Statuses, {form}", header, status_rows(days[form]))
        header = ["Probability", "Days", "Mean probability", "Share that are response days"]
        table(f"Calibration, {form}", header, calibration_rows(days[form]))
    before = [day for day in days["absolute"] if day.state == "pre_dbs"]
    lows = {
        m.code: [d.estimate.low for d in before if d.code == m.code and d.estimate] for m in members
    }
    rows = [[code, sum(low < 0.5 for low in own), len(own)] for code, own in lows.items()]
    table("Absolute form before DBS", ["Patient", "Interval reaches below 0.5", "Days"], rows)
    header = ["Feature", *(f"{f} {s}" for f in FORMS for s in ("AUROC", "accuracy", "Brier"))]
    table("Candidates", [*header, "Coverage"], (candidate_row(*each) for each in cohorts.items()))


if __name__ == "__main__":
    main(sys.argv[1])
