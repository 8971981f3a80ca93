"""Classifiers kept as arrays answer as the libraries' own objects do."""

import numpy as np
import pytest
import torch
from pyriemann.geometry.mean import mean_riemann
from pyriemann.geometry.tangentspace import tangent_space
from sklearn.datasets import make_classification
from sklearn.ensemble import AdaBoostClassifier, RandomForestClassifier
from sklearn.gaussian_process import GaussianProcessClassifier
from sklearn.gaussian_process.kernels import RBF, ConstantKernel
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import log_loss
from sklearn.neural_network import MLPClassifier
from sklearn.svm import SVC
from sklearn.utils import compute_sample_weight

from ninehertz.eeg.learning import classifiers, riemann
from ninehertz.eeg.learning.networks import Dropout
from ninehertz.eeg.learning.pipeline import Examples
from ninehertz.eeg.pipelines import make_pipeline
from ninehertz.eeg.pipelines._redwan import oversampled
from ninehertz.eeg.pipelines._regression import held_out_losses


@pytest.fixture(params=[2, 3])
def problem(request):
    rows, labels = make_classification(
        90, 6, n_informative=4, n_classes=request.param, class_sep=1.5, flip_y=0, random_state=0
    )
    examples = Examples(list(rows[:, None]), labels, np.arange(90), request.param)
    return examples, rows, labels, np.random.default_rng(0).normal(0, 2, (40, 6))


def test_logistic(problem):
    _, rows, labels, new = problem
    expected = LogisticRegression(class_weight="balanced", tol=1e-8).fit(rows, labels)
    found = classifiers.predict_logistic(classifiers.fit_logistic(rows, labels), new)
    # Our fit stops at a gradient of 1e-6 in up to 21 weights, where the curvature is 1/90 or more.
    # Rows are about 8 long at most, and a probability moves a quarter as fast as its logit.
    error = 1e-6 * np.sqrt(21) * 90 * 8 / 4
    np.testing.assert_allclose(found, expected.predict_proba(new), atol=error)


def test_the_losses_that_choose_a_penalty_are_those_of_separate_regressions(problem):
    examples, rows, _, _ = problem
    uneven = np.flatnonzero((examples.labels > 0) | (examples.subjects % 2 == 0))
    examples, expected = examples.of(uneven), np.zeros(4)
    for training, test in examples.splits(5, 3):
        balance = compute_sample_weight("balanced", test.labels)
        for index, strength in enumerate((0.003, 0.03, 0.3, 3)):
            model = LogisticRegression(
                C=strength, class_weight="balanced", solver="newton-cholesky", tol=1e-10
            )
            chances = model.fit(*training.stacked()).predict_proba(test.stacked()[0])
            expected[index] += log_loss(test.labels, chances, sample_weight=balance)
    np.testing.assert_allclose(held_out_losses(rows[uneven], examples, 3), expected, rtol=1e-5)


@pytest.mark.parametrize(("size", "spread"), [(1, 1), (2, 2), (15, 0.3), (6, 2)])
def test_the_mean_and_tangent_vectors_equal_pyriemanns(size, spread):
    rng = np.random.default_rng(0)
    roots = rng.normal(size=(12, size, size + 2)) * rng.lognormal(0, spread, (12, size, 1))
    matrices = roots @ roots.mT
    mean, vectors = riemann.mean_and_vectors(matrices)
    expected = tangent_space(matrices, mean)
    np.testing.assert_allclose(vectors, expected, atol=1e-6)
    np.testing.assert_allclose(riemann.tangent_vectors(matrices, mean), expected, atol=1e-7)
    # The mean is the one place where the vectors sum to zero.
    assert np.linalg.norm(expected.mean(axis=0)) < 1e-5
    if spread <= 1:  # Further apart, pyRiemann's steps shrink to nothing before they arrive.
        assert np.linalg.norm(tangent_space(mean_riemann(matrices), mean)) < 1e-5


def test_svm(problem):
    examples, rows, labels, new = problem
    expected = SVC(class_weight="balanced").fit(rows, labels == labels.max()).decision_function(new)
    weights = classifiers.fit_svm(examples, Examples.stacked, 1.0, 0)
    found = classifiers.svm_margins(weights, new)[:, -1]
    np.testing.assert_allclose(
        found, expected, atol=1e-12
    )  # 90 terms, each rounded by under 1e-14.


def test_gaussian_process(problem):
    _, rows, labels, new = problem
    model = GaussianProcessClassifier(ConstantKernel(9) * RBF(2), optimizer=None).fit(rows, labels)
    found = classifiers.predict_gaussian_process(classifiers.gaussian_process_weights(model), new)
    # scikit-learn's sum of five error functions misses the sigmoid by up to 4.4e-4. Dividing the
    # classes by their sum can double that.
    np.testing.assert_allclose(found, model.predict_proba(new), atol=2 * 4.4e-4)


def test_forest(problem):
    examples, rows, labels, new = problem
    pipeline = make_pipeline("psd-forest", {"trees": 10})
    expected = RandomForestClassifier(10, random_state=0).fit(rows, labels).predict_proba(new)
    np.testing.assert_allclose(
        pipeline.predict_scaled(pipeline.fit_scaled(examples, 0), new), expected
    )


def test_adaboost(problem, monkeypatch):
    examples, rows, labels, new = problem
    pipeline = make_pipeline("psd-adaboost")
    monkeypatch.setattr(type(pipeline), "tuned", lambda _, fit, *__: fit((rows, labels), (20, 0.5)))
    model = AdaBoostClassifier(n_estimators=20, learning_rate=0.5, random_state=0).fit(rows, labels)
    found = pipeline.predict_scaled(pipeline.fit_scaled(examples, 0), new)
    np.testing.assert_allclose(found, model.predict_proba(new))


@pytest.mark.filterwarnings("ignore:Stochastic Optimizer")
@pytest.mark.parametrize("activation", ["relu", "tanh", "logistic"])
def test_perceptron(problem, activation):
    _, rows, labels, new = problem
    model = MLPClassifier((8, 4), activation, max_iter=30, random_state=0).fit(rows, labels)
    weights = classifiers.perceptron_weights(model)
    expected = model.predict_proba(new)
    np.testing.assert_allclose(classifiers.predict_perceptron(weights, new), expected)
    if activation == "relu":
        del weights["activation"]  # As format 1 stores a perceptron.
        np.testing.assert_allclose(classifiers.predict_perceptron(weights, new), expected)


@pytest.mark.filterwarnings("ignore:Stochastic Optimizer")
def test_the_perceptron_tries_each_activation_and_reports_the_one_that_it_keeps(monkeypatch):
    """Only tanh is given the true labels."""
    labels, fit = np.arange(12) % 2, MLPClassifier.fit
    examples = Examples(list(np.eye(2)[labels][:, None] * 4), labels, np.arange(12), 2)

    def misled(self, rows, truth):
        self.learning_rate_init = 0.1
        return fit(self, rows, truth if self.activation == "tanh" else 1 - truth)

    monkeypatch.setattr(MLPClassifier, "fit", misled)
    pipeline = make_pipeline("psd-mlp", {"max_epochs": 5})
    weights = pipeline.fit(examples, 0)
    assert pipeline.tuned_settings(weights)["activation"] == "tanh"
    assert pipeline.predict(weights, np.eye(2) * 4).argmax(axis=1).tolist() == [0, 1]


def test_smote_evens_out_overlapping_classes():
    rows = np.random.default_rng(0).normal(size=(60, 1, 3))
    examples = Examples(list(rows), np.repeat([0, 1], [40, 20]), np.arange(60), 2)
    assert np.bincount(oversampled(examples, 0)[1]).tolist() == [40, 40]


def test_dropout_drops_its_share_and_keeps_the_mean():
    torch.manual_seed(0)
    values = Dropout(0.4)(torch.ones(1_000_000))
    error = 4 * np.sqrt(0.4 * 0.6 / len(values))  # Four binomial standard errors.
    assert (values == 0).float().mean() == pytest.approx(0.4, abs=error)
    assert values.mean() == pytest.approx(1, abs=error / 0.6)


@pytest.mark.filterwarnings("ignore:Using padding='same'")
def test_mcrnns_matrix_product_equals_its_three_convolutions():
    network = make_pipeline("mcrnn").network((64, 250), 4).eval()
    epochs = torch.randn(3, 64, 250, generator=torch.Generator().manual_seed(0))
    maps = [
        torch.nn.functional.conv1d(epochs, s.weight, s.bias, padding="same") for s in network.scales
    ]
    pooled = torch.nn.functional.max_pool1d(torch.cat(maps, dim=1).relu(), 3).transpose(1, 2)
    assert pooled.shape == (3, 83, 96)  # As the paper gives it.
    torch.testing.assert_close(network.embed(epochs), network.dense(network.gru(pooled)[0].mean(1)))


@pytest.mark.parametrize(
    ("name", "shape", "parameters"),
    [
        ("morlet-cnn", (68, 40, 256), (68 * 15 + 3) * 16 + (16 * 15 + 3) * 32 + 32 * 8 * 61 + 1),
        ("erp-cnn", (9, 768), 101 * 32 + (32 * 9 + 1) * 13 + (13 * 16 + 1) * 317 + 318),
    ],
)
def test_networks_have_their_papers_layers(name, shape, parameters):
    network = make_pipeline(name).network(shape, 1)
    assert sum(parameter.numel() for parameter in network.parameters()) == parameters
    assert network(torch.zeros(2, *shape)).shape == (2, 1)
