"""The classifier on every metric, side and variant, and the comparisons between metrics."""

from dataclasses import asdict
from itertools import combinations
from typing import Any

import pandas as pd

from ninehertz._utils.parallel import Progress, map_jobs
from ninehertz.circadian.day import METRICS
from ninehertz.errors import InputError
from ninehertz.stats.comparisons import delong_test
from ninehertz.study.classifier import leave_one_patient_out, permutation_test
from ninehertz.study.tables import VARIANTS, features

CLASSIFIER = ["feature", "hemisphere", "variant"]
_SCORES = ["auroc", "balanced_accuracy", "p_shuffle", "p_shift"]
_DAY = ["patient", "date", "response"]


def classify(
    days: pd.DataFrame, n_permutations: int, n_jobs: int | None, progress: Progress
) -> tuple[pd.DataFrame, pd.DataFrame, list[str]]:
    """Each classifier's scores, its held-out log odds by day, and why any could not be fitted."""
    rows: list[dict[str, Any]] = []
    predictions, work, skipped = [], [], []
    for variant in VARIANTS:
        for side, own in features(days, variant).groupby("hemisphere"):
            for metric in METRICS:
                known = own[own[metric].notna()].assign(response=lambda t: t.state == "response")
                data = tuple(known[name].to_numpy() for name in (metric, "response", "patient"))
                try:
                    held_out = leave_one_patient_out(*data)
                except InputError as error:
                    skipped.append(f"No {variant} classifier on the {side} side: {error}")
                    continue
                name = dict(zip(CLASSIFIER, (metric, side, variant), strict=True))
                scores = {"auroc": held_out.auroc, "balanced_accuracy": held_out.balanced_accuracy}
                rows.append(name | scores | {"n_days": len(known)})
                predictions.append(known[_DAY].assign(**name, log_odds=held_out.log_odds))
                work.append((data, n_permutations))
    chances = map_jobs(_chance, work, "Permutations", n_jobs, progress)
    table = pd.DataFrame([row | chance for row, chance in zip(rows, chances, strict=True)])
    if not rows:
        table = pd.DataFrame(columns=[*CLASSIFIER, *_SCORES])
        predictions = [pd.DataFrame(columns=[*_DAY, *CLASSIFIER, "log_odds"])]
    return table, pd.concat(predictions, ignore_index=True), list(dict.fromkeys(skipped))


def delong_table(predictions: pd.DataFrame) -> pd.DataFrame:
    """Each pair of metrics, on the days that have both."""
    rows = []
    for (side, variant), own in predictions.groupby(["hemisphere", "variant"]):
        wide = own.pivot(index=_DAY, columns="feature", values="log_odds").reset_index()
        for first, second in combinations([name for name in METRICS if name in wide], 2):
            both = wide.dropna(subset=[first, second])
            if 2 <= both.response.sum() <= len(both) - 2:
                result = asdict(delong_test(both.response, both[first], both[second]))
                names = {"hemisphere": side, "variant": variant, "first": first, "second": second}
                rows.append(names | result | {"n_days": len(both)})
    return pd.DataFrame(rows)


def _chance(data: tuple[Any, Any, Any], n_permutations: int) -> dict[str, float]:
    found: dict[str, float] = {}
    for kind in ("shuffle", "shift"):
        chance = permutation_test(*data, kind, n_permutations=n_permutations)
        found |= {
            f"p_{kind}": chance.p_auroc,
            f"p_{kind}_balanced_accuracy": chance.p_balanced_accuracy,
            f"chance_auroc_{kind}": chance.mean_auroc,
            f"chance_balanced_accuracy_{kind}": chance.mean_balanced_accuracy,
        }
    return found
