"""Faults that EEG files and cohorts have in practice: each case, and others of its kind."""

import json
import zipfile

import numpy as np
import pytest

from ninehertz import InputError, eeg
from ninehertz.eeg.channels import identify
from ninehertz.eeg.simulation import SITES_10_20
from tests.builders import ROOT
from tests.eeg.builders import FLOAT32, bdf, edf, eeglab, noise_uv, zipped

FOLDER = ROOT / "tests" / "data" / "field-cases"
CASES = json.loads((FOLDER / "cases.json").read_text("utf-8"))
SITES = ["Fz", "C3", "Pz"]


def cases(reader):
    found = [case for case in CASES if case["reader"] == reader]
    return pytest.mark.parametrize("case", found, ids=lambda case: case["name"])


def members(name):
    with zipfile.ZipFile(FOLDER / name) as archive:
        return {each: archive.read(each) for each in archive.namelist()}


@cases("eeg")
def test_a_recording_is_read_as_its_case_expects(reader, case):
    expected, found = case["expect"], eeg.summarize(reader.read(FOLDER / case["file"]))

    assert found.eeg_channels == expected["eeg_channels"]
    assert found.sampling_rate_hz == expected["sampling_rate_hz"]
    assert found.duration_s == pytest.approx(expected["duration_s"], rel=0.01)
    assert found.median_abs_uv == pytest.approx(expected["median_abs_uv"], rel=0.1)
    assert found.events == expected.get("events", found.events)
    assert list(found.references) == expected.get("references", [])


@cases("labels")
def test_a_cohort_is_labelled_as_its_case_expects(case, tmp_path):
    with zipfile.ZipFile(FOLDER / case["file"]) as archive:
        archive.extractall(tmp_path)

    assert [file.label for file in eeg.read_labels(tmp_path)] == case["expect"]["labels"]


@pytest.mark.parametrize(
    ("suffix", "title", "n_stored", "n_times"),
    [
        ("ahdr", b"V-Amp Data", 9, 2400),  # Which eight channels would fill as well.
        ("vhdr", b"V-Amp Data", 9, 2500),
        ("AHDR", b"Data Exchange", 9, 2500),
        ("vhdr", b"V-Amp Data", 8, 2500),
    ],
)
def test_a_v_amp_gives_the_samples_of_its_listed_channels(
    reader, tmp_path, suffix, title, n_stored, n_times
):
    files = members("v_amp_header.zip")
    stored = (10 * noise_uv(n_stored)[:, :n_times]).astype("<i2")
    (tmp_path / f"rest.{suffix}").write_bytes(files["rest.ahdr"].replace(b"V-Amp Data", title))
    (tmp_path / "rest.amrk").write_bytes(files["rest.amrk"])
    (tmp_path / "rest.eeg").write_bytes(stored.T.tobytes())

    read = reader.read(tmp_path / "rest.eeg")

    np.testing.assert_allclose(read.eeg_uv, stored[:8] / 10, rtol=FLOAT32)
    assert read.repeated_events() == {"s1": 6}


@pytest.mark.parametrize(
    ("marker", "label"),
    [
        ("Comment,dose 1,5,2100,1,0", "comment/dose1,5"),
        ("Comment,a, b, 3, c,2100,1,0,", "comment/a,b,3,c"),
        ("Comment,a\\1 b,2100,1,0,20200102030405000000", "comment/a,b"),
        ("Comment,a, b,2100", "comment/a,b"),
        ("Stimulus,left, 2,2100,1,0", "left,2"),
        ("Stimulus,S  2,2100,1,0,0", "s2"),
        ("Comment,cut off", None),
    ],
)
def test_a_markers_commas_do_not_move_it(reader, marker, label):
    files = members("marker_text_with_comma.zip")
    files["rest.vmrk"] = files["rest.vmrk"].partition(b"Mk8=")[0] + f"Mk8={marker}\n".encode()

    read = reader.read(zipped(files))

    assert [each for each in read.events if each.label != "s1"] == [(2099, label)][: bool(label)]
    assert ("1 of the markers" in " ".join(read.warnings)) == (label is None)


def with_limits(content, channels, limits):
    """`limits` are by their place: physical minimum and maximum, digital minimum and maximum."""
    content, count = bytearray(content), int(content[252:256])
    for channel in channels:
        for place, text in limits.items():
            at = 256 + (104 + 8 * place) * count + 8 * channel
            content[at : at + 8] = text.ljust(8)
    return bytes(content)


@pytest.mark.parametrize(
    ("write", "limits"),
    [
        (edf, {0: b"200", 1: b"200,0"}),
        (bdf, {2: b"0", 3: b"0"}),
        (edf, {0: b"", 1: b""}),
        (edf, {1: b"NaN"}),
    ],
)
def test_a_channel_without_a_range_is_left_out(reader, write, limits):
    whole = write(noise_uv(), SITES)

    read = reader.read(with_limits(whole, [1], limits))

    assert read.channels == ("Fz", "Pz")
    assert "no range, and so no scale: C3" in read.warnings[0]
    np.testing.assert_array_equal(read.eeg_uv, reader.read(whole).eeg_uv[::2])
    with pytest.raises(InputError, match="scale is unknown"):
        reader.read(with_limits(whole, range(3), limits))


@pytest.mark.parametrize("latency", [np.empty((0, 0)), "", "n/a", np.array([1.0, 2.0])])
def test_an_eeglab_event_without_a_time_costs_nothing_else(reader, latency):
    events = [("tone", 129.0), ("note", latency), ("boundary", 1280.5), (7.0, 2001.0)]
    samples_uv = noise_uv().astype("<f4")
    header = eeglab(samples_uv, SITES, events=events, data="a.fdt")

    read = reader.read(zipped({"a.set": header, "a.fdt": samples_uv.T.tobytes()}))

    np.testing.assert_allclose(read.eeg_uv, samples_uv, rtol=FLOAT32)
    assert read.events == ((128, "tone"), (2000, "7"))
    assert (read.segments, read.epoch_zeros) == (((0, 1280), (1280, 2560)), ())
    assert "1 of the events have no time" in read.warnings[0]


@pytest.mark.parametrize("duration", ["0,5", "0", "1,500"])
def test_onsets_that_cannot_be_thousands_are_decimals(reader, duration):
    rows = "".join(f"{onset}\t{duration}\ttone\n" for onset in ("1,250", "3,125", "12"))
    table = f"onset\tduration\ttrial_type\n{rows}"

    read = reader.read(zipped({"a.edf": edf(noise_uv()), "a_events.tsv": table}))

    assert [event.sample for event in read.events] == [160, 400, 1536]


@pytest.mark.parametrize(
    ("labels", "references"),
    [
        (["EEG T3-A1", "T4A2", "C3:m2", "O1(M1)"], ["A1", "A2", "M2", "M1"]),
        (["F3-Cz", "F4-Cz", "T3-CZ"], ["Cz"] * 3),
        (["EEG FP1-REF", "Fp2-LE", "Cz-A1+A2", "Pz.", "T3"], ["REF", "LE", "A1+A2", "", ""]),
        (["Fp1-F7", "F7-T3", "T3-T5", "EEG Fp2-F8"], [""] * 4),
        ([f"{site}-A{n}" for n, site in enumerate(SITES_10_20, 1)], [""] * 19),
    ],
)
def test_a_label_gives_its_reference(labels, references):
    assert [channel.reference for channel in identify(labels)] == references


def test_a_brainvision_header_gives_its_references(reader):
    files = members("marker_text_with_comma.zip")
    for old, new in ((b"Fp1,,", b"Fp1,A1,"), (b"Fp2,,", b"Fp2,A2,")):
        files["rest.vhdr"] = files["rest.vhdr"].replace(old, new)

    read = reader.read(zipped(files), channel_map={"Fp2": "Fpz"})

    assert read.references == {"A1": ["Fp1"], "A2": ["Fpz"]}
    assert "different references: A1, A2" in read.warnings[0]


def test_participants_are_matched_without_zeros_only_where_that_is_certain(tmp_path):
    listed = {"7": "a", "sub-P8": "b", "sub-009": "c", "sub-1": "d", "sub-2": "e", "sub-002": "f"}
    rows = "".join(f"{subject}\t{label}\n" for subject, label in listed.items())
    (tmp_path / "participants.tsv").write_text(f"participant_id\tgroup\n{rows}")
    for subject in ("07", "P008", "9", "1", "01", "02", "70"):
        folder = tmp_path / f"sub-{subject}" / "eeg"
        folder.mkdir(parents=True)
        (folder / f"sub-{subject}_task-a_eeg.edf").touch()

    files = eeg.read_labels(tmp_path)

    found = {file.file.parts[-3]: file.label for file in files}
    assert found == {"sub-07": "a", "sub-P008": "b", "sub-9": "c", "sub-1": "d"}
    assert "only in leading zeros: 2. (sub-01, sub-02)" in " ".join(map(str, files[0].notes))
