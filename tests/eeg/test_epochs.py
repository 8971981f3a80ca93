"""Files that were cut into epochs, from reading them to the N100."""

import mne
import numpy as np
import pytest

from ninehertz import InputError, eeg
from ninehertz.eeg.pipelines import make_pipeline
from tests.eeg.builders import FLOAT32, SITES, eeglab, noise_uv, zipped

pytestmark = pytest.mark.usefixtures("one_child")
RATE_HZ = 500
TIMES_S = np.arange(-100, 300) / RATE_HZ
NOISE_UV = 0.5


def epochs_uv(count=4):
    """Shaped (channel, time, epoch), as in EEGLAB."""
    return noise_uv(3, count).reshape(3, 128, count)


def fif(path, samples_uv, codes, event_id, rate_hz, first_s):
    info = mne.create_info(list(SITES[: len(samples_uv)]), rate_hz, "eeg")
    events = np.array([[1000 * (n + 1), 0, code] for n, code in enumerate(codes)])
    samples_v = samples_uv.transpose(2, 0, 1) * 1e-6
    mne.EpochsArray(samples_v, info, events, first_s, event_id, verbose="error").save(path)
    return path


def test_a_cut_inside_an_epoch_splits_it(reader):
    read = reader.read(eeglab(epochs_uv(2), events=[(7, 1.0), (-99, 40.5), (7, 129.0)]))
    assert read.segments == ((0, 40), (40, 128), (128, 256))
    assert read.events == ((0, "7"), (128, "7"))


def test_eeglab_epochs_are_segments_named_by_the_event_at_time_zero(reader):
    events = [("cue", 5.0), (11.0, 33.0), ("reply", 90.0), ("B1,3(12)", 161.0), ("a", 417.4)]
    fields = {"events": events, "first_s": -0.25, "reject": {"rejmanual": [0, 0, 1, 0]}}
    apart = {
        "a.set": eeglab(epochs_uv(), data="old name.fdt", **fields),
        "a.fdt": epochs_uv().astype("<f4").tobytes(order="F"),
    }
    for source in (eeglab(epochs_uv(), **fields), zipped(apart)):
        read = reader.read(source)
        np.testing.assert_allclose(read.eeg_uv[:, 128:256], epochs_uv()[..., 1], rtol=FLOAT32)
        assert read.segments == ((0, 128), (128, 256), (384, 512))
        assert (read.epoch_zeros, read.epoch_span_s) == ((32, 160, 288, 416), (0.25, 0.75))
        assert [event for event in read.events if event.label != "bad"] == [
            (32, "11"),
            *((160, label) for label in ("12", "b1", "b1,3(12)", "b3")),
            (416, "a"),
        ]
    summary = eeg.summarize(read)
    assert (summary.stored_epochs, summary.quality.gaps) == (4, [])
    assert "4 epochs of 1 s" in summary.warnings[0]
    assert list(summary.spectra.power_db) == ["F3", "Fz", "F4"]
    with pytest.raises(InputError, match="cut short"):
        reader.read(zipped(apart | {"a.fdt": apart["a.fdt"][:-4]}))
    with pytest.raises(InputError, match="fdt data file is missing"):
        reader.read(apart["a.set"])


def test_epochs_whose_events_kept_their_continuous_times_are_named_in_order(reader):
    events = list(zip("abab", (289.0, 700.0, 1500.0, 2600.0), strict=True))
    read = reader.read(eeglab(epochs_uv(), events=events, first_s=-0.25))
    assert read.events == ((32, "a"), (160, "b"), (288, "a"), (416, "b"))


def test_fif_epochs_answer_to_their_name_tags_and_code_and_an_average_is_refused(reader, tmp_path):
    path = fif(tmp_path / "a-epo.fif", epochs_uv(), [1, 2, 1, 1], {"x/y": 1, "z": 2}, 128, -0.25)
    read = reader.read(path.read_bytes())
    np.testing.assert_allclose(read.eeg_uv[:, 128:256], epochs_uv()[..., 1], rtol=FLOAT32)
    assert read.repeated_events() == {"1": 3, "x": 3, "x/y": 3, "y": 3}
    assert (160, "z") in read.events
    with pytest.raises(InputError, match="epochs shorter than the 2 s"):
        make_pipeline("ensemble").features(read, [])
    mne.read_epochs(path, verbose="error").average().save(tmp_path / "a-ave.fif")
    with pytest.raises(InputError, match="holds averages"):
        reader.read(tmp_path / "a-ave.fif")


@pytest.fixture(scope="module")
def erp_files(tmp_path_factory):
    """Epochs of 0.8 s, each at its own offset, half in FIF and half in EEGLAB files."""
    folder, files = tmp_path_factory.mktemp("epochs"), []
    names = ["button_tone", "tone"] * 12
    for number in range(6):
        rng = np.random.default_rng(number)
        peaks_uv = np.resize([(-4, -8), (-6, -6)][number % 2], len(names))
        samples_uv = rng.normal(0, NOISE_UV, (5, len(TIMES_S), len(names)))
        samples_uv += np.exp(-0.5 * ((TIMES_S[:, None] - 0.1) / 0.03) ** 2) * peaks_uv
        samples_uv += rng.normal(0, 500, (5, 1, len(names)))
        if number < 3:
            path, codes = folder / f"{number}-epo.fif", np.resize([1, 2], len(names))
            file = fif(path, samples_uv, codes, {"button_tone": 1, "tone": 2}, RATE_HZ, -0.2)
        else:
            events = [(name, 101.0 + n * len(TIMES_S)) for n, name in enumerate(names)]
            file = eeglab(samples_uv, events=events, rate_hz=RATE_HZ, first_s=-0.2)
        files.append(eeg.LabelledFile(file, str(number), ("control", "patient")[number % 2]))
    return files


def test_the_n100_of_stored_epochs(erp_files):
    found = eeg.measure_n100(erp_files, site="cz")
    assert "Trials run from -0.20 to 0.60 s, as the stored epochs allow." in found.notes
    times_s = np.array(found.times_s)
    window_s = times_s[(times_s >= 0.08) & (times_s <= 0.12)]
    share = np.exp(-0.5 * ((window_s - 0.1) / 0.03) ** 2).mean()
    # 36 trials, each with 20 samples in the window and 50 in the baseline. Four SDs.
    noise = 4 * NOISE_UV * np.sqrt((1 / 20 + 1 / 50) / 36)
    for label, peaks_uv in {"control": (-4, -8), "patient": (-6, -6)}.items():
        group = found.suppression.groups[label]
        expected_uv = tuple(share * peak_uv for peak_uv in peaks_uv)
        assert (group.active_uv, group.passive_uv) == pytest.approx(expected_uv, abs=noise)
    wave_uv = found.waveforms_uv["control"]["passive"]
    assert np.average(times_s, weights=wave_uv) == pytest.approx(0.1, abs=1 / 256)


@pytest.mark.slow
def test_a_network_trained_on_epochs_keeps_their_length(erp_files, reader):
    model = eeg.train(erp_files, "erp-cnn", settings={"max_epochs": 1}, plan=eeg.Plan(3, 1, 0))
    settings = eeg.read_card(model).settings
    assert (settings["before_s"], settings["after_s"]) == (51 / 256, 153 / 256)
    assert eeg.score(reader.read(erp_files[0].file), model).status == "scored"
    events = [(("button_tone", "tone")[n % 2], 26.0 + n * 256) for n in range(12)]
    late = eeglab(
        noise_uv(5, 24).reshape(5, 256, 12), events=events, rate_hz=256, first_s=-25 / 256
    )
    assert "do not reach from -0.20 to 0.60 s" in eeg.score(reader.read(late), model).reason


def test_an_epoch_is_never_a_trial_of_two_conditions(reader):
    events = [(("button_tone", "tone")[n % 2], 33.0 + n * 128) for n in range(12)]
    read = reader.read(eeglab(epochs_uv(12), events=[*events, ("tone", 33.0)], first_s=-0.25))
    settings, notes = {"motor_event": "", "before_s": 0.25, "after_s": 0.75}, []
    trials = make_pipeline("erp-cnn", settings).trials(read, notes)
    assert trials.events == [label for label, _ in events[1:]]
    assert any("two of the events" in note for note in notes)


def test_continuous_files_keep_the_papers_trials():
    pipeline = make_pipeline("erp-cnn")
    assert pipeline.within([], 256, []) == pipeline.within([(2, 2), (0, 2)], 256, []) == pipeline
