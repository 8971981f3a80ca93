from datetime import date

from pydantic import BaseModel

from app.results.schemas import Status


class PatientOut(BaseModel):
    id: str
    code: str
    timezone: str
    dbs_start: date | None
    cosinor_components: int
    simulated: bool
    status: Status
