from typing import Literal

from fastapi import Response

from app.access.guard import guarded_router
from app.access.heavy import in_helper, queued
from app.core.requests import CurrentStore
from app.reports.cohort import Cohort, clinic_cohort
from app.reports.routes import attachment
from app.reports.track_record import ClinicRecord, read_track_record
from ninehertz.study.table_one import cohort_table
from ninehertz.tables import safe_csv

router = guarded_router("cohort")


@router.get("/cohort", response_model=Cohort, responses={200: {"content": {"text/csv": {}}}})
@queued("cohort")
def list_cohort(store: CurrentStore, format: Literal["json", "csv"] = "json") -> Cohort | Response:
    """Table 1: a row for each patient with OCD. With CSV, `pending` is in the header X-Pending."""
    entries, _ = in_helper(clinic_cohort, store)
    if format == "json":
        return Cohort(entries)
    pending = str(any(each.pending for each in entries)).lower()
    headers = attachment("table-1.csv") | {"X-Pending": pending}
    return Response(safe_csv(cohort_table(entries)), headers=headers, media_type="text/csv")


@router.get("/track-record")
def get_track_record(store: CurrentStore) -> ClinicRecord:
    """How often the status of the day before agreed with each Y-BOCS after day 30."""
    return read_track_record(store)
