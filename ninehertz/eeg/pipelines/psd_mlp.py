"""`psd-mlp`: the multilayer perceptron of Redwan et al. (2024)."""

from sklearn.neural_network import MLPClassifier

from ninehertz._utils.arrays import Floats
from ninehertz.eeg import classifiers
from ninehertz.eeg.pipeline import Examples, Weights
from ninehertz.eeg.pipelines._redwan import Redwan


class PsdMlp(Redwan):
    description = "Multitaper power in four bands, and a multilayer perceptron (Redwan et al.)"

    def fit_scaled(self, examples: Examples, seed: int) -> Weights:
        def fit(rows: classifiers.Rows, choice: tuple[tuple[int, ...], float]) -> Weights:
            layers, penalty = choice
            model = MLPClassifier(layers, alpha=penalty, random_state=seed)
            return classifiers.perceptron_weights(model.fit(*rows))

        choices = [(layers, penalty) for penalty in (1.0, 1e-4) for layers in ((100,), (64, 32))]
        return self.tuned(fit, choices, examples, seed)

    def predict_scaled(self, weights: Weights, rows: Floats) -> Floats:
        return classifiers.predict_perceptron(weights, rows)


PIPELINE = PsdMlp
