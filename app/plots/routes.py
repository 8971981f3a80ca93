from typing import Annotated, Any

from fastapi import Query, Response
from pydantic import BeforeValidator

from app.access.guard import guarded_router
from app.plots import service
from app.requests import CurrentStore, Date, Line
from ninehertz.patient import DayState
from ninehertz.percept.records import Hemisphere

router = guarded_router("plots")
MEDIA_TYPES = {"png": "image/png", "svg": "image/svg+xml"}
IMAGES: dict[int | str, dict[str, Any]] = {
    200: {"content": {kind: {} for kind in MEDIA_TYPES.values()}}
}
OnDate = Annotated[Date | None, Query(description="Without date or state: the last full day.")]
InState = Annotated[
    DayState | None,
    BeforeValidator(lambda name: name and name.lower().replace("-", "_")),
    Query(description="The mean of this state's days."),
]


@router.get("/patients/{patient_id}/plots/circular.json")
def read_circular_data(
    patient_id: Line,
    store: CurrentStore,
    hemisphere: Hemisphere = "left",
    date: OnDate = None,
    state: InState = None,
) -> service.Circular:
    """The numbers behind the circular plot."""
    return service.circular_data(store, patient_id, hemisphere, date, state)


@router.get(
    "/patients/{patient_id}/plots/circular.{image_format}",
    response_class=Response,
    responses=IMAGES,
)
def draw_circular(
    patient_id: Line,
    image_format: service.ImageFormat,
    store: CurrentStore,
    hemisphere: Hemisphere = "left",
    date: OnDate = None,
    state: InState = None,
) -> Response:
    """A day's power around the clock, turned by its acrophase and smoothed."""
    image = service.circular_image(store, patient_id, hemisphere, date, state, image_format)
    return Response(image, media_type=MEDIA_TYPES[image_format])
