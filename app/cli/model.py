"""`model`."""

from pathlib import Path
from typing import Annotated

import typer

from app.cli.common import command_group

EXAMPLE = "ninehertz model fit cohort --out model.json"
cli = command_group("Fit the responder model.", EXAMPLE)


@cli.command(epilog=f"Example: {EXAMPLE}")
def fit(
    folder: Annotated[Path, typer.Argument(help="A cohort: patients.csv and a folder for each.")],
    out: Annotated[Path, typer.Option(help="The JSON file to write.")],
    name: Annotated[str, typer.Option(help="The start of the model's version.")] = "cohort",
    source: Annotated[str, typer.Option(help="Where the data came from, for the record.")] = "",
) -> None:
    """Fit a responder model on a cohort folder, and print its leave-one-patient-out results."""
    from ninehertz.cohort import read_cohort
    from ninehertz.response.cohort_model import fit_cohort_model

    model = fit_cohort_model(read_cohort(folder), name=name, source=source)
    out.write_text(model.to_json(), "utf-8")
    print(f"Wrote {model.version} to {out}. Leaving one patient out, on post-DBS days:")
    for form, scores in model.provenance["held_out"].items():
        print(f"  {form}: " + ", ".join(f"{key} {value}" for key, value in scores.items()))
