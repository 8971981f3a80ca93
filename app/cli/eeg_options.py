"""The options that the `eeg` commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from ninehertz.eeg import LabelledFile, Plan

File = Annotated[Path, typer.Argument(help="An EEG file, or a zip of one recording's files.")]
Labels = Annotated[Path, typer.Argument(help="A table with the columns file, subject and label.")]
Out = Annotated[Path, typer.Option(help="The folder to write to.")]
PipelineName = Annotated[str, typer.Option(help="See `ninehertz eeg pipelines`.")]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="NAME=VALUE", help="Change one of the pipeline's settings."),
]
Channels = Annotated[str, typer.Option(help="Channels to use, with commas. Default: all shared.")]
Folds = Annotated[int, typer.Option(help="Folds of subjects.")]
LeaveOneOut = Annotated[bool, typer.Option("--leave-one-out", help="A fold for each subject.")]
Repeats = Annotated[int | None, typer.Option(help="Cross-validations. Default: by pipeline.")]
Shuffles = Annotated[int | None, typer.Option(help="Shuffled-label runs. Default: by pipeline.")]
Seed = Annotated[int, typer.Option(help="Fixes every random choice.")]
Cache = Annotated[Path | None, typer.Option(help="A folder that keeps features between runs.")]


def labelled_files(labels: Path) -> list["LabelledFile"]:
    from ninehertz import InputError, eeg

    try:
        return eeg.read_labels(labels)
    except InputError as error:
        raise InputError(f"{labels}: {error}") from error


def settings_from(pairs: list[str] | None) -> dict[str, str]:
    from ninehertz import InputError

    settings = {}
    for pair in pairs or []:
        name, equals, value = pair.partition("=")
        if not equals:
            raise InputError(f"Write --set {pair} as NAME=VALUE.")
        settings[name.strip().replace("-", "_")] = value.strip()
    return settings


def names_from(text: str) -> list[str]:
    return [name.strip() for name in text.split(",") if name.strip()]


def plan_from(
    folds: int, leave_one_out: bool, repeats: int | None, shuffles: int | None, seed: int
) -> "Plan":
    from ninehertz.eeg import Plan

    return Plan(None if leave_one_out else folds, repeats, shuffles, seed)
