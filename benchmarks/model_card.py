"""The shipped model, and the model card's tables of it, each from patients left out of the fit.

python -m benchmarks.model_card COHORT_FOLDER [MODEL_FILE_TO_WRITE]
"""

import sys
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from ninehertz._utils.arrays import optional
from ninehertz.circadian.day import METRICS
from ninehertz.circadian.measures.predictability import lag_one, normal_scores
from ninehertz.circadian.monitor.days import MonitorDay, MonitorSettings, monitor_days
from ninehertz.circadian.monitor.local_days import LocalDays
from ninehertz.cohort import CohortPatient, read_cohort
from ninehertz.errors import InputError
from ninehertz.patient import StatePeriod
from ninehertz.percept.timeline.merging import merge_timeline
from ninehertz.response.fitting.cohort import fit_tested_model, labelled_patient
from ninehertz.response.fitting.evaluation import ScoredDay, Scores, held_out_days, pooled_scores
from ninehertz.response.fitting.training import OUTCOME_STATES, LabelledPatient, fit_model
from ninehertz.response.model import FORMS, ResponderModel

N_RESAMPLES = 1000
MOSTLY_ARTEFACT = "B002"
SOURCE = (
    "Five of the six patients published with Provenza et al. 2024, Nature Medicine, "
    "doi:10.1038/s41591-024-03125-0 (github.com/shethlab/PerceptDataAnalysis). The feature and the "
    "rules were chosen after looking at all six, so the held-out figures are optimistic."
)


def published(folder: str | Path) -> list[CohortPatient]:
    """The study labels only B010's first month. The lab has since labelled the rest alike."""

    def relabelled(member: CohortPatient) -> CohortPatient:
        assert member.patient.dbs_start
        states = (StatePeriod("persistent", member.patient.dbs_start),)
        return replace(member, patient=replace(member.patient, states=states))

    return [relabelled(each) if each.code == "B010" else each for each in read_cohort(folder)]


def fit_shipped_model(folder: str | Path) -> ResponderModel:
    """B002 is not in the fit, but shaped the rules, and so must never pass for a new patient."""
    cohort = [labelled_patient(member) for member in published(folder)]
    fitted = [each for each in cohort if each.code != MOSTLY_ARTEFACT]
    model = fit_tested_model(fitted, name="provenza2024", source=SOURCE)
    keys = {each.code: sorted(each.keys) for each in cohort}
    return replace(model, provenance=model.provenance | {"training_keys": keys})


def left_out_models(cohort: Sequence[LabelledPatient]) -> list[ResponderModel]:
    """For each of the six, the shipped model as it would be without them."""
    fitted = [each for each in cohort if each.code != MOSTLY_ARTEFACT]
    return [fit_model(fitted, without=each) for each in cohort]


def table(title: str, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    print(f"\n## {title}\n")
    for row in chain([header, ["---"] * len(header)], rows):
        cells = ("–" if c is None else f"{c:.3f}" if isinstance(c, float) else str(c) for c in row)
        print("| " + " | ".join(cells) + " |", flush=True)


def figures(scores: Scores) -> list[float | None]:
    return [scores.auroc, scores.balanced_accuracy, scores.brier, scores.coverage]


def with_intervals(days: Sequence[ScoredDay]) -> list[str]:
    """95% intervals from resampling patients, with their held-out predictions as they are."""
    by_patient = [
        [day for day in days if day.code == code] for code in sorted({d.code for d in days})
    ]
    draws = np.random.default_rng(0).integers(len(by_patient), size=(N_RESAMPLES, len(by_patient)))
    counts = Counter(tuple(sorted(draw)) for draw in draws.tolist())
    scores = [pooled_scores([d for i in draw for d in by_patient[i]]) for draw in counts]
    resampled = np.repeat(np.array([figures(s) for s in scores], float), list(counts.values()), 0)
    ends = np.nanquantile(resampled, [0.025, 0.975], axis=0).T
    whole = figures(pooled_scores(days))
    return [f"{v:.3f} ({low:.2f}–{high:.2f})" for v, (low, high) in zip(whole, ends, strict=True)]


def correct_share(days: Sequence[ScoredDay], code: str) -> str:
    own = [day for day in days if day.code == code and day.state in OUTCOME_STATES]
    right = [(d.estimate.probability > 0.5) == (d.state == "response") for d in own if d.estimate]
    return f"{sum(right)} of {len(right)}"


def calibration_rows(days: Sequence[ScoredDay]) -> list[list[Any]]:
    """The probability assumes even odds, so the two classes are given equal weight."""
    scored = [day for day in days if day.state in OUTCOME_STATES]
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
    power = LocalDays(timeline, member.patient.timezone).clean(range(len(days))).power
    whole = [day.values.predictability is not None for day in days]
    values = {name: [getattr(day.values, name) for day in days] for name in METRICS}
    values["sample_entropy"] = [each and -each for each in values["sample_entropy"]]
    for name, series in (("power", power), ("normal scores", normal_scores(power))):
        values[f"lag 1 of {name}"] = optional(np.where(whole, lag_one(series), np.nan))
    found = {
        name: [
            replace(day, values=replace(day.values, predictability=v))
            for day, v in zip(days, each, strict=True)
        ]
        for name, each in values.items()
    }
    return found | {"shipped": days}


def candidate_row(name: str, cohort: Sequence[LabelledPatient]) -> list[Any]:
    try:
        models = left_out_models(cohort)
    except InputError:
        return [name, *[None] * 7]
    delta, absolute = (figures(pooled_scores(held_out_days(cohort, models, f))) for f in FORMS)
    return [name, *delta[:3], *absolute]


def main(folder: str) -> None:
    members = published(folder)
    tried = [candidates(member) for member in members]
    cohorts = {
        name: [
            LabelledPatient.from_days(member.code, member.patient, own[name])
            for member, own in zip(members, tried, strict=True)
        ]
        for name in tried[0]
    }
    cohort = cohorts["shipped"]
    models = left_out_models(cohort)
    days = {form: held_out_days(cohort, models, form) for form in FORMS}

    header = ["Form", "AUROC", "Balanced accuracy", "Brier", "Coverage"]
    table("Pooled", header, [[form, *with_intervals(days[form])] for form in FORMS])
    rows = [[m.code, *(correct_share(days[form], m.code) for form in FORMS)] for m in members]
    table("Days on the right side of 0.5", ["Patient", *FORMS], rows)
    for form in FORMS:
        header = ["Probability", "Days", "Mean probability", "Share that are response days"]
        table(f"Calibration, {form}", header, calibration_rows(days[form]))
    header = ["Feature", *(f"{f} {s}" for f in FORMS for s in ("AUROC", "accuracy", "Brier"))]
    table("Candidates", [*header, "Coverage"], (candidate_row(*each) for each in cohorts.items()))


if __name__ == "__main__":
    if len(sys.argv) > 2:
        Path(sys.argv[2]).write_text(fit_shipped_model(sys.argv[1]).to_json(), "utf-8")
    else:
        main(sys.argv[1])
