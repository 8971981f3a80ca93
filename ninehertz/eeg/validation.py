"""Cross-validation by subject. A pipeline's `fit` is never shown a test subject."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ninehertz._utils.arrays import Floats
from ninehertz._utils.parallel import Progress
from ninehertz.eeg.cohort import Cohort
from ninehertz.eeg.pipeline import Examples, Pipeline, Weights
from ninehertz.eeg.plan import Plan
from ninehertz.eeg.records import CrossValidation, ShuffledControl
from ninehertz.eeg.scores import balanced_accuracy, class_aurocs, score_subjects
from ninehertz.errors import InputError

# Called for each fold with its weights, training examples and test examples.
FoldHook = Callable[[Weights, Examples, Examples], None]
_SMALL_CLASS = 20


def subject_probabilities(pipeline: Pipeline, weights: Weights, examples: Examples) -> Floats:
    """The mean over each recording's examples, then over each subject's recordings."""
    each = np.array([pipeline.predict(weights, f).mean(axis=0) for f in examples.features])
    return np.array([each[examples.subjects == s].mean(axis=0) for s in examples.by_subject()[0]])


def held_out_probabilities(
    pipeline: Pipeline, examples: Examples, folds: int | None, seed: int, *hooks: FoldHook
) -> Floats:
    """Each subject's probabilities, from a model fitted without them."""
    subjects, _ = examples.by_subject()
    probabilities = np.empty((len(subjects), examples.n_classes))
    for training, test in examples.splits(folds, seed):
        if np.bincount(training.by_subject()[1]).min() < 2:
            raise InputError("A training fold has one subject of some class. Use more folds.")
        weights = pipeline.fit(training, seed)
        rows = np.searchsorted(subjects, test.by_subject()[0])
        probabilities[rows] = subject_probabilities(pipeline, weights, test)
        for hook in hooks:
            hook(weights, training, test)
    return probabilities


def cross_validate(
    cohort: Cohort[Pipeline], plan: Plan, progress: Progress, *first_repeat_hooks: FoldHook
) -> tuple[CrossValidation, Floats]:
    """The results, and the held-out probabilities, shaped (n_repeats, n_subjects, n_classes)."""
    pipeline, examples = cohort.pipeline, cohort.examples
    subjects, labels = examples.by_subject()
    folds = min(plan.folds, int(np.bincount(labels).min())) if plan.folds else len(subjects)
    n_repeats = plan.repeats or (pipeline.repeats if plan.folds else 1)
    n_shuffles = plan.shuffles
    if n_shuffles is None:
        n_shuffles = pipeline.shuffles if plan.folds else 1
    done, total = 0, folds * (n_repeats + n_shuffles)

    def run(given: Examples, seed: int, *hooks: FoldHook) -> Floats:
        def count(*_: object) -> None:
            nonlocal done
            progress("Cross-validating", done := done + 1, total)

        return held_out_probabilities(pipeline, given, plan.folds, seed, *hooks, count)

    progress("Cross-validating", 0, total)
    repeats = np.array(
        [run(examples, plan.seed + i, *(() if i else first_repeat_hooks)) for i in range(n_repeats)]
    )
    scores = score_subjects(repeats, labels, cohort.classes)
    rng = np.random.default_rng(plan.seed)
    accuracies, aurocs = [], []
    for index in range(n_shuffles):
        wrong = rng.permutation(labels)
        mislabelled = replace(examples, labels=wrong[np.searchsorted(subjects, examples.subjects)])
        probabilities = run(mislabelled, plan.seed + index)
        accuracies.append(balanced_accuracy(probabilities, wrong))
        aurocs.append(class_aurocs(probabilities, wrong).mean())
    shuffled = None
    if n_shuffles:
        as_good = sum(accuracy >= scores.balanced_accuracy - 1e-12 for accuracy in accuracies)
        shuffled = ShuffledControl(
            balanced_accuracies=accuracies,
            balanced_accuracy=float(np.mean(accuracies)),
            auroc=np.mean(aurocs),
            p_value=(1 + as_good) / (1 + n_shuffles),
        )
    results = CrossValidation(
        **dict(scores),
        folds=folds,
        repeats=n_repeats,
        seed=plan.seed,
        repeat_balanced_accuracies=[balanced_accuracy(repeat, labels) for repeat in repeats],
        shuffled=shuffled,
    )
    return results, repeats


def limits(cohort: Cohort[Pipeline], results: CrossValidation) -> list[str]:
    found = []
    if cohort.simulated:
        found.append("The EEG is simulated: the results say nothing about any real person.")
    if not results.beats_chance:
        found.append("The results are not clearly better than chance.")
    if (smallest := min(scores.subjects for scores in results.per_class.values())) < _SMALL_CLASS:
        found.append(f"The smallest class has only {smallest} subjects.")
    return [
        *found,
        "Research software, not a medical device: a score is not a diagnosis.",
        "The results come from one cohort. Other recorders, sites and ages may score worse.",
        f"Probabilities assume that everyone is one of {', '.join(cohort.classes)}, at even odds.",
    ]
