from typing import Annotated

from fastapi import Query, Response

from app.access.guard import guarded_router
from app.access.heavy import queued
from app.core.requests import CurrentStore, Line, Offset
from app.device.streams import service
from app.device.streams.schemas import RecordingView, Streams
from ninehertz.percept.streams import StreamView

router = guarded_router("streams")
# However many people browse signals, a parser stays free for uploads.
_one_at_a_time = queued("signals")
_BINARY = "application/octet-stream"
_SECONDS = Query(ge=0, allow_inf_nan=False, description="Seconds from the stream's first sample.")
RemoveHeartbeat = Annotated[
    bool,
    Query(
        description="After each channel with a heartbeat, add a copy without it. This has not "
        "been tried on a real artefact."
    ),
]


@router.get("/patients/{patient_id}/streams")
def list_streams(
    patient_id: Line,
    store: CurrentStore,
    offset: Offset = 0,
    limit: Annotated[int, Query(ge=1, le=10_000)] = 1000,
) -> Streams:
    """Every recorded channel in the exports that are in use. Copies count once."""
    return service.list_streams(store, patient_id, offset, limit)


@router.get(
    "/patients/{patient_id}/streams/{stream_id}.edf",
    response_class=Response,
    responses={200: {"content": {_BINARY: {}}}},
)
@_one_at_a_time
def download_stream(patient_id: Line, stream_id: Line, store: CurrentStore) -> Response:
    """EDF+ without identifiers or dates. Gaps hold zeros, and are annotated BAD_ACQ_SKIP."""
    return _edf(service.download_edf(store, patient_id, stream_id), f"stream-{stream_id}")


@router.get("/patients/{patient_id}/streams/{stream_id}")
@_one_at_a_time
def view_stream(
    patient_id: Line,
    stream_id: Line,
    store: CurrentStore,
    start_s: Annotated[float, _SECONDS] = 0,
    end_s: Annotated[float | None, _SECONDS] = None,
) -> StreamView:
    """The signal, gaps, spectrogram and amplitude, for drawing. Ten seconds come in full."""
    return service.view_streams(store, patient_id, stream_id, start_s, end_s)[0]


@router.get(
    "/patients/{patient_id}/streams/{stream_id}/recording.edf",
    response_class=Response,
    responses={200: {"content": {_BINARY: {}}}},
)
@_one_at_a_time
def download_stream_recording(
    patient_id: Line,
    stream_id: Line,
    store: CurrentStore,
    remove_heartbeat: RemoveHeartbeat = False,
) -> Response:
    """One EDF+ of this channel and all that were recorded with it."""
    content = service.download_edf(
        store, patient_id, stream_id, together=True, remove_heartbeat=remove_heartbeat
    )
    return _edf(content, f"recording-{stream_id}")


@router.get("/patients/{patient_id}/streams/{stream_id}/recording")
@_one_at_a_time
def view_stream_recording(
    patient_id: Line,
    stream_id: Line,
    store: CurrentStore,
    start_s: Annotated[float, _SECONDS] = 0,
    end_s: Annotated[float | None, _SECONDS] = None,
    remove_heartbeat: RemoveHeartbeat = False,
) -> RecordingView:
    """This channel and all that were recorded with it, for drawing."""
    options = {"together": True, "remove_heartbeat": remove_heartbeat}
    views = service.view_streams(store, patient_id, stream_id, start_s, end_s, **options)
    return RecordingView(channels=views)


def _edf(content: bytes, name: str) -> Response:
    headers = {"Content-Disposition": f'attachment; filename="{name}.edf"'}
    return Response(content, headers=headers, media_type=_BINARY)
