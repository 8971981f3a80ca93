from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import expit, ndtr
from scipy.stats import beta
from sklearn import metrics

from ninehertz import InputError, eeg, eeg_report_html
from ninehertz.eeg.cohort import features
from ninehertz.eeg.learning.metrics import score_subjects
from ninehertz.eeg.learning.pipeline import Examples
from ninehertz.eeg.pipelines import make_pipeline
from tests.eeg.builders import QUICK, SITES, edf, noise_uv

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("read_once")]

SHORT_TRIALS = {"before_s": 0.25, "after_s": 0.5}
# Fewer, larger steps than the papers take, so that the networks learn in seconds.
BRIEF = {
    "morlet-cnn": {"max_epochs": 2, "batch_size": 8},
    "mcrnn": {"max_epochs": 4, "batch_size": 32, "learning_rate": 3e-3},
    "erp-cnn": {"max_epochs": 10, "batch_size": 32, "learning_rate": 1e-3} | SHORT_TRIALS,
    "psd-mlp": {"max_epochs": 50, "segment_s": 10},
}
UNITS = {"tangent": "recording", "ensemble": "recording", "erp-cnn": "trial"}


def chance_limit(guesses):
    """Four standard errors above the accuracy of so many even guesses."""
    return 0.5 + 4 * 0.5 / np.sqrt(guesses)


@pytest.fixture(scope="module")
def plain_files(tmp_path_factory):
    """Theta at Fz is 144 µV² or more, over a background of 8 µV² with an SD of 1 dB."""
    folder = tmp_path_factory.mktemp("plain")
    return eeg.read_labels(
        eeg.simulate_cohort(
            folder, subjects_per_group=16, duration_s=20, channels=SITES[:4], effect=2
        )
    )


def people(count, group="control", **options):
    options = {"duration_s": 20, "channels": SITES} | options
    return [eeg.simulate_eeg(seed, group, **options) for seed in range(count)]


def labelled(contents):
    return [eeg.LabelledFile(c, f"s{i}", "ab"[i % 2]) for i, c in enumerate(contents)]


@pytest.mark.parametrize("name", eeg.PIPELINES)
def test_every_pipeline_finds_a_planted_effect_and_its_model_scores_new_people(
    name, request, reader
):
    task = name == "erp-cnn"
    files = request.getfixturevalue("task_files" if task else "plain_files")
    settings = BRIEF.get(name, {"segment_s": 10} if name.startswith("psd") else None)
    model = eeg.train(files, name, settings=settings, plan=QUICK)
    card = eeg.read_card(model)
    assert card.format_version == 2
    results = card.results
    # The classes are over 10 SDs apart, so they do not overlap. Cohorts of five seeds all gave 1.
    assert [fold.auroc for fold in results.per_fold] == [1, 1]
    assert results.auroc == 1
    assert results.examples.unit == UNITS.get(name, "segment" if "psd" in name else "epoch")
    assert results.over_folds["accuracy"].mean == pytest.approx(results.accuracy)
    for seed, group in enumerate(("control", "slow")):
        content = eeg.simulate_eeg(
            seed, group, effect=1.5 if task else 2, task=task, duration_s=120 if task else 30
        )
        assert eeg.score(reader.read(content), model).label == group


def test_three_classes_and_the_channels_that_tell_them_apart(tmp_path):
    groups = ("control", "slow", "fast")
    table = eeg.simulate_cohort(
        tmp_path, groups=groups, subjects_per_group=6, duration_s=30, channels=SITES, effect=2
    )
    settings = BRIEF["mcrnn"] | {"max_epochs": 8}
    report = eeg.evaluate(eeg.read_labels(table), "mcrnn", settings=settings, plan=QUICK)
    # Each rhythm is over 10 SDs above the background. Cohorts of five seeds all gave 1.
    assert report.balanced_accuracy == 1
    assert set(sorted(report.occlusion, key=report.occlusion.get)[-2:]) == {"Fz", "C4"}
    page = eeg_report_html(report)
    assert "Channels that matter" in page
    assert "may show only noise" not in page


def test_recognising_people_earns_nothing(reader):
    """Labels are arbitrary, and each person has four recordings that are much alike."""
    visits = [
        (person, edf(rows_uv + noise_uv(9, seed=4 * person + visit) / 200))
        for person, rows_uv in enumerate(reader.read(content).eeg_uv for content in people(20))
        for visit in range(4)
    ]
    plan = eeg.Plan(repeats=1, shuffles=0)
    honest = [eeg.LabelledFile(c, f"s{p}", "ab"[p % 2]) for p, c in visits]
    leaky = [replace(file, subject=f"visit{i}") for i, file in enumerate(honest)]
    # Each visit has a near twin in training, unless all four share a fold: one person in 125.
    assert eeg.evaluate(leaky, "tangent", plan=plan).balanced_accuracy >= 19 / 20
    report = eeg.evaluate(honest, "tangent", plan=replace(plan, shuffles=3))
    assert (report.subjects, report.recordings) == (20, 80)
    four_labellings = [report.balanced_accuracy, *report.shuffled.balanced_accuracies]
    assert np.mean(four_labellings) < chance_limit(4 * 20)
    assert "not clearly better than chance" in " ".join(report.limits)


@given(st.lists(st.integers(1, 4), min_size=6, max_size=20), st.sampled_from([None, 2, 5]))
def test_each_subject_is_tested_once_and_never_trained_on_in_that_fold(visits, folds):
    subjects = np.repeat(np.arange(len(visits)), visits)
    examples = Examples([np.full((3, 1), s) for s in subjects], subjects % 2, subjects, 2)
    tested = []
    for training, test in examples.splits(folds, 0):
        seen, unseen = (set(part.stacked()[0].ravel()) for part in (training, test))
        assert not seen & unseen
        assert len(seen | unseen) == len(visits)
        tested += unseen
    assert sorted(tested) == list(range(len(visits)))


def test_no_fit_sees_a_subject_whom_it_then_predicts_even_within_fusion(files, monkeypatch):
    kind = type(make_pipeline(eeg.DEFAULT_PIPELINE))
    fit, predict, predictions = kind.fit, kind.predict, []

    def remembering(self, examples, seed):
        return fit(self, examples, seed) | {"seen": [f.tobytes() for f in examples.features]}

    def checking(self, weights, own):
        predictions.append(own.tobytes() in weights["seen"])
        return predict(self, weights, own)

    monkeypatch.setattr(kind, "fit", remembering)
    monkeypatch.setattr(kind, "predict", checking)
    eeg.evaluate(files, fuse=["age"], plan=eeg.Plan(2, 1, 1))
    assert predictions == [False] * (16 * 4)  # True labels, shuffled, and fusion's inner and outer.


def test_leaving_one_out_with_progress(plain_files):
    steps, plan = [], eeg.Plan(None, shuffles=0)
    report = eeg.evaluate(
        plain_files[:16], "tangent", plan=plan, progress=lambda *s: steps.append(s)
    )
    # As for the planted effect: eight of each class to learn from left no error.
    assert (report.folds, report.balanced_accuracy) == (16, 1)
    assert [(fold.subjects, fold.accuracy) for fold in report.per_fold] == [(1, 1)] * 16
    assert steps[0] == ("Reading files", 1, 16)
    assert steps[-1] == ("Cross-validating", 16, 16)


def test_shuffled_labels_score_at_chance(plain_files):
    steps = []
    report = eeg.evaluate(
        plain_files, "tangent", plan=eeg.Plan(2, 1, 3), progress=lambda *s: steps.append(s)
    )
    assert report.shuffled.balanced_accuracy < chance_limit(3 * 32)
    assert report.shuffled.p_value == pytest.approx(1 / 4)
    assert steps[-1] == ("Cross-validating", 8, 8)


def test_fusion_gains_from_a_telling_column_alone(tmp_path):
    table = eeg.simulate_cohort(
        tmp_path, subjects_per_group=32, effect=0, duration_s=20, channels=SITES[:3]
    )
    lines = table.read_text().splitlines()
    extra = ["DOCS total,sex", ",f"] + [
        f"{20 * (i % 2) + i % 3},{'mmf'[i % 3]}" for i in range(1, 64)
    ]
    table.write_text("\n".join(map(",".join, zip(lines, extra, strict=True))))
    report = eeg.evaluate(
        eeg.read_labels(table), "bandpower-svm", fuse=["DOCS total", "sex"], plan=QUICK
    )
    docs, sex, both = report.fusion
    assert (docs.fused.subjects, sex.fused.subjects, both.columns) == (
        63,
        64,
        ["DOCS total", "sex"],
    )
    assert docs.fused.auroc == 1  # The classes' totals are 0 to 2, and 20 to 22.
    # Four standard errors of an AUROC by chance, which are Mann and Whitney's.
    limit = 0.5 + 4 * np.sqrt((31 + 32 + 1) / (12 * 31 * 32))
    assert max(docs.eeg_alone.auroc, sex.fused.auroc) < limit
    assert "DOCS total + sex" in eeg_report_html(report)


def test_features_are_cached_until_a_file_or_setting_changes(tmp_path, monkeypatch):
    kind, calls = type(make_pipeline(eeg.DEFAULT_PIPELINE)), []
    compute = kind.features
    monkeypatch.setattr(kind, "features", lambda *given: calls.append(1) or compute(*given))
    contents = people(9)

    def run(chosen, **settings):
        return eeg.evaluate(labelled(chosen), settings=settings, plan=QUICK, cache_dir=tmp_path)

    assert run(contents[:8]) == run(contents[:8])
    assert len(calls) == 8
    next(tmp_path.glob("*.npy")).write_bytes(b"")
    run(contents[:8])
    run(contents[1:])
    assert len(calls) == 10
    run(contents[1:], epoch_s=4)
    assert len(calls) == 18


def test_a_cohort_too_large_to_hold_is_read_again_with_the_same_result(files, monkeypatch):
    held, read, names = eeg.evaluate(files, "tangent", plan=QUICK), features._read, []
    monkeypatch.setattr(features, "_read", lambda *given: names.append(given[2]) or read(*given))
    monkeypatch.setattr(features, "_HELD_BYTES", 10 * len(SITES) * 30 * 128 * 4)
    assert eeg.evaluate(files, "tangent", plan=QUICK) == held
    assert names == [file.name for file in files + files[10:]]


def test_a_mixed_cohort_uses_what_all_share_and_says_so():
    contents = people(8)
    contents += [eeg.simulate_eeg(20, duration_s=20, rate_hz=500, channels=SITES[:0:-1])]
    contents += [edf(noise_uv(2, 5))]
    report = eeg.evaluate(labelled(contents), plan=QUICK)
    assert (report.layout.channels, report.subjects) == (SITES[1:], 9)
    for part in ("F3", "Sampling rates differ", "Recording 10: The recording is shorter"):
        assert part in " ".join(report.notes)


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (
            lambda f: [*f, replace(f[0], subject="new", name="Row 99")],
            "Row 2 and Row 99 hold the same",
        ),
        (lambda f: [*f[:-1], replace(f[-1], subject=f[0].subject.upper())], "another label"),
        (lambda f: f[::2], "Two or more classes"),
        (lambda f: f[:5], "2 in slow"),
        (lambda f: [replace(f[0], file=b"junk"), *f[1:]], "Row 2: The file is not an EEG"),
    ],
)
def test_a_faulty_cohort_is_refused(files, change, reason):
    with pytest.raises(InputError, match=reason):
        eeg.evaluate(change(files), plan=QUICK)


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"pipeline": "magic"}, "Choose from"),
        ({"settings": {"epochs": 3}}, "no setting epochs"),
        ({"settings": {"epoch_s": -1}}, "epoch_s is wrong"),
        ({"pipeline": "erp-cnn"}, "share no events"),
        ({"fuse": ["weight"]}, "no values in an extra column"),
        ({"channels": ["Oz"]}, "No recording has a usable channel Oz"),
    ],
)
def test_a_faulty_option_is_refused(files, options, reason):
    with pytest.raises(InputError, match=reason):
        eeg.evaluate(files, **options)


@given(st.integers(0, 1000), st.integers(2, 4))
def test_scores_equal_scikit_learns(seed, n_classes):
    rng = np.random.default_rng(seed)
    labels = np.concatenate([np.arange(n_classes), rng.integers(n_classes, size=20)])
    counts = rng.integers(1, 5, (len(labels), n_classes)) + np.eye(n_classes)[labels]
    probabilities = counts / counts.sum(axis=1, keepdims=True)
    scores = score_subjects(probabilities[None], labels, "abcd"[:n_classes])
    predicted = probabilities.argmax(axis=1)
    expected = metrics.precision_recall_fscore_support(
        labels, predicted, average="macro", zero_division=0
    )
    assert (scores.precision, scores.recall, scores.f1) == pytest.approx(expected[:3])
    assert scores.accuracy == pytest.approx(metrics.accuracy_score(labels, predicted))
    assert scores.balanced_accuracy == pytest.approx(
        metrics.balanced_accuracy_score(labels, predicted)
    )
    assert scores.auroc == pytest.approx(
        metrics.roc_auc_score(np.eye(n_classes)[labels], probabilities)
    )
    assert scores.confusion == metrics.confusion_matrix(labels, predicted).tolist()
    for name, (low, high) in scores.intervals.items():
        assert 0 <= low <= getattr(scores, name) <= high <= 1


def test_intervals_cover_the_truth_and_a_perfect_few_prove_little():
    rng, labels = np.random.default_rng(0), np.repeat([0, 1], 15)
    truths = {"accuracy": ndtr(1), "balanced_accuracy": ndtr(1), "auroc": ndtr(np.sqrt(2))}
    covered = []
    for _ in range(310):
        p = expit(rng.normal(2 * labels - 1))
        found = score_subjects(np.column_stack([1 - p, p])[None], labels, "ab").intervals
        covered.append([found[name][0] <= true <= found[name][1] for name, true in truths.items()])
    # Four binomial standard errors under 95%.
    assert (np.mean(covered, axis=0) > 0.95 - 4 * np.sqrt(0.95 * 0.05 / len(covered))).all()
    perfect = score_subjects(np.eye(2)[labels[12:18]][None], labels[12:18], "ab")
    # No narrower than Jeffreys' interval for six hits in six.
    assert max(perfect.intervals[name][0] for name in truths) < beta.ppf(0.025, 6.5, 0.5)


def test_tangent_on_the_real_cohort(shared):
    files = eeg.read_labels(shared / "eeg" / "msu" / "labels.csv")
    report = eeg.evaluate(files, "tangent", plan=eeg.Plan(repeats=5, shuffles=0))
    assert report.subjects == 84
    # Another implementation gave 0.852, with single repeats of SD 0.026, so a mean of five has a
    # standard error of 0.012. The folds are fixed, so one of those is allowed below. More than four
    # above would suggest a leak.
    assert 0.852 - 0.012 <= report.balanced_accuracy < 0.852 + 4 * 0.012
