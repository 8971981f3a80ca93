"""`eeg`: files, evaluation and models."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from app.cli import eeg_analyses
from app.cli import eeg_options as options
from app.cli.common import Format, ImageFormat, command_group, progress_bars
from app.core.loading import loading

if TYPE_CHECKING:
    from ninehertz.eeg.results import CrossValidation

cli = command_group(
    "Inspect EEG files, and evaluate and train models.", "ninehertz eeg inspect a.edf"
)
cli.add_typer(eeg_analyses.cli)
Model = Annotated[Path, typer.Option(help="A file from `ninehertz eeg train`.")]
Fuse = Annotated[str, typer.Option(help="Columns to combine with the EEG, with commas.")]


@cli.command(epilog="Example: ninehertz eeg pipelines")
def pipelines() -> None:
    """List the pipelines and their settings."""
    from ninehertz.eeg.pipelines import PIPELINES, make_pipeline

    for name in PIPELINES:
        pipeline = make_pipeline(name)
        print(f"{name}: {pipeline.description}")
        print("  " + " ".join(f"{setting}={value}" for setting, value in pipeline))


@cli.command(epilog="Example: ninehertz eeg evaluate labels.csv --out results")
def evaluate(
    labels: options.Labels,
    out: options.Out,
    pipeline: options.PipelineName = options.DEFAULT_PIPELINE,
    fuse: Fuse = "",
    settings: options.Settings = None,
    channels: options.Channels = "",
    folds: options.Folds = 5,
    leave_one_out: options.LeaveOneOut = False,
    repeats: options.Repeats = None,
    shuffles: options.Shuffles = None,
    seed: options.Seed = 0,
    cache: Annotated[
        Path | None, typer.Option(help="Where to keep features. Default: OUT/features.")
    ] = None,
    label_column: options.LabelColumn = "",
    task: options.Task = "",
    only: options.Only = None,
    channel_map: options.ChannelMap = None,
    image_format: Format = ImageFormat.PNG,
) -> None:
    """Cross-validate a pipeline by subject. Writes report.html, and its data and plots as files."""
    with loading():
        from ninehertz.eeg import evaluate as evaluate_cohort
        from ninehertz.plots.eeg import report_figures, report_page

    files = options.labelled_files(labels, label_column, task, only, channel_map)
    with progress_bars() as progress:
        report = evaluate_cohort(
            files,
            pipeline,
            fuse=options.names_from(fuse),
            settings=options.settings_from(settings),
            channels=[channels],
            plan=options.plan_from(folds, leave_one_out, repeats, shuffles, seed),
            cache_dir=cache or out / "features",
            progress=progress,
        )
    figures = report_figures(report)
    eeg_analyses.write(out, "report", report, figures, image_format)
    (out / "report.html").write_text(report_page(report, figures), "utf-8")
    (out / "predictions.csv").write_text(report.predictions_csv(), "utf-8", newline="")
    _print_results(report, report.notes + report.limits)
    for fusion in report.fusion:
        print(
            f"AUROC with {', '.join(fusion.columns)}: {fusion.fused.auroc:.3f}; EEG alone "
            f"{fusion.eeg_alone.auroc:.3f}, without EEG {fusion.without_eeg.auroc:.3f}"
        )
    print(f"Wrote {out / 'report.json'} and {out / 'report.html'}")


@cli.command(epilog="Example: ninehertz eeg train labels.csv --out my.model")
def train(
    labels: options.Labels,
    out: Annotated[Path, typer.Option(help="The model file to write.")],
    pipeline: options.PipelineName = options.DEFAULT_PIPELINE,
    name: Annotated[str, typer.Option(help="The model's name, for its card.")] = "",
    source: Annotated[str, typer.Option(help="Where the data came from, for its card.")] = "",
    fuse: Fuse = "",
    settings: options.Settings = None,
    channels: options.Channels = "",
    folds: options.Folds = 5,
    leave_one_out: options.LeaveOneOut = False,
    repeats: options.Repeats = None,
    shuffles: options.Shuffles = None,
    seed: options.Seed = 0,
    cache: options.Cache = None,
    label_column: options.LabelColumn = "",
    task: options.Task = "",
    only: options.Only = None,
    channel_map: options.ChannelMap = None,
) -> None:
    """Train a model on every subject, with cross-validated results on its card."""
    from ninehertz import InputError, eeg

    files = options.labelled_files(labels, label_column, task, only, channel_map)
    if out.is_dir():
        raise InputError(f"{out} is a folder. Give --out the name of the model file.")
    out.parent.mkdir(parents=True, exist_ok=True)
    with progress_bars() as progress:
        model = eeg.train(
            files,
            pipeline,
            name=name,
            source=source,
            fuse=options.names_from(fuse),
            settings=options.settings_from(settings),
            channels=[channels],
            plan=options.plan_from(folds, leave_one_out, repeats, shuffles, seed),
            cache_dir=cache,
            progress=progress,
        )
    out.write_bytes(model)
    made = eeg.read_card(model)
    _print_results(made.results, made.notes + made.limits)
    if made.tuned:
        print("Tuned: " + ", ".join(f"{setting}={value}" for setting, value in made.tuned.items()))
    if made.fusion:
        print(
            f"Balanced accuracy from the EEG alone {made.fusion.eeg_alone.balanced_accuracy:.3f}, "
            f"without EEG {made.fusion.without_eeg.balanced_accuracy:.3f}"
        )
        for variable in made.fusion.variables:
            print(f"Scoring needs a --value for {variable.name}: {variable.accepts}")
    print(f"Wrote {made.version} to {out}")


@cli.command(epilog="Example: ninehertz eeg score a.edf --model my.model")
def score(
    file: options.File,
    model: Model,
    values: Annotated[
        list[str] | None,
        typer.Option("--value", metavar="NAME=VALUE", help="A patient's value, for a fused model."),
    ] = None,
    channel_map: options.ChannelMap = None,
) -> None:
    """Print a recording's class probabilities as JSON, or why it cannot be scored."""
    from ninehertz import eeg

    card = eeg.read_card(model)
    given = _values_from(values or [])
    recording = options.recording(file, channel_map, card=card)
    print(json.dumps(eeg.score(recording, model, values=given).model_dump(), indent=2))


@cli.command(epilog="Example: ninehertz eeg card my.model")
def card(model: Annotated[Path, typer.Argument(help="A model file.")]) -> None:
    """Check a model file, and print its card as JSON."""
    from ninehertz import eeg

    print(json.dumps(eeg.read_card(model).model_dump(mode="json"), indent=2))


@cli.command(epilog="Example: ninehertz eeg simulate --out cohort")
def simulate(
    out: options.Out,
    subjects: Annotated[int, typer.Option(min=1, help="Subjects in each of two groups.")] = 10,
    effect: Annotated[float, typer.Option(min=0, help="The size of the groups' difference.")] = 1,
    task: Annotated[bool, typer.Option("--task", help="Add a button and tone task.")] = False,
    seed: Annotated[int, typer.Option(min=0, help="Fixes every random choice.")] = 0,
) -> None:
    """Write a simulated cohort to try the other commands on."""
    from ninehertz import eeg

    labels = eeg.simulate_cohort(
        out,
        subjects_per_group=subjects,
        effect=effect,
        task=task,
        seed=seed,
        duration_s=300 if task else 60,
    )
    print(f"Wrote {labels}")


@cli.command(epilog="Example: ninehertz eeg inspect a.edf --plot spectra.png")
def inspect(
    file: options.File,
    plot: Annotated[
        Path | None, typer.Option(help="Draw the spectra in this PNG, PDF or SVG file.")
    ] = None,
    channel_map: options.ChannelMap = None,
) -> None:
    """Print a recording's channels, rate, length, amplitude and quality as JSON."""
    with loading():
        from ninehertz.eeg import summarize

    summary = summarize(options.recording(file, channel_map, warn=False))
    if plot:
        from ninehertz.plots import save
        from ninehertz.plots.eeg import spectra_figure

        save(spectra_figure(summary), plot)
    print(json.dumps(summary.model_dump(mode="json", exclude={"spectra"}), indent=2))


def _values_from(pairs: list[str]) -> dict[str, str]:
    from ninehertz import InputError

    values = {}
    for pair in pairs:
        name, equals, value = pair.partition("=")
        if not equals:
            raise InputError(f"Write --value {pair} as NAME=VALUE.")
        if name in values:
            raise InputError(f"The value of {name} is given twice.")
        values[name] = value
    return values


def _print_results(results: "CrossValidation", remarks: list[str]) -> None:
    print(f"{results.subjects} subjects, {results.folds} folds, repeats: {results.repeats}")
    for name, key in (("Balanced accuracy", "balanced_accuracy"), ("AUROC", "auroc")):
        low, high = results.intervals[key]
        line = f"{name} {getattr(results, key):.3f} (95% interval {low:.2f} to {high:.2f})"
        if results.shuffled:
            line += f"; with shuffled labels {getattr(results.shuffled, key):.3f}"
        print(line)
    spread = results.over_folds["accuracy"]
    print(
        f"Accuracy {results.accuracy:.3f}; by fold, mean {spread.mean:.3f} and SD {spread.sd:.3f}"
    )
    if (examples := results.examples) and examples.count > results.subjects:
        print(f"Accuracy by {examples.unit} {examples.accuracy:.3f}, of {examples.count} held out")
    for remark in remarks:
        print(f"  {remark}")
