from datetime import date

from pydantic import BaseModel, computed_field

from app.patients.dates import far_future
from app.results.schemas import Status
from ninehertz.percept.indication import Indication


class PatientOut(BaseModel):
    id: str
    code: str
    timezone: str
    dbs_start: date | None
    cosinor_components: int
    indication: Indication
    target_hz: float | None
    simulated: bool
    status: Status

    @computed_field  # type: ignore[prop-decorator]
    @property
    def warnings(self) -> list[str]:
        """About the details."""
        return far_future("The DBS start", self.dbs_start)
