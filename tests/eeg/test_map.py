"""The UMAP map. Its examples run here, as UMAP compiles anew in each process."""

import importlib
import inspect
import json
import math
import pickle
from dataclasses import replace
from unittest import mock

import numpy as np
import pytest
from scipy import stats
from typer.testing import CliRunner

from app.cli import cli
from ninehertz import InputError, eeg
from ninehertz.plots.eeg import analyses as plots
from ninehertz.plots.style import render
from tests.eeg.builders import SITES
from tests.examples import MAPS, example_runner

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("one_child")]
TYPED_HELPERS = ("umap.layouts.rdist", "umap.utils.tau_rand_int")


@pytest.fixture(scope="module", autouse=True)
def compile_only_what_is_called():
    """On import, UMAP compiles every function that states its types, which takes a minute.

    All but the layout's helpers can wait for a call. The tests have one thread, so no loop need be
    made parallel either, which takes several times as long.
    """
    njit = importlib.import_module("numba").njit

    def sparing(types=None, **options):
        def decorate(function):
            if function.__name__ == "fast_knn_indices":
                return function  # Its few sorts take less time than compiling them.
            typed = f"{function.__module__}.{function.__name__}" in TYPED_HELPERS
            return njit(types if typed else None, **options | {"parallel": False})(function)

        return decorate(types) if inspect.isfunction(types) else decorate

    with mock.patch("numba.njit", sparing):
        importlib.import_module("umap")


def test_the_examples_run(tmp_path_factory):
    run = example_runner(tmp_path_factory)
    for name in MAPS:
        run(name)


@pytest.fixture(scope="module")
def table(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cohort")
    return eeg.simulate_cohort(folder, subjects_per_group=12, duration_s=30, channels=SITES)


@pytest.fixture(scope="module")
def found(table):
    settings = {"max_epochs": 4, "batch_size": 32, "learning_rate": 3e-3}
    return eeg.map_cohort(eeg.read_labels(table), severity="severity", settings=settings)


def new_recording(label, **options):
    options = {"duration_s": 30, "channels": SITES} | options
    return eeg.simulate_eeg(1000, label, **options)


def test_a_new_recording_lands_among_its_class_and_an_old_one_where_it_was(found, table, tmp_path):
    saved, file = tmp_path / "map.safetensors", eeg.read_labels(table)[0]
    saved.write_bytes(found.file)

    for label in found.classes:
        placed = eeg.place_on_map(eeg.read_recording(new_recording(label, effect=1)), saved)
        nearest = min(found.subjects, key=lambda each: math.dist(each.position, placed.position))
        assert nearest.label == label
    command = ["eeg", "place", file.file, "--map", saved, "--out", tmp_path, "--format", "svg"]
    assert CliRunner().invoke(cli, list(map(str, command))).exit_code == 0

    again = json.loads((tmp_path / "place.json").read_text())
    (known,) = (each for each in found.subjects if each.subject == file.subject)
    np.testing.assert_allclose(again["epochs"], known.epochs, atol=0.02)
    assert again["distance"] == pytest.approx(known.distance, abs=0.01)
    assert ">This recording</text>" in (tmp_path / "place.svg").read_text()
    assert file.subject.encode() not in found.file


def test_what_does_not_suit_the_map_is_refused(found, tmp_path):
    recording = eeg.read_recording(new_recording("slow"))
    fewer = eeg.read_recording(new_recording("slow", channels=SITES[1:]))
    with pytest.raises(InputError, match="lacks channels"):
        eeg.place_on_map(fewer, found.file)
    with pytest.raises(InputError, match="far outside"):
        eeg.place_on_map(replace(recording, eeg_uv=recording.eeg_uv / 8), found.file)
    flipped = found.file[:-1] + bytes([found.file[-1] ^ 1])
    for content in (b"", found.file[:-9], flipped, pickle.dumps(found.classes)):
        with pytest.raises(InputError, match="no saved map"):
            eeg.place_on_map(recording, content)


def test_the_map_separates_classes_and_follows_severity(found, table):
    distances = {c: [s.distance for s in found.subjects if s.label == c] for c in found.classes}
    # Unrelated distances would put six of one class first in C(12, 6) / C(24, 6) = 0.7% of maps.
    assert np.median(distances["slow"]) > max(distances["control"])
    assert list(found.relations) == ["slow"]
    severities = [s.severity for s in found.subjects if s.label == "slow"]
    rho = stats.spearmanr(severities, distances["slow"]).statistic
    assert found.relations["slow"].rho == pytest.approx(rho)
    # Severity spans 7 dB of theta, where people differ by 1 dB. By chance, 12 ranks exceed this in
    # one case in 100. Rounding redraws the map as a new seed does; eight seeds gave 0.89 to 0.92.
    assert rho > 0.678
    assert render(plots.map_figure(found)).startswith(b"\x89PNG")
    with pytest.raises(InputError, match="no class control"):
        eeg.map_cohort([replace(f, label=f.label + "s") for f in eeg.read_labels(table)[:6]])
