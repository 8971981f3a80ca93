"""The N100, coherence and sources."""

import mne
import numpy as np
import pandas as pd
import pytest
from scipy import stats

from ninehertz import InputError, eeg
from ninehertz.eeg.analyses import sources
from ninehertz.eeg.channels import standard_montage
from ninehertz.eeg.simulation import SITES_10_20
from ninehertz.plots.eeg import analyses as plots
from ninehertz.plots.style import render
from tests.eeg.builders import FLOAT32, noise_uv, recording

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("read_once")]


def test_suppression_in_the_published_trials(shared):
    trials = pd.read_csv(shared / "eeg" / "button_tone" / "trials.csv.gz")
    means = trials.groupby(["group", "subject", "condition"]).Cz_N100.mean().unstack()
    labels = [("control", "patient")[group] for group, _ in means.index]
    found = eeg.n100_suppression(means[1], means[2], labels)
    for name, expected in {"control": (32, -3.12, -5.58), "patient": (49, -2.14, -4.05)}.items():
        group = found.groups[name]
        assert (group.subjects, group.active_uv, group.passive_uv) == pytest.approx(
            expected, abs=0.005
        )
        assert group.suppression_uv == pytest.approx(expected[1] - expected[2], abs=0.01)
    each = means[1] - means[2]
    assert found.p_value == pytest.approx(stats.ttest_ind(each[0], each[1], equal_var=False).pvalue)


def trial_n100_uv(path):
    """Each event's trials at Cz, by MNE alone."""
    with mne.use_log_level("error"):
        raw = mne.io.read_raw_edf(path, include=["Cz"], preload=True)
        raw.apply_function(lambda row: row - np.median(row)).filter(0.1, None)
        epochs = mne.Epochs(raw, tmin=-12 / 128, tmax=15 / 128, baseline=(None, -1 / 128))
        return {e: 1e6 * epochs[e].get_data()[:, 0, -5:].mean(axis=1) for e in epochs.event_id}


def test_the_planted_n100_and_its_suppression_are_measured(task_files):
    found = eeg.measure_n100(task_files)
    control, slow = found.suppression.groups.values()
    each = [trial_n100_uv(file.file) for file in task_files if file.label == "control"]
    # The mean of a Gaussian of SD 30 ms over ±20 ms is 0.93 of its peak.
    for event, peak_uv, found_uv in (
        ("tone", -8, control.passive_uv),
        ("button_tone", -4, control.active_uv),
    ):
        trials_uv = np.concatenate([own[event] for own in each])
        assert found_uv == pytest.approx(trials_uv.mean(), abs=np.abs(trials_uv).max() * FLOAT32)
        assert stats.ttest_1samp(trials_uv, peak_uv * 0.93).pvalue > 0.01
    assert control.interval_uv[0] < 4 * 0.93 < control.interval_uv[1]
    # The others lose min(effect, 1) of it, which is 0.9 on average for effects from 0.6 to 1.4.
    assert slow.interval_uv[0] < 4 * 0.93 * (1 - 0.9) < slow.interval_uv[1]
    corrected = [s.amplitudes_uv for s in found.subjects if s.label == "control"]
    expected_uv = np.mean([a["active"] - a["motor"] - a["passive"] for a in corrected])
    assert found.motor_corrected.groups["control"].suppression_uv == pytest.approx(expected_uv)
    assert render(plots.n100_figure(found)).startswith(b"\x89PNG")
    with pytest.raises(InputError, match="needs both"):
        eeg.measure_n100(task_files[:6], settings={"active_event": "absent"})


def test_coherence_follows_shared_power_and_finds_loose_and_bridged_electrodes():
    rows_uv = noise_uv(5, 240) + noise_uv(1, 240, seed=1)
    rows_uv[3] = noise_uv(1, 240, seed=2)
    rows_uv[4] = rows_uv[2] + 0.01 * noise_uv(1, 240, seed=3)
    found = eeg.check_coherence(recording(rows_uv))
    assert (found.isolated, found.bridged) == (["C3"], [("F4", "Cz")])
    # Each of the first two shares half its power. An estimate of coherence C has a variance of
    # 2C(1 - C)²/n, and three bands give n = 12 Hz × 240 s. The bound is four standard errors.
    each = [found.coherence[band][0][1] for band in ("theta", "alpha", "low beta")]
    assert np.mean(each) == pytest.approx(0.25, abs=4 * np.sqrt(2 * 0.25 * 0.75**2 / (12 * 240)))


def test_cross_spectral_density_has_the_size_and_lag_of_the_shared_noise():
    shared_uv = noise_uv(1, 240)[0]
    found = eeg.check_coherence(recording(np.array([shared_uv, 0.5 * np.roll(shared_uv, 1)])))
    # White noise spreads its 20² µV² over 64 Hz. A band has n = 4 Hz × 240 s independent values,
    # so its power has a relative standard error of 1/√n. The bounds are four of those.
    error = 4 / np.sqrt(4 * 240)
    for band, centre_hz in (("theta", 6), ("alpha", 10), ("low beta", 14)):
        expected = 20**2 / 64 * np.array([[1, 0.5], [0.5, 0.25]])
        np.testing.assert_allclose(found.csd_uv2_per_hz[band], expected, rtol=error)
        # The phase is that of the power's mean frequency, about which it spreads by up to 2.3 Hz.
        lead_hz = found.csd_phase_rad[band][0][1] * 128 / (2 * np.pi)
        assert lead_hz == pytest.approx(centre_hz, abs=2.3 * error)


def test_sloreta_puts_any_single_source_in_its_place():
    head = sources.head_model(SITES_10_20)
    rng = np.random.default_rng(0)
    chosen = rng.choice(len(head.sources_m), 30)
    fields = np.einsum("csk,sk->sc", head.lead_field[:, chosen], rng.normal(size=(30, 3))) + 77
    power = sources.sloreta_power(head.lead_field, fields[:, :, None] * fields[:, None])
    assert power.argmax(axis=1).tolist() == chosen.tolist()


def test_the_contrast_is_welchs_t_with_a_threshold_for_all_tests_together():
    values, in_group = np.random.default_rng(0).normal(size=(40, 50)), np.arange(40) < 18
    t, threshold = sources.permutation_contrast(values, in_group, 0)
    np.testing.assert_allclose(
        t, stats.ttest_ind(values[:18], values[18:], equal_var=False).statistic
    )
    # The tests are independent, so Šidák's threshold is exact. The bound is four standard errors of
    # a 95% quantile of 1000 permutations: √(0.05 × 0.95 / 1000) over the maximum's density there.
    expected = stats.t.isf((1 - 0.95 ** (1 / 50)) / 2, 38)
    density = 50 * 0.95 ** (49 / 50) * 2 * stats.t.pdf(expected, 38)
    assert threshold == pytest.approx(expected, abs=4 * np.sqrt(0.05 * 0.95 / 1000) / density)


@pytest.mark.parametrize("own_template", [False, True])
def test_the_contrast_finds_frontal_theta(files, tmp_path, own_template):
    template = None
    if own_template:
        with mne.use_log_level("error"):
            info = mne.create_info(list(SITES_10_20), 128, "eeg").set_montage(standard_montage())
            sphere = mne.make_sphere_model((0, 0.01, 0.04), 0.09)
            grid = mne.setup_volume_source_space(sphere=sphere, pos=25, exclude=20)
            template = tmp_path / "head-fwd.fif"
            mne.make_forward_solution(info, None, grid, sphere).save(template)
    found = eeg.contrast_sources(files, template=template)
    theta = found.bands["theta"]
    # Theta at Fz is 10 dB or more higher, where people differ by 1 dB. None of it reaches 12 Hz,
    # and the threshold lets a false source through in under one cohort in 20.
    assert theta.peak_t > found.threshold_t
    assert theta.peak_electrode in ("F3", "Fz", "F4")
    assert found.bands["low beta"].significant == 0
    assert render(plots.sources_figure(found)).startswith(b"\x89PNG")
