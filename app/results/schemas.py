from datetime import date
from typing import Any

from pydantic import BaseModel, ConfigDict, Field

from ninehertz.circadian.day import Day, EngagementState, StatusName
from ninehertz.circadian.states import StateMean
from ninehertz.percept.indication import Indication
from ninehertz.percept.records import Hemisphere
from ninehertz.response.alerts import AlertDetail
from ninehertz.response.model import Form


class Engagement(BaseModel):
    """Has stimulation changed the signal as it did in those who went on to respond?"""

    model_config = ConfigDict(from_attributes=True)

    state: EngagementState
    change: float | None = Field(description="The last 14 days' mean `ar1_r2`, less `baseline`.")
    early_change: float | None = Field(description="The same for days 1 to 14 of DBS.")
    threshold: float = Field(description="A change this low or lower is engaged.")
    baseline: float | None = Field(description="The mean `ar1_r2` before DBS.")
    since: date | None = Field(description="The first day of the present engaged run.")
    reason: str


class Status(BaseModel):
    model_config = ConfigDict(from_attributes=True)

    status: StatusName = Field(description="`uncertain`: the interval includes 0.5.")
    probability: float | None = Field(description="Of response, assuming even odds.")
    interval: tuple[float, float] | None = Field(description="Low and high ends, 90%.")
    reasons: list[str]
    alerts: list[str] = Field(description="Show these above the status.")
    alert_details: list[AlertDetail] = Field(
        [], description="One for each of `alerts`. Empty in a status from an earlier release."
    )
    as_of: date | None = Field(description="The last day with enough data.")
    stale: bool = Field(description="`as_of` is more than 14 days ago.")
    pending: bool = Field(description="A change has been accepted that this does not yet include.")
    hemisphere: Hemisphere | None
    model: str = Field(description="The version of the responder model.")
    trained_on_patient: bool = Field(description="This patient helped train that model.")
    form: Form | None = Field(description="`delta` uses the patient's pre-DBS baseline.")
    standing: str = Field(description="Show this wherever the probability is shown.")
    simulated: bool
    indication: Indication = Field("ocd", description="Any other always gives `cannot_say`.")
    engagement: Engagement | None = Field(
        None, description="Null only in a status that an earlier release computed."
    )
    error: str | None = Field(None, description="Why a pending status has not been computed.")


class Metrics(BaseModel):
    pending: bool
    error: str | None = Field(description="Why pending results have not been computed.")
    hemisphere: Hemisphere
    method: str
    settings: dict[str, Any] = Field(description="The versions and settings behind the days.")
    standing: str | None = Field(description="Show this wherever a probability is shown.")
    simulated: bool
    state_means: list[StateMean] = Field(description="Paper method only.")
    days: list[Day]
