"""Figures by fold and by example, loss curves, feature maps and the HTML page."""

import html
import re
import statistics
from dataclasses import replace

import numpy as np
import pytest
import torch
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import logit
from sklearn import metrics
from sklearn.model_selection import StratifiedKFold

from ninehertz import InputError, eeg, eeg_report_html
from ninehertz.eeg.learning.metrics import Fold, score_examples, score_folds, spread_over_folds
from ninehertz.eeg.learning.networks import scaled
from ninehertz.eeg.learning.pipeline import Examples
from ninehertz.eeg.pipelines import make_pipeline
from tests.eeg.builders import QUICK

pytestmark = pytest.mark.usefixtures("read_once")
ODD_LABELS = ("<script>$a", "b$ & c")


def table(page, name):
    body = re.search(rf'<table id="{name}">(.*?)</table>', page, re.S)[1]
    rows = re.findall(r"<tr>(.*?)</tr>", body, re.S)
    return [[html.unescape(c) for c in re.findall(r"<t[hd].*?>(.*?)</t", row)] for row in rows]


def test_each_folds_figures_follow_from_the_predictions_and_reach_the_page(files):
    # Labels that ignore the EEG, in classes of 6 and 10, so that no two figures agree.
    mixed = [replace(file, label=ODD_LABELS[i >= 6]) for i, file in enumerate(files)]
    report = eeg.evaluate(mixed, "psd-svm", settings={"segment_s": 10}, plan=eeg.Plan(2, 2, 0))
    truth = np.array([report.classes.index(one.label) for one in report.predictions])
    chances = np.array([one.probabilities for one in report.predictions])[..., 1]
    expected = []
    for repeat, chance in enumerate(chances.T):
        for _, test in StratifiedKFold(2, shuffle=True, random_state=repeat).split(truth, truth):
            expected.append(
                (
                    metrics.accuracy_score(truth[test], chance[test] > 0.5),
                    metrics.balanced_accuracy_score(truth[test], chance[test] > 0.5),
                    metrics.roc_auc_score(truth[test], chance[test]),
                )
            )
    found = [(fold.accuracy, fold.balanced_accuracy, fold.auroc) for fold in report.per_fold]
    np.testing.assert_allclose(found, expected)
    accuracy = np.mean((chances > 0.5) == truth[:, None])
    assert report.model_dump()["accuracy"] == pytest.approx(accuracy)
    assert (report.examples.unit, report.examples.count) == ("segment", 16 * 3)

    page = eeg_report_html(report)
    assert table(page, "results")[1][:2] == ["Accuracy", f"{accuracy:.3f}"]
    assert table(page, "results")[0][3] == "By segment (48)"
    assert [row[2:5] for row in table(page, "folds")[1:]] == [
        [f"{value:.3f}" for value in fold] for fold in expected
    ]
    aurocs = [fold[2] for fold in expected]
    mean, sd = statistics.mean(aurocs), statistics.stdev(aurocs)
    assert ["AUROC", f"{mean:.3f}", f"{sd:.3f}"] in table(page, "spread")
    assert [row[:2] for row in table(page, "classes")[1:]] == [
        [report.classes[0], "6"],
        [report.classes[1], "10"],
    ]
    assert "<script" not in page
    assert re.findall(r'(?:src|href)="([^,"]*)', page) == ["data:image/png;base64"] * 3

    tuned = [fold.model_copy(update={"tuned": {"activation": "tanh"}}) for fold in report.per_fold]
    page = eeg_report_html(report.model_copy(update={"per_fold": tuned}))
    assert table(page, "tuned")[:2] == [["Repeat, fold", "Activation"], ["1, 1", "tanh"]]


@given(st.integers(0, 1000), st.integers(2, 3))
def test_figures_by_example_equal_scikit_learns(seed, n_classes):
    rng, folds = np.random.default_rng(seed), []
    for _ in range(2):
        labels = np.arange(n_classes)
        truth = np.repeat(labels, rng.integers(1, 9, n_classes))
        each = rng.dirichlet(np.ones(n_classes), len(truth))
        folds.append(Fold(labels, labels, np.eye(n_classes), (each, truth)))
    each, truth = (np.concatenate([fold.examples[part] for fold in folds]) for part in (0, 1))
    found = score_examples([folds], "trial", "abc"[:n_classes])
    assert (found.count, found.accuracy, found.balanced_accuracy, found.auroc) == pytest.approx(
        (
            len(truth),
            metrics.accuracy_score(truth, each.argmax(axis=1)),
            metrics.balanced_accuracy_score(truth, each.argmax(axis=1)),
            np.mean([metrics.roc_auc_score(truth == c, each[:, c]) for c in range(n_classes)]),
        )
    )


def test_folds_of_one_subject_have_only_accuracies():
    one, says_first = np.zeros(1, int), np.array([[0.9, 0.1]])
    folds = score_folds([[Fold(one, one + label, says_first) for label in (0, 0, 0, 1)]])
    assert [(fold.accuracy, fold.auroc) for fold in folds] == [(1, None)] * 3 + [(0, None)]
    spread = spread_over_folds(folds)
    assert {name: (s.mean, s.sd) for name, s in spread.items()} == {"accuracy": (0.75, 0.5)}


@pytest.fixture(scope="module")
def trained():
    """A small `erp-cnn` that learns noise by heart, so that its last epoch is not its best."""
    trials = np.random.default_rng(0).normal(0, 10, (10, 8, 3, 128)).astype(np.float32)
    examples = Examples(list(trials), np.arange(10) % 2, np.arange(10), 2)
    pipeline = make_pipeline("erp-cnn", {"max_epochs": 15, "learning_rate": 3e-3, "batch_size": 8})
    return pipeline, pipeline.fit(examples, 0), examples


def test_the_loss_curve_marks_the_epoch_whose_weights_were_kept(trained):
    pipeline, weights, examples = trained
    curve = pipeline.loss_curve(weights)
    rows, labels = next(examples.splits(5, 0))[1].stacked()
    chances = pipeline.predict(weights, rows)[:, 1]
    kept = curve.kept_epoch - 1
    assert kept < len(curve.validation_loss) - 1
    assert curve.validation_loss[kept] == pytest.approx(metrics.log_loss(labels, chances))
    assert curve.validation_accuracy[kept] == metrics.accuracy_score(labels, chances > 0.5)
    assert curve.training_loss[-1] < np.log(2) < curve.validation_loss[-1]


def test_a_network_that_diverges_says_so(trained):
    pipeline = make_pipeline("erp-cnn", {"learning_rate": 1e37, "batch_size": 8})
    with pytest.raises(InputError, match="Lower learning_rate"):
        pipeline.fit(trained[2], 0)


def test_sensitivity_is_the_change_in_log_odds_for_a_microvolt(trained):
    pipeline, weights, examples = trained
    trial_uv = examples.features[0][:1]
    found = pipeline.sensitivity(weights, trial_uv)
    step_uv = np.zeros_like(trial_uv)
    step_uv[0].flat[found.argmax()] = 0.05
    above, below = logit(
        pipeline.predict(weights, np.vstack([trial_uv + step_uv, trial_uv - step_uv]))[:, 1]
    )
    # Single precision rounds log odds to about 1e-7, and they differ by over 1e-4 here.
    assert found.max() == pytest.approx(abs(above - below) / 0.1, rel=4e-3)


def test_a_feature_map_is_the_filters_output_at_the_times_that_it_names(trained):
    pipeline, weights, examples = trained
    trials_uv = examples.features[0]
    (centres, first), (_, second) = pipeline.layer_maps(weights, trials_uv)
    filters = pipeline.restored(weights, trials_uv)[0]
    with torch.no_grad():
        outputs = filters(scaled(weights, trials_uv)[:, None]).tanh().numpy()[:, :, 0]
    # Column 2 pools the 15 filter positions from sample 30, which reach to sample 63.
    np.testing.assert_allclose(first[:, 2], outputs[..., 30:45].max(axis=2).mean(axis=0), atol=1e-6)
    assert centres[2] == (30 + 63) / 2
    assert (first.shape, second.shape) == ((32, 7), (13, 2))


@pytest.mark.slow
def test_a_networks_report_has_its_trials_curves_and_maps(task_files):
    report = eeg.evaluate(task_files[:8], "erp-cnn", settings={"max_epochs": 2}, plan=QUICK)
    assert (report.examples.unit, report.examples.count) == ("trial", 8 * 90)
    assert [len(curve.training_loss) for curve in report.loss_curves] == [2, 2]
    maps = report.feature_maps
    assert (maps.sites, maps.layer_subjects) == (["Fz", "Cz", "C3", "C4"], 4)
    assert maps.times_s == pytest.approx(np.arange(-192, 192) / 128)
    assert np.shape(maps.sensitivity) == (4, 384)
    assert [list(layer.activations) for layer in maps.layers] == [["control", "slow"]] * 2
    page = eeg_report_html(report)
    assert {"Training", "Feature maps"} <= set(re.findall("<h2>(.*)</h2>", page))
    assert ("may show only noise" in page) == (report.intervals["balanced_accuracy"][0] <= 0.5)
    assert page.count('src="data:image/png;base64,iVBOR') == 5
