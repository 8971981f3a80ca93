"""The Streams tab."""

from fastapi import Request, Response

from app.core.errors import NotFoundError
from app.core.requests import CurrentStore, Line
from app.device.streams import routes, service
from app.web.guard import page_router
from app.web.patients import patient_page
from ninehertz.percept.streams.channels import KIND_NAMES, channel_label

router = page_router()
# The API's own routes, for a browser that has a cookie and no token.
router.get("/patients/{patient_id}/streams/{stream_id}.edf")(routes.download_stream)
router.get("/patients/{patient_id}/streams/{stream_id}")(routes.view_stream)


@router.get("/patients/{patient_id}/streams")
def streams_page(
    patient_id: Line, request: Request, store: CurrentStore, stream: Line | None = None
) -> Response:
    """Opens at the first channel of the latest visit that has any."""
    streams = service.list_streams(store, patient_id)
    choices = [each for each in streams.items if stream in (None, each.id)]
    if stream and not choices:
        raise NotFoundError(service.NO_SUCH_STREAM)
    context = {
        "streams": streams,
        "shown": max(choices, key=lambda each: each.visit_time, default=None),
        "kinds": KIND_NAMES,
        "label": channel_label,
    }
    return patient_page(request, store, patient_id, "streams.html", **context)
