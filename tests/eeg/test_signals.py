"""Quality, cleaning and spectra."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from mne.filter import filter_data
from mne.time_frequency import tfr_array_morlet
from scipy import signal, stats

from ninehertz import eeg
from ninehertz._utils.arrays import median_in_place
from ninehertz.eeg.pipelines import make_pipeline
from ninehertz.eeg.recording import Event
from ninehertz.eeg.results import Layout
from ninehertz.eeg.signal import artefacts, cleaning, filters, spectra
from tests.eeg.builders import SITES, noise_uv, recording, sine


def test_the_quality_report_finds_what_was_planted():
    rows_uv = noise_uv(8, 40) + 30 * sine(50, 40)
    rows_uv[2] *= 6
    rows_uv[0, [700, 3300]] += 20_000
    quality = eeg.summarize(recording(rows_uv)).quality
    assert (quality.noisy_channels, quality.mains_hz) == (["F4"], 50)
    assert (quality.epochs, quality.rejected_share) == (10, pytest.approx(0.2))


def test_clean_noise_has_no_warning_and_the_density_of_its_variance():
    summary = eeg.summarize(recording(noise_uv(8, 200)))
    assert summary.warnings == []
    power_db = np.array(list(summary.spectra.power_db.values()))[:, 2:-2]
    # The median of 100 periodograms varies by 1 / (ln 2 √100) of itself, and under a Hann window
    # two neighbouring frequencies are worth one.
    sd = 1 / (np.log(2) * np.sqrt(100)) / np.sqrt(power_db.size / 2)
    assert np.mean(10 ** (power_db / 10)) == pytest.approx(20**2 / 64, rel=3 * sd)


def test_one_off_notes_stay_out_of_the_summary():
    events = (Event(1, "janedoe"), *(Event(sample, "tone") for sample in (5, 6, 7)))
    assert eeg.summarize(replace(recording(noise_uv()), events=events)).events == {"tone": 3}


@pytest.mark.parametrize("name", ["tangent", "bandpower-svm", "psd-svm", "mcrnn"])
def test_nothing_crosses_a_gap(name):
    """Whatever spanned the gap would see a step of 50 mV."""
    rows_uv = noise_uv(4, 70, 256)
    stepped_uv = rows_uv + [[5e4], [0], [0], [0]] * (np.arange(70 * 256) >= 9000)
    features = [
        make_pipeline(name).features(
            cleaning.conform(
                recording(rows, rate_hz=256, segments=((0, 9000), (9000, 70 * 256))),
                Layout(channels=SITES[:4], rate_hz=128),
            ),
            [],
        )
        for rows in (rows_uv, stepped_uv)
    ]
    # Taking 50 mV away again costs 50,000 × 2⁻⁵² µV, and features may be stored in 24 bits.
    np.testing.assert_allclose(*features, rtol=2**-23, atol=1e-9)


def test_filters_and_windows_stay_within_a_segment():
    rows_uv = np.hstack([np.zeros((1, 1000)), noise_uv(1, 10)])
    split = recording(rows_uv, segments=((0, 1000), (1000, 2280)))
    filtered = cleaning.remove_mains(cleaning.band_pass(split, 0.5, 40, []))
    assert not filtered.eeg_uv[:, :1000].any()
    assert len(cleaning.epochs_of(split, 4)) == 1 + 2


def test_resampling_keeps_amplitude_and_event_times():
    fast = replace(recording(10 * sine(10, 20, 500)[None], rate_hz=500), events=(Event(2500, "a"),))
    slow = cleaning.conform(fast, Layout(channels=("F3",), rate_hz=128))
    # SciPy's Kaiser window, with β = 5, ripples at -54 dB.
    ripple_uv = 10 * 10 ** (-54 / 20)
    np.testing.assert_allclose(slow.eeg_uv[0, 50:-50], 10 * sine(10)[50:-50], atol=ripple_uv)
    assert slow.events == ((640, "a"),)


@pytest.mark.parametrize("n_times", [2, 37, 5001])
@pytest.mark.parametrize("rate_hz", [120, 128, 250, 256, 500, 1024, 16_384, 997.3])
def test_resampling_equals_scipys(rate_hz, n_times):
    row_uv = 300 + noise_uv(1, n_times, 1)[0]
    ratio = Fraction(128 / rate_hz).limit_denominator(2000)
    expected_uv = signal.resample_poly(row_uv, *ratio.as_integer_ratio(), padtype="line")
    np.testing.assert_allclose(filters.resampled(row_uv, ratio), expected_uv, rtol=1e-12)


@given(
    st.sampled_from([32, 100, 125, 128, 150, 250, 256]),
    st.sampled_from([(0.1, None), (0.5, 35), (0.5, 45), (0.5, 70), (1, 10), (1, 40), (8, 16)]),
    st.sampled_from([1, 2, 100, 423, 9000]),
)
def test_the_band_pass_equals_mnes(rate_hz, band_hz, n_times):
    rows_uv, notes = 300 + noise_uv(2, n_times, 1), []
    found = cleaning.band_pass(recording(rows_uv, rate_hz=rate_hz), *band_hz, notes)
    high_hz = None if notes else band_hz[1]
    expected_uv = filter_data(rows_uv, rate_hz, band_hz[0], high_hz, verbose="error")
    np.testing.assert_allclose(found.eeg_uv, expected_uv, atol=1e-10)


def test_what_may_go_on_to_ica_is_scipys_and_mnes_to_the_last_bit():
    rows_uv = noise_uv(3, 5, 256)
    layout = Layout(channels=SITES[:2], rate_hz=128, aux_kinds=("eog",))
    found = cleaning.conform(recording(rows_uv[:2], rate_hz=256, eog=rows_uv[2:]), layout)
    slow_uv = [signal.resample_poly(r - np.median(r), 1, 2, padtype="line") for r in rows_uv[:2]]
    expected_uv = filter_data(np.array(slow_uv), 128, 1, 40, verbose="error")
    np.testing.assert_array_equal(cleaning.band_pass(found, 1, 40, []).eeg_uv, expected_uv)


@pytest.mark.parametrize(("rate_hz", "n_times"), [(128, 256), (128, 150), (62.5, 1000), (128, 900)])
def test_densities_equal_scipys(rate_hz, n_times):
    rows_uv, length = 300 + noise_uv(2, n_times, 1), min(round(2 * rate_hz), n_times)
    found = *spectra.welch_density(rows_uv, rate_hz), *spectra.periodograms(rows_uv, rate_hz, 1001)
    expected = signal.welch(rows_uv, rate_hz, nperseg=length)
    expected += signal.periodogram(rows_uv, rate_hz, "hann", 1001)
    for ours, theirs in zip(found, expected, strict=True):
        np.testing.assert_allclose(ours, theirs, rtol=1e-8)


@pytest.mark.parametrize("shape", [1, 2, 1001, (3, 1000), (3, 7)])
def test_the_median_equals_numpys(shape):
    values = np.random.default_rng(0).normal(size=shape).astype(np.float32)
    np.testing.assert_array_equal(median_in_place(values.copy()), np.median(values, axis=-1))


@given(st.floats(1e-3, 1e3))
def test_rejection_works_at_any_scale(gain):
    epochs_uv = noise_uv(30, 2).reshape(10, 3, -1)
    epochs_uv[4, 1, 7] = 5000
    epochs_uv[6, 2] = 3
    assert np.flatnonzero(~cleaning.clean_epochs(gain * epochs_uv, [])).tolist() == [4, 6]


def test_the_limit_is_300_microvolts_at_an_ordinary_scale():
    epochs_uv = np.array([50, 50, 50, 149, 151])[:, None, None] * sine(8, 1)
    assert cleaning.clean_epochs(epochs_uv, []).tolist() == [True] * 4 + [False]


@pytest.mark.parametrize(("rate_hz", "decimation"), [(128, 2), (250, 3), (1024, 16)])
def test_morlet_power_equals_mnes(rate_hz, decimation):
    epochs_uv = noise_uv(4, 4, rate_hz).reshape(2, 2, -1)
    frequencies_hz = np.geomspace(1, 45, 40)
    for cycles in (frequencies_hz / 2, np.linspace(1, 7, 40)):
        arguments = (epochs_uv, rate_hz, frequencies_hz, cycles)
        expected = tfr_array_morlet(*arguments, decim=decimation, output="power", verbose="error")
        np.testing.assert_allclose(
            spectra.morlet_power(*arguments, decimation), expected, rtol=1e-8
        )


def test_a_sines_band_covariance_is_half_the_product_of_its_amplitudes():
    epochs_uv = (np.array([[4], [-6]]) * sine(10, 2) + 9 * sine(20, 2))[None]
    (alpha,) = spectra.band_covariances(epochs_uv, 128, {"alpha": (8, 13)})
    np.testing.assert_allclose(alpha, [[8, -12], [-12, 18]], atol=1e-9)


def test_multitaper_bands_hold_a_sines_power():
    features = make_pipeline("psd-svm").features(recording(4 * sine(10, 60)[None]), [])
    # The band-pass and the notch have Hamming windows, which each ripple by 0.02 dB.
    expected_db = 10 * np.log10(4**2 / 2 / (12 - 8))
    assert features[:, 2] == pytest.approx([expected_db] * 2, abs=2 * 0.02)


def chance_correlation(x, y):
    """The SD of the correlation of unrelated signals with these spectra (Bartlett's formula)."""
    x_power, y_power = (np.abs(np.fft.fft(row - row.mean())) ** 2 for row in (x, y))
    return np.sqrt(x_power @ y_power / (x_power.sum() * y_power.sum()))


def test_ica_removes_blinks_and_heartbeats_and_little_else(reader):
    def filtered(**options):
        return cleaning.band_pass(reader.read(eeg.simulate_eeg(1, **options)), 0.5, 35, [])

    truth_uv, dirty = filtered().eeg_uv, filtered(eog_and_ecg=True)
    cleaned_uv = artefacts.remove_components(dirty, 20, ("eog", "ecg"), []).eeg_uv
    for kind, site in (("eog", "Fp1"), ("ecg", "T8")):
        row, artefact_uv = dirty.channels.index(site), dirty.aux(kind)[0]
        before, after = (
            abs(np.corrcoef(x[row], artefact_uv)[0, 1]) for x in (dirty.eeg_uv, cleaned_uv)
        )
        assert after < 3 * chance_correlation(cleaned_uv[row], artefact_uv) < before
    # Even perfect unmixing takes some EEG with the two artefacts' patterns. ICA estimates it from
    # limited data, which adds a share of about the number of channels over that of free samples.
    patterns = np.linalg.svd(dirty.eeg_uv - truth_uv, full_matrices=False)[0][:, :2]
    least_uv2 = np.trace(np.linalg.inv(patterns.T @ np.linalg.solve(np.cov(truth_uv), patterns)))
    excess = len(truth_uv) * chance_correlation(truth_uv[0], truth_uv[1]) ** 2
    assert np.var(cleaned_uv - truth_uv, axis=1).sum() < (1 + 3 * excess) * least_uv2


def test_cca_removes_a_muscle_and_keeps_the_rhythms():
    rng = np.random.default_rng(0)
    brain_uv = rng.normal(size=(6, 5)) @ [10 * sine(hz, 20, 256) for hz in (3, 6, 10, 13, 21)]
    muscle_uv = rng.normal(size=(6, 1)) * noise_uv(1, 20, 256)
    cleaned = artefacts.remove_muscle(recording(brain_uv + muscle_uv, rate_hz=256), [])
    # What stays is the muscle's chance likeness to the five rhythms: χ² over the samples.
    share = stats.chi2.isf(0.001, 5) / muscle_uv.shape[1]
    assert np.var(cleaned.eeg_uv - brain_uv) < share * np.var(muscle_uv)


def test_an_outlier_channel_takes_the_mean_of_its_neighbours():
    sites = ("Cz", "FCz", "CPz", "C1", "C2", "O1", "Fp2")
    epochs_uv = noise_uv(14, 1).reshape(2, 7, -1)
    expected_uv = epochs_uv.copy()
    expected_uv[1, 0] = epochs_uv[1, 1:5].mean(axis=0)
    epochs_uv[1, 0] *= 30
    np.testing.assert_allclose(artefacts.interpolate_outliers(epochs_uv, sites, []), expected_uv)


def test_the_ear_reference_is_the_mean_of_both():
    ears_uv = noise_uv(2, seed=1)
    read = recording(noise_uv() + ears_uv.mean(axis=0), ear=ears_uv)
    np.testing.assert_allclose(cleaning.ear_reference(read, []).eeg_uv, noise_uv(), atol=1e-9)


def test_skipped_steps_are_recorded():
    notes = []
    features = make_pipeline("bandpower-svm").features(
        recording(noise_uv(2, 20, 80), rate_hz=80), notes
    )
    assert features.shape == (9, 2 * 4)
    for step in ("gamma", "low-pass", "EOG", "average reference"):
        assert any(step in note for note in notes)
