from datetime import datetime
from typing import Annotated

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, field_validator

from app.core.requests import Name
from app.jobs.service import State
from ninehertz.eeg import DEFAULT_PIPELINE, PIPELINES, Card, Quality, Score, Spectra


def tidy_label(text: str) -> str:
    """One spelling for a class, as training ignores case and spacing."""
    return " ".join(text.casefold().split())


Label = Annotated[Name, AfterValidator(tidy_label)]


class EegReceipt(BaseModel):
    id: str
    job_id: str


class EegLabel(BaseModel):
    model_config = ConfigDict(extra="forbid")

    label: Label | None = Field(description="The class to train on; null for none.")


class EegScore(Score):
    model_name: str
    active: bool = Field(description="Whether the model is still in use.")
    scored_at: datetime


class EegListing(BaseModel):
    """What is read from the file is null until a worker has read it."""

    id: str
    patient_id: str
    job_id: str
    state: State
    error: str | None
    label: str | None
    uploaded_at: datetime
    withdrawn_at: datetime | None
    eeg_channels: list[str] | None = None
    sampling_rate_hz: float | None = None
    duration_s: float | None = None
    median_abs_uv: float | None = None
    warnings: list[str] = []
    format: str | None = None
    simulated: bool | None = None
    other_channels: list[str] | None = None
    events: dict[str, int] | None = None
    quality: Quality | None = None
    scores: list[EegScore] = Field(description="Active models first. Empty once withdrawn.")
    awaited_models: list[str] = Field(description="Active models that have yet to score it.")


class EegRecording(EegListing):
    spectra: Spectra | None


class EegModel(BaseModel):
    version: str
    name: str
    active: bool
    simulated: bool
    standing: str
    created_at: datetime
    card: Card


class EegTraining(BaseModel):
    model_config = ConfigDict(extra="forbid")

    pipeline: str = Field(default=DEFAULT_PIPELINE, json_schema_extra={"enum": list(PIPELINES)})
    name: Name | None = None
    labels: list[Label] = Field(default=[], max_length=100, description="Empty: every label.")
    channels: list[Name] = Field(default=[], max_length=512, description="Empty: all in common.")

    @field_validator("pipeline")
    @classmethod
    def _known(cls, pipeline: str) -> str:
        if pipeline not in PIPELINES:
            raise ValueError(f"choose from {', '.join(PIPELINES)}")
        return pipeline
