"""Every public name has a whole docstring, and its example runs."""

import dataclasses
import inspect
import re
from pkgutil import resolve_name

import pytest

from tests.examples import MAPS, PACKAGES, docstring, example_runner

# These serve the package's own modules. mkdocs.yml keeps them out of the reference.
INTERNAL = {
    *("ninehertz.ResponderModel." + name for name in ("estimate", "trained_on")),
    *("ninehertz.eeg.Recording." + n for n in ("description", "described")),
    *("ninehertz.eeg.Recording." + n for n in ("digest", "samples_digest")),
}
SLOW = re.compile(r"ninehertz\.(eeg[._]|study\.(Study|evaluate_cohort))|.*\.(plot|timelapse)")


def public_names():
    for package in PACKAGES:
        for name in resolve_name(package).__all__:
            yield f"{package}.{name}"
            if inspect.isclass(found := resolve_name(f"{package}:{name}")):
                for member in vars(found):
                    if member[0] != "_" and inspect.isroutine(getattr(found, member)):
                        yield f"{package}.{name}.{member}"


NAMES = [name for name in public_names() if name not in INTERNAL]


def section(name, title):
    found = re.search(rf"^{title}\n-+\n(.*?)(?=^\w+\n---|\Z)", docstring(name), re.M | re.S)
    return found[1] if found else ""


def described(name, title):
    entries = re.findall(r"^(\w[\w, ]*)\n    \S", section(name, title), re.MULTILINE)
    return sorted(each for entry in entries for each in entry.split(", "))


@pytest.mark.parametrize("name", NAMES)
def test_a_public_name_documents_what_it_takes_and_gives_and_has_an_example(name):
    found = resolve_name(name)

    assert ">>> " in section(name, "Examples")
    if inspect.isroutine(found):
        signature = inspect.signature(found)
        assert described(name, "Parameters") == sorted(signature.parameters.keys() - {"self"})
        # The site would give all the names on one line the first one's type and default.
        assert not re.search(r"^\w+,", section(name, "Parameters"), re.MULTILINE)
        assert bool(section(name, "Returns")) == (signature.return_annotation is not None)
    elif inspect.isclass(found):
        fields = getattr(found, "model_fields", [])
        if dataclasses.is_dataclass(found):
            fields = [field.name for field in dataclasses.fields(found) if field.name[0] != "_"]
        assert described(name, "Attributes") == sorted(fields)
        assert all(each.__doc__ for each in vars(found).values() if isinstance(each, property))


@pytest.fixture(scope="module")
def run_example(tmp_path_factory):
    return example_runner(tmp_path_factory)


@pytest.mark.parametrize(
    "name",
    # The map's example runs with the map's tests.
    [
        pytest.param(n, marks=[pytest.mark.slow] if SLOW.match(n) else [])
        for n in NAMES
        if n not in MAPS
    ],
)
def test_the_example_runs(name, run_example):
    run_example(name)


@pytest.mark.slow
def test_large_results_print_in_a_few_lines(run_example):
    names = run_example("ninehertz.eeg")
    eeg, recording, model = (names[n] for n in ("eeg", "recording", "model"))
    score, summary = eeg.score(recording, model), eeg.summarize(recording)
    results = [score, summary, summary.spectra, recording, eeg.read_card(model)]
    results += [eeg.check_coherence(recording), run_example("ninehertz.study.Study")["results"]]

    for result in results:
        assert len(repr(result)) < 600
        assert result._repr_html_().startswith("<table>")
    assert score.standing in repr(score)
    assert score.standing in score._repr_html_()
