"""The list of what there is to time, and how each kind of entry is called."""

import copy
import inspect
import io
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from functools import partial
from pathlib import Path
from pkgutil import resolve_name
from typing import Any
from unittest import mock

import typer
from fastapi import FastAPI
from fastapi.routing import iter_route_contexts
from pydantic.alias_generators import to_snake

from app.api.application import PREFIX
from app.cli import cli
from benchmarks.growth.recipes import NOT_TIMED, RECIPES, Recipe
from benchmarks.growth.world import World
from tests.examples import PACKAGES
from tests.test_reference import INTERNAL

Call = Callable[[], object]
# An entry that is given one of these takes a cohort, whose patients are grown.
_COHORTS = {"@folder", "@feature", "@eeg_labels", "@eeg_files", "@eeg_path", "@report"}
_COHORTS |= {"@task_labels", "@task_files", "@subjects_per_group"}


@dataclass(frozen=True)
class Entry:
    """`prepare` takes a world and the arguments, and gives the call to time."""

    name: str
    prepare: Callable[[World, Recipe], Call]
    required: list[str]
    alias: str = ""
    clinic_wide: bool = False
    recipe: Recipe = field(default_factory=dict)

    def arguments(self, world: World) -> Recipe:
        return _filled({key: each for key, each in self.recipe.items() if key != "grow"}, world)

    @property
    def grows(self) -> list[str]:
        usual = "history patients" if self.clinic_wide else "history"
        of_cohort = not _COHORTS.isdisjoint(map(str, self.recipe.values()))
        return self.recipe.get("grow", "patients" if of_cohort else usual).split()


def entries(api: FastAPI) -> tuple[list[Entry], list[str]]:
    """Every variant that is timed, and what is amiss with the recipes."""
    timed, faults = [], []
    patterns = [each for own in NOT_TIMED.values() for each in own]
    unused = {*RECIPES, *patterns}
    for entry in (*_routes(api), *_commands(typer.main.get_command(cli)), *_functions()):
        if excuses := {each for each in patterns if fnmatchcase(entry.name, each)}:
            unused -= excuses
            continue
        unused.discard(key := entry.name if entry.name in RECIPES else entry.alias)
        found = RECIPES.get(key, {})
        for own in found if isinstance(found, list) else [found]:
            recipe = {name: _by_name(entry, name) for name in entry.required} | own
            if "files" in own and "body" not in own:
                recipe.pop("body", None)
            lacking = [n for n in re.findall(r"'@(\w+)", str(recipe)) if not hasattr(World, n)]
            if lacking:
                faults.append(f"{entry.name} has no input for {', '.join(lacking)}, and no reason.")
            told = [f"{k}={v}" for k, v in own.items() if k not in ("self", "n_jobs")]
            variant = f" {told[0]}" if told and isinstance(found, list) else ""
            timed.append(replace(entry, name=entry.name + variant, recipe=recipe))
    return timed, faults + [f"Nothing is called {name}." for name in sorted(unused)]


def _by_name(entry: Entry, name: str) -> str:
    if name == "self":
        return f"@{to_snake(entry.name.split('.')[-2])}"
    return f"@eeg_{name}" if "eeg" in entry.name and hasattr(World, f"eeg_{name}") else f"@{name}"


def _filled(value: Any, world: World) -> Any:
    if isinstance(value, dict):
        return {key: _filled(each, world) for key, each in value.items()}
    if isinstance(value, list):
        return [_filled(each, world) for each in value]
    return getattr(world, value[1:]) if isinstance(value, str) and value[:1] == "@" else value


def _routes(api: FastAPI) -> Iterator[Entry]:
    """The operations of the OpenAPI document, and the pages, which it leaves out."""
    documented, reads = api.openapi()["paths"], set()
    for route in iter_route_contexts(api.routes):
        path, module = str(route.path), getattr(route.endpoint, "__module__", "")
        if not (path in documented or module.startswith("app.")):
            continue
        assert route.methods and route.endpoint
        (method,) = route.methods
        if method == "GET" and route.endpoint in reads:  # A page's download is the API's own.
            continue
        reads.add(route.endpoint)
        required = re.findall(r"{(\w+)}", path)
        parameters = inspect.signature(route.endpoint).parameters
        if route.body_field or "fields" in parameters:
            required.append("body")
        yield Entry(
            f"{method} {path}",
            partial(_request, method, path),
            required,
            alias=str(route.name),
            clinic_wide=not re.search("{(patient|recording)_id}", path),
        )


def _request(method: str, path: str, world: World, given: Recipe) -> Call:
    service, is_api = world.service, path.startswith(PREFIX)
    client = world.admin if is_api or path == "/metrics" else world.browser
    if "after" in given:
        assert not world.browser.post(given["after"].format(**given)).is_error
    url, files = service.url + path.format(**given), []
    for part, sent in given.get("files", {}).items():
        for name, each in sent.items() if isinstance(sent, dict) else [("upload", sent)]:
            files.append((part, (name, each.read_bytes() if isinstance(each, Path) else each)))
    own = ("body", "files", "after", "jobs", *re.findall(r"{(\w+)}", path))
    params = {name: value for name, value in given.items() if name not in own}
    body = {"json" if is_api and not files else "data": given.get("body")}

    def call() -> bytes:
        reply = client.request(method, url, params=params, files=files or None, **body)
        assert not reply.is_error, f"{reply.status_code} {_words(reply.text)}"
        # A plot that is not ready, or a page that leads to the sign-in, has done no work.
        assert method != "GET" or reply.status_code != 202
        assert "sign-in" not in reply.headers.get("location", "")
        if "jobs" in given:
            service.drain_jobs()
            failed = world.admin.get("/jobs?state=failed").json()["items"]
            assert not failed, failed[0]["error"]
        return reply.content

    return call


def _words(html: str) -> str:
    return " ".join(re.sub("<[^>]*>", " ", html.rpartition("<main")[2]).split())


def _commands(command: Any, words: tuple[str, ...] = ()) -> Iterator[Entry]:
    for name, each in getattr(command, "commands", {}).items():
        yield from _commands(each, (*words, name))
    if not hasattr(command, "commands"):
        required = [each.name for each in command.params if each.required]
        on_files = words[0] in ("analyze", "bids", "cohort", "eeg")
        yield Entry(
            " ".join(["ninehertz", *words]),
            partial(_run, words, command),
            required,
            clinic_wide=not on_files,
        )


def _run(words: tuple[str, ...], command: Any, world: World, given: Recipe) -> Call:
    line, parameters = [*words], {each.name: each for each in command.params}
    settings = {"NINEHERTZ_DATA_DIR": str(given["data_dir"])} if "data_dir" in given else {}
    for name, value in given.items():
        if name == "data_dir":
            continue
        parameter = parameters[name]
        if isinstance(value, bool):
            line += (parameter.opts if value else parameter.secondary_opts)[:1]
        elif parameter.param_type_name == "option":
            line += [parameter.opts[0], value]
        else:
            line += value if isinstance(value, list) else [value]
    service = world.service

    def call() -> str:
        with mock.patch.dict(service.environment, settings):
            done = service.run(*line)
        assert not done.returncode, done.stderr
        return done.stdout

    return call


def _functions() -> Iterator[Entry]:
    """Classes are records that these take or give, so it is their methods that are timed."""
    names = [f"{package}.{name}" for package in PACKAGES for name in resolve_name(package).__all__]
    for name in [name for name in names if inspect.isclass(resolve_name(name))]:
        members = vars(resolve_name(name))
        names += [f"{name}.{each}" for each in members if not each.startswith(("_", "model_"))]
    for name in names:
        if name not in INTERNAL and inspect.isroutine(function := resolve_name(name)):
            parameters = inspect.signature(function).parameters.values()
            required = [
                each.name
                for each in parameters
                if each.default is each.empty and each.kind != each.VAR_POSITIONAL
            ]
            yield Entry(name, partial(_apply, function), required)


def _apply(function: Callable[..., Any], _: World, given: Recipe) -> Call:
    if "self" in given:  # A copy has not kept what an earlier call worked out.
        given = given | {"self": copy.deepcopy(given["self"])}

    def call() -> object:
        result = function(**given)
        if hasattr(result, "savefig"):  # Most of a figure's work waits until it is drawn.
            result.savefig(image := io.BytesIO())
            return image.getvalue()
        return result

    return call
