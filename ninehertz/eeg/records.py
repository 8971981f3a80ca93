"""What the EEG functions return. Every record is a pydantic model, so it converts to JSON."""

from datetime import datetime
from typing import Literal, Self

from pydantic import Field, JsonValue, model_validator

from ninehertz._utils.display import Brief, Rows, counted, listed, simulated_row
from ninehertz.eeg.base_record import Record as Record
from ninehertz.eeg.recording import AuxKind
from ninehertz.eeg.summary import GapReport as GapReport
from ninehertz.eeg.summary import Quality as Quality
from ninehertz.eeg.summary import Spectra as Spectra
from ninehertz.eeg.summary import Summary as Summary

Interval = tuple[float, float]


class Layout(Record):
    """What every recording of a cohort has, and so what its model asks of a new one."""

    channels: tuple[str, ...] = Field(min_length=1)
    rate_hz: float = Field(gt=0, le=10_000)
    aux_kinds: tuple[AuxKind, ...] = ()
    events: tuple[str, ...] = ()


class ClassScores(Record):
    subjects: int
    precision: float
    recall: float
    f1: float


class SubjectScores(Record):
    """One prediction per subject, averaged over repeats. Classes count equally.

    `intervals` holds 95% intervals by the name of the figure. `confusion` has a row for each true
    class and a column for each predicted one.
    """

    subjects: int
    balanced_accuracy: float
    auroc: float
    precision: float
    recall: float
    f1: float
    brier: float
    intervals: dict[str, Interval]
    per_class: dict[str, ClassScores]
    confusion: list[list[float]]


class ShuffledControl(Record):
    """The whole evaluation again, with labels shuffled between subjects."""

    balanced_accuracies: list[float]
    balanced_accuracy: float
    auroc: float
    p_value: float


class CrossValidation(SubjectScores):
    folds: int
    repeats: int
    seed: int
    repeat_balanced_accuracies: list[float]
    shuffled: ShuffledControl | None

    @property
    def beats_chance(self) -> bool:
        return self.intervals["balanced_accuracy"][0] > 1 / len(self.per_class)


class Range(Record):
    """Where the training recordings lay on one measure of the spectrum."""

    centre_db: float
    spread_db: float = Field(gt=0)


class Card(Brief, Record):
    """What a model is, what it was trained on, and how it did on subjects it had not seen.

    Attributes
    ----------
    name, version, trained_at
        The name it was given, one made from its weights, and when it was trained.
    pipeline, description, settings
        The method.
    source, simulated, classes, recordings
        The training data: where from, whether simulated, its classes and its size.
    layout, ranges
        The channels, rate and events that a recording needs, and the spectra that the model knows.
    results
        The cross-validated scores, with their intervals.
    notes, limits
        What training skipped or left out, and what the results do not show.
    format_version, weights_sha256
        The file's format, and the checksum of its weights.

    Examples
    --------
    >>> eeg.read_card(model).standing
    'From a model trained on simulated EEG: it says nothing about any real person.'
    """

    format_version: Literal[1]
    name: str
    version: str
    pipeline: str
    description: str
    settings: dict[str, JsonValue]
    trained_at: datetime
    source: str
    simulated: bool
    classes: list[str] = Field(min_length=2)
    recordings: int
    layout: Layout
    notes: list[str]
    results: CrossValidation
    limits: list[str]
    ranges: dict[str, Range]
    weights_sha256: str

    @model_validator(mode="after")
    def _results_cover_the_classes(self) -> Self:
        if sorted(self.results.per_class) != sorted(self.classes):
            raise ValueError("the results are for other classes")
        if "balanced_accuracy" not in self.results.intervals:
            raise ValueError("the balanced accuracy has no interval")
        return self

    @property
    def standing(self) -> str:
        """The sentence that goes wherever one of this model's probabilities does."""
        if self.simulated:
            return "From a model trained on simulated EEG: it says nothing about any real person."
        low, high = self.results.intervals["balanced_accuracy"]
        doubt = "" if self.results.beats_chance else ", which is not clearly better than chance"
        return (
            f"A research estimate from {self.results.subjects} subjects, with a cross-validated "
            f"balanced accuracy of {self.results.balanced_accuracy:.2f} (95% interval {low:.2f} "
            f"to {high:.2f}){doubt}. It is not a diagnosis, nor grounds to change treatment."
        )

    def _brief(self) -> Rows:
        return {
            "name": self.name,
            "version": self.version,
            "classes": listed(self.classes),
            "standing": self.standing,
            "limits": counted(self.limits, "limits"),
        }


class Score(Brief, Record):
    """A model's answer for one recording.

    Attributes
    ----------
    status, reason
        "scored", or "cannot_score" and why.
    probabilities, label
        Each class's probability at even odds, and the likeliest class. None if not scored.
    standing
        What the probabilities are worth. Show it wherever they are shown.
    model, pipeline, simulated
        The model's version and method, and whether it or the recording is simulated.
    notes
        Steps of the cleaning that were skipped or changed.

    Examples
    --------
    >>> two_channels = eeg.read_recording(eeg.simulate_eeg(0, channels=["Fz", "Cz"]))
    >>> eeg.score(two_channels, model).status
    'cannot_score'
    """

    status: Literal["scored", "cannot_score"]
    probabilities: dict[str, float] | None
    label: str | None
    reason: str | None
    notes: list[str]
    model: str
    pipeline: str
    simulated: bool
    standing: str

    def _brief(self) -> Rows:
        chances = [f"{name} {value:.2f}" for name, value in (self.probabilities or {}).items()]
        return {
            "status": self.status,
            "reason": self.reason,
            "probabilities": ", ".join(chances),
            "standing": self.standing if chances else None,
            **simulated_row(self.simulated),
            "notes": counted(self.notes, "notes"),
        }
