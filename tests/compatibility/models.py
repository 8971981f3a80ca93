"""What the checkout on the import path computes with a release's two model files."""

import inspect
from unittest import mock


def responder_numbers(model):
    """A responder's recovery takes the model through its whole range."""
    from ninehertz import analyze, read_exports, simulate_patient

    simulated = simulate_patient(baseline_days=8, treatment_days=50)
    # A model file is put to use by shipping it in place of the default one.
    with mock.patch.dict(inspect.unwrap(analyze).__globals__, shipped_model=lambda: model):
        analysis = analyze(read_exports(simulated.exports), simulated.patient)
    return {
        "model": analysis.status.model,
        "interval": list(analysis.status.interval),
        "probabilities": [day.probability for day in analysis.days["left"]],
    }


def eeg_numbers(folder):
    from ninehertz import eeg

    score = eeg.score(eeg.read_recording(folder / "eeg.edf"), folder / "eeg.model")
    return {"model": score.model, "label": score.label, "probabilities": score.probabilities}
