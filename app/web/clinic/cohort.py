"""The clinic's patients together: their courses, the research export's page, and its key."""

import base64
from typing import Annotated, Any

from fastapi import Query, Request, Response

from app.access.guard import ADMIN
from app.access.heavy import in_helper, queued
from app.core.requests import CurrentStore
from app.core.store import Store
from app.reports.cohort import clinic_cohort
from app.reports.cohort_figure import cohort_svg
from app.reports.cohort_routes import list_cohort
from app.reports.research import without_dbs_start
from app.reports.subject_numbers import subject_key
from app.reports.track_record import read_track_record
from app.web.kit.guard import page_router
from app.web.kit.rendering import render
from ninehertz.response.status import THRESHOLD

router = page_router()
_WIDTHS_IN = {"wide": 9, "narrow": 3.4}


@router.get("/cohort")
@queued("cohort")
def cohort_page(
    request: Request,
    store: CurrentStore,
    days: Annotated[int | None, Query(ge=1, le=10_000)] = None,
) -> Response:
    shown = in_helper(_cohort, store, days)
    return render(request, "cohort.html", **shown, days=days, threshold=THRESHOLD)


def _cohort(store: Store, days: int | None) -> dict[str, Any]:
    entries, courses = clinic_cohort(store)
    # Shrunk to a phone's width, the wide figure's text could not be read.
    svgs = {name: cohort_svg(courses, days, width_in) for name, width_in in _WIDTHS_IN.items()}
    figure = {name: base64.b64encode(svg).decode() for name, svg in svgs.items() if svg}
    record = read_track_record(store)
    return {"entries": entries, "courses": courses, "record": record, "figure": figure}


@router.get("/cohort.csv", response_model=None)
@queued("cohort")
def download_cohort(store: CurrentStore) -> object:
    return list_cohort(store, "csv")


@router.get("/research-export")
def research_page(request: Request, store: CurrentStore) -> Response:
    return render(request, "research.html", left_out=without_dbs_start(store))


@router.get("/research-key", openapi_extra=ADMIN)
def key_page(request: Request, store: CurrentStore) -> Response:
    return render(request, "research_key.html", key=subject_key(store))
