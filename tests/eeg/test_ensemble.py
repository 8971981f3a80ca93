"""The default pipeline, and the spectrum's shape that one of its members reads."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import siegelslopes

from app.cli import eeg_options
from ninehertz import eeg
from ninehertz.eeg.learning.pipeline import Examples
from ninehertz.eeg.pipelines import make_pipeline
from ninehertz.eeg.signal.cleaning import CANONICAL_BANDS_HZ
from ninehertz.eeg.signal.spectra import spectrum_shape
from tests.eeg.builders import noise_uv, recording, sine

FREQUENCIES_HZ = np.arange(0.5, 64, 0.5)
ALPHA = list(CANONICAL_BANDS_HZ).index("alpha")


def examples_of(pipeline, recordings, n_classes=2):
    numbers = np.arange(len(recordings))
    features = [pipeline.features(each, []) for each in recordings]
    return Examples(features, numbers % n_classes, numbers, n_classes)


@given(st.floats(-20, 40), st.floats(0, 3), st.floats(1, 20), st.sampled_from([8.5, 10, 12]))
def test_a_peak_is_measured_above_a_line_that_it_does_not_move(
    offset_db, exponent, peak_db, peak_hz
):
    line_db = offset_db - 10 * exponent * np.log10(FREQUENCIES_HZ)
    density = 10 ** ((line_db + peak_db * (peak_hz == FREQUENCIES_HZ)) / 10)

    levels_db, heights_db, centres_hz = spectrum_shape(
        FREQUENCIES_HZ, density[None], CANONICAL_BANDS_HZ
    )[..., 0].T

    for band, (low_hz, high_hz) in enumerate(CANONICAL_BANDS_HZ.values()):
        inside = (low_hz <= FREQUENCIES_HZ) & (high_hz > FREQUENCIES_HZ)
        assert levels_db[band] == pytest.approx(line_db[inside].mean(), abs=1e-3)
        assert heights_db[band] == pytest.approx(peak_db * (band == ALPHA), abs=1e-3)
    # Ten bins from 8 to 12.5 Hz weigh 1 each, and the peak adds its excess.
    excess = 10 ** (peak_db / 10) - 1
    assert centres_hz[ALPHA] == pytest.approx((102.5 + excess * peak_hz) / (10 + excess), abs=1e-3)


def test_the_line_is_scipys_repeated_medians():
    level_db = noise_uv(1, len(FREQUENCIES_HZ), 1) / 4
    decades, fitted = np.log10(FREQUENCIES_HZ), (FREQUENCIES_HZ >= 2) & (FREQUENCIES_HZ <= 40)
    slope, intercept = siegelslopes(level_db[0, fitted], decades[fitted])
    found = spectrum_shape(
        FREQUENCIES_HZ, 10 ** (level_db / 10), {"a": (1, 1.5), "b": (10, 10.5), "c": (40, 45)}
    )
    assert found[:2, 0, 0] == pytest.approx([intercept, intercept + slope], abs=1e-6)


def test_the_first_member_is_tangent_and_the_answer_is_the_mean_of_three():
    people = [recording(noise_uv(4, seed=seed)) for seed in range(9)]
    ensemble, tangent = make_pipeline("ensemble"), make_pipeline("tangent")
    weights, alone = (each.fit(examples_of(each, people[:8]), 0) for each in (ensemble, tangent))
    features = ensemble.features(people[8], [])

    votes = ensemble.votes(weights, features)

    expected = tangent.predict(alone, tangent.features(people[8], []))
    np.testing.assert_allclose(votes[:1], expected, atol=1e-6)
    np.testing.assert_allclose(ensemble.predict(weights, features)[0], votes.sum(axis=0) / 3)


@settings(max_examples=6)
@given(
    n_channels=st.sampled_from([1, 2, 3]),
    rate_hz=st.sampled_from([32, 100, 128]),
    duration_s=st.sampled_from([16, 30]),
    n_classes=st.sampled_from([2, 3]),
)
def test_few_channels_slow_rates_and_short_recordings_will_do(
    n_channels, rate_hz, duration_s, n_classes
):
    def person(number):
        rows_uv = noise_uv(n_channels, duration_s, rate_hz, seed=number)
        rows_uv[0] += 40 * sine((2, 6, 10)[number % n_classes], duration_s, rate_hz)
        return recording(rows_uv, rate_hz=rate_hz)

    pipeline = make_pipeline("ensemble")
    weights = pipeline.fit(
        examples_of(pipeline, [person(n) for n in range(4 * n_classes)], n_classes), 0
    )

    for label in range(n_classes):
        probabilities = pipeline.predict(weights, pipeline.features(person(60 + label), []))
        assert probabilities.sum() == pytest.approx(1)
        assert probabilities.argmax() == label


def test_the_commands_and_the_library_have_one_default():
    assert eeg_options.DEFAULT_PIPELINE == eeg.DEFAULT_PIPELINE


@pytest.mark.slow
def test_the_default_reaches_its_goal_on_the_real_cohort(shared, read_once):
    files = eeg.read_labels(shared / "eeg" / "msu" / "labels.csv")
    report = eeg.evaluate(files, plan=eeg.Plan(repeats=5, shuffles=0))
    assert (report.pipeline, report.subjects) == ("ensemble", 84)
    assert report.balanced_accuracy >= 0.9
