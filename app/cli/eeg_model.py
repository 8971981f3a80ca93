"""`eeg-model`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from app.cli.common import command_group, configured_store

if TYPE_CHECKING:
    from app.eeg.schemas import EegModel

cli = command_group("Register and activate the service's EEG models.", "ninehertz eeg-model list")
Version = Annotated[str, typer.Argument(help="As `eeg-model list` prints it.")]


@cli.command(epilog="Example: ninehertz eeg-model register my.model")
def register(file: Annotated[Path, typer.Argument(help="A file made by `eeg train`.")]) -> None:
    """Store a model in the service. It scores nothing until it is activated."""
    from app.eeg import registry

    model, new = registry.register(configured_store(), file.read_bytes())
    print(_text(model))
    if not new:
        print("This model was registered before.")
    if not model.active:
        print(f"To use it: ninehertz eeg-model activate {model.version}")


@cli.command("list", epilog="Example: ninehertz eeg-model list")
def list_models() -> None:
    """Print each model with its classes and its standing."""
    from app.eeg import registry

    texts = map(_text, registry.list_models(configured_store()))
    print("\n".join(texts) or "There is no EEG model. Add one with `ninehertz eeg-model register`.")


@cli.command(epilog="Example: ninehertz eeg-model card tangent-3f2a9c1e77b0")
def card(version: Version) -> None:
    """Print a model's card as JSON."""
    from app.eeg import registry

    print(registry.get_model(configured_store(), version).card.model_dump_json(indent=2))


@cli.command(epilog="Example: ninehertz eeg-model activate tangent-3f2a9c1e77b0")
def activate(version: Version) -> None:
    """Score uploads with this model, beside any others that are active."""
    from app.eeg import registry

    registry.set_active(configured_store(), version, True)
    print(f"{version} is active. It scores earlier uploads tonight, or on `ninehertz recompute`.")


@cli.command(epilog="Example: ninehertz eeg-model deactivate tangent-3f2a9c1e77b0")
def deactivate(version: Version) -> None:
    """Score nothing more with this model."""
    from app.eeg import registry

    registry.set_active(configured_store(), version, False)
    print(f"{version} is not active. The scores that it gave stay on record.")


def _text(model: "EegModel") -> str:
    marks = (" (active)" if model.active else "") + (" (simulated)" if model.simulated else "")
    classes = ", ".join(model.card.classes)
    return f"{model.version}{marks}: {model.name}; classes {classes}\n  {model.standing}"
