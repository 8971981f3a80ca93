import json
import pickle
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
import safetensors.numpy
from scipy.special import logit

from ninehertz import InputError, eeg
from ninehertz.eeg.cohort.features import open_cohort
from ninehertz.eeg.models.file import pack, unpack, weights_digest
from ninehertz.eeg.pipelines import make_pipeline
from tests.eeg.builders import CASES, QUICK, SITES, sine

pytestmark = pytest.mark.usefixtures("read_once")
# Single precision moves log odds with an SD of 1.3e-6. This is eight of those, for other machines.
ROUNDING = 1e-5


@pytest.fixture(scope="module")
def newcomer(reader):
    return reader.read(eeg.simulate_eeg(99, "slow", effect=1.5, rate_hz=250))


def log_odds(recording, model):
    """Probabilities near 1 would hide any change."""
    return logit(eeg.score(recording, model).probabilities["slow"])


def with_card(model, **changes):
    card, weights = unpack(model)
    document = json.dumps(card.model_dump(mode="json") | changes)
    return safetensors.numpy.save(weights, metadata={"ninehertz.eeg.card": document})


def test_the_card_says_what_the_model_is_and_names_nobody(model):
    card = eeg.read_card(model)
    assert (card.classes, card.layout.channels) == (["control", "slow"], SITES)
    assert (card.simulated, card.results.subjects, card.recordings) == (True, 16, 16)
    assert "simulated" in card.standing
    assert b"simulated-001" not in model


def test_training_again_gives_the_same_weights(model, files):
    again = eeg.train(files, "tangent", plan=QUICK)
    assert eeg.read_card(again).version == eeg.read_card(model).version
    network = make_pipeline("mcrnn", {"max_epochs": 2})
    with open_cohort(files, network) as cohort:
        digests = [weights_digest(network.fit(cohort.examples, seed)) for seed in (0, 0, 1)]
    assert digests[0] == digests[1] != digests[2]


def test_channel_order_offset_and_reference_do_not_change_the_score(model, newcomer):
    expected = eeg.score(newcomer, model)
    # Thirty such people, from seeds 100 to 129, had log odds of 4.7 with an SD of 1.3, and the
    # least probability was 0.82.
    assert expected.probabilities["slow"] > 0.8
    assert sum(expected.probabilities.values()) == pytest.approx(1)
    rows_uv = (newcomer.eeg_uv.astype(float) - newcomer.eeg_uv[0] + 5000)[::-1]
    changed = replace(newcomer, channels=newcomer.channels[::-1], eeg_uv=rows_uv)
    assert log_odds(changed, model) == pytest.approx(log_odds(newcomer, model), abs=ROUNDING)


def loose_cz(read):
    return replace(
        read, eeg_uv=read.eeg_uv * np.where(np.array(read.channels) == "Cz", 30, 1)[:, None]
    )


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (
            lambda r: replace(r, channels=r.channels[:-2], eeg_uv=r.eeg_uv[:-2]),
            "lacks channels of the model: O1.",
        ),
        (lambda r: replace(r, rate_hz=100), "sampling rate is 100 Hz"),
        (lambda r: replace(r, segments=((0, 2500),)), "16 s are needed"),
        (lambda r: replace(r, segments=()), "no continuous"),
        (lambda r: replace(r, eeg_uv=r.eeg_uv * 1000), "overall power is 60 dB above"),
        (loose_cz, "power at Cz"),
        (lambda r: replace(r, eeg_uv=r.eeg_uv + np.diff(r.eeg_uv, prepend=0) * 25), "far outside"),
    ],
)
def test_cannot_score_gives_the_reason(model, newcomer, change, reason):
    found = eeg.score(change(newcomer), model)
    assert (found.status, found.probabilities, found.label) == ("cannot_score", None, None)
    assert reason in found.reason


def test_mains_does_not_change_the_score(model, newcomer):
    hum_uv = np.arange(19)[:, None] * 3 * sine(60, 60, 250)
    found = log_odds(replace(newcomer, eeg_uv=newcomer.eeg_uv + hum_uv), model)
    # Four SDs of this change over thirty simulated people.
    assert found == pytest.approx(log_odds(newcomer, model), abs=4 * 0.0013)


@pytest.mark.parametrize(
    ("needs", "reason"),
    [({"events": ["tone"]}, "events of the model: tone"), ({"aux_kinds": ["eog"]}, "EOG")],
)
def test_a_models_events_and_eye_channel_are_required(model, newcomer, needs, reason):
    needy = with_card(model, layout={"channels": SITES, "rate_hz": 128} | needs)
    assert reason in eeg.score(newcomer, needy).reason


@pytest.mark.parametrize(
    ("damage", "reason"),
    [
        (lambda m: b"", "not an EEG model"),
        (lambda m: pickle.dumps({"a": 1}), "not an EEG model"),
        (lambda m: safetensors.numpy.save({"a": np.ones(2)}), "not an EEG model"),
        (lambda m: m[:-9], "cut short"),
        (lambda m: m[:-1] + bytes([m[-1] ^ 1]), "do not match"),
        (lambda m: with_card(m, format_version=3), "format 3.*Upgrade"),
        (lambda m: with_card(m, classes=["one"]), "classes"),
        (lambda m: with_card(m, pipeline="os"), "needs the pipeline"),
    ],
)
def test_a_faulty_model_file_is_refused(model, damage, reason):
    with pytest.raises(InputError, match=reason):
        eeg.read_card(damage(model))


def test_weights_of_another_shape_are_an_error_and_no_score(model, newcomer):
    card, weights = unpack(model)
    weights["slopes"] = weights["slopes"][1:]
    wrong = pack(card.model_copy(update={"weights_sha256": weights_digest(weights)}), weights)
    with pytest.raises(InputError, match="do not fit"):
        eeg.score(newcomer, wrong)


def test_a_stored_model_of_format_1_still_gives_the_answer_that_it_gave(reader):
    stored = json.loads((CASES / "format-1.json").read_text())
    found = eeg.score(reader.read(CASES / stored["recording"]), CASES / "format-1.model")
    assert found.probabilities == pytest.approx(stored["probabilities"], abs=ROUNDING / 4)
    results = eeg.read_card(CASES / "format-1.model").results
    assert results.accuracy == pytest.approx(results.balanced_accuracy)  # Its classes are even.


def test_the_light_functions_load_neither_torch_nor_mne():
    script = (
        "import sys; from ninehertz import eeg; eeg.read_card(sys.argv[1]);"
        "eeg.read_recording(eeg.simulate_eeg(0, duration_s=2)); eeg.Summary.model_json_schema();"
        "print(sorted({'torch', 'mne'} & set(sys.modules)))"
    )
    command = [sys.executable, "-c", script, CASES / "format-1.model"]
    assert subprocess.run(command, capture_output=True, text=True).stdout == "[]\n"


def test_a_burst_of_artefact_is_rejected_or_else_stops_the_score(model, files, newcomer):
    rows_uv = newcomer.eeg_uv.copy()
    rows_uv[newcomer.channels.index("Cz"), 5000:5250] *= 300
    burst = replace(newcomer, eeg_uv=rows_uv)
    # Four SDs, over thirty simulated people, of the change from losing the rejected epochs.
    assert log_odds(burst, model) == pytest.approx(log_odds(newcomer, model), abs=4 * 0.11)
    without_rejection = eeg.train(files, "psd-svm", plan=QUICK)
    assert "power at Cz" in eeg.score(burst, without_rejection).reason
