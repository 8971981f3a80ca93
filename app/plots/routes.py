from typing import Annotated, Any

from fastapi import Query, Response
from fastapi.responses import JSONResponse
from pydantic import BeforeValidator

from app.access.guard import guarded_router
from app.access.heavy import in_helper, queued
from app.core.requests import CurrentStore, Date, Line
from app.plots import service
from ninehertz.circadian import FigureName, Method
from ninehertz.patient import DayState
from ninehertz.percept import Hemisphere

router = guarded_router("plots")
MEDIA_TYPES = {"png": "image/png", "svg": "image/svg+xml"}
IMAGES: dict[int | str, dict[str, Any]] = {
    200: {"content": {kind: {} for kind in MEDIA_TYPES.values()}}
}
PENDING: dict[int | str, dict[str, Any]] = {
    202: {"description": "The results are being computed; ask again after Retry-After seconds."}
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
@queued("figures")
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


@router.get(
    "/patients/{patient_id}/plots/timelapse.gif",
    response_class=Response,
    responses={200: {"content": {"image/gif": {}}}} | PENDING,
)
@queued("time-lapses")
def draw_timelapse(
    patient_id: Line,
    store: CurrentStore,
    hemisphere: Hemisphere = "left",
    method: Method = "monitor",
) -> Response:
    """The circular plot, day after day."""
    gif = in_helper(service.figure_file, store, patient_id, "timelapse", hemisphere, method)
    return _reply(gif, "image/gif")


@router.get(
    "/patients/{patient_id}/plots/{figure}.{image_format}",
    response_class=Response,
    responses=IMAGES | PENDING,
)
@queued("figures")
def draw_figure(
    patient_id: Line,
    figure: FigureName,
    image_format: service.ImageFormat,
    store: CurrentStore,
    hemisphere: Hemisphere = "left",
    method: Annotated[
        Method | None, Query(description="Unset: paper for `fits`, monitor for the others.")
    ] = None,
    date: Annotated[
        Date | None, Query(description="The first day of `fits`, or the visit of `spectrum`.")
    ] = None,
) -> Response:
    """One of the study's figures of a single patient."""
    method = method or ("paper" if figure == "fits" else "monitor")
    image = service.figure_file(store, patient_id, figure, hemisphere, method, date, image_format)
    return _reply(image, MEDIA_TYPES[image_format])


def _reply(image: bytes | None, media_type: str) -> Response:
    if image is None:
        return JSONResponse({"pending": True}, 202, {"Retry-After": "2"})
    return Response(image, media_type=media_type)
