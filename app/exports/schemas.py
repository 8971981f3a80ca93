from datetime import datetime
from typing import Literal

from pydantic import BaseModel, Field


class SampleCounts(BaseModel):
    """`new` and `duplicate` add up to the file's samples; the others count among them all."""

    new: int
    duplicate: int
    repaired: int
    censored: int
    invalid: int


class SideCounts(BaseModel):
    left: SampleCounts
    right: SampleCounts


class Receipt(BaseModel):
    id: str
    job_id: str
    warnings: list[str]
    samples: SideCounts


class ExportOut(Receipt):
    uploaded_at: datetime
    withdrawn_at: datetime | None


class Withdrawal(BaseModel):
    id: str
    job_id: str


class Sample(BaseModel):
    time: datetime
    lfp: float | None = Field(description="Power in device units; null if censored or invalid.")
    raw: float | None = Field(description="The value as the device logged it.")
    stim_ma: float | None
    quality: Literal["valid", "repaired", "censored", "invalid"]
