"""`cohort`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from app.cli.common import command_group, progress_bars, scores_text

EXAMPLE = "ninehertz cohort evaluate cohort --out study"
cli = command_group("Run the study on a folder of patients.", EXAMPLE)


@cli.command(epilog=f"Example: {EXAMPLE}")
def evaluate(
    folder: Annotated[Path, typer.Argument(help="A cohort: patients.csv and a folder for each.")],
    out: Annotated[Path, typer.Option(help="The folder to write to.")],
    permutations: Annotated[int, typer.Option(min=1, help="Of each kind.")] = 10_000,
    jobs: Annotated[int | None, typer.Option(min=1, help="Processes; one a core if unset.")] = None,
    plots: Annotated[bool, typer.Option(help="Write figures too.")] = True,
) -> None:
    """Write every analysis of Provenza et al. 2024: report.json, tables and figures."""
    from ninehertz.study import evaluate_cohort

    out.mkdir(parents=True, exist_ok=True)  # Fail now, not after minutes of work.
    with progress_bars() as progress:
        study = evaluate_cohort(folder, n_permutations=permutations, n_jobs=jobs, progress=progress)
        study.write(out, plots=plots, n_jobs=jobs, progress=progress)
    for warning in study.warnings:
        print(f"Warning: {warning}", file=sys.stderr)
    for row in study.report()["paper"]:
        print(
            f"{row['hemisphere']:6}{row['variant']:6}{row['feature']:16} AUROC {row['auroc']:.3f}, "
            f"balanced accuracy {row['balanced_accuracy']:.3f}, "
            f"p {row['p_shuffle']:.4f} shuffled and {row['p_shift']:.4f} shifted"
        )
    print(f"Monitor: {scores_text(study.monitor)}")
    print(f"  {study.monitor['method']}\n  {study.monitor['note']}\nResults are in {out}")
