import os
from collections.abc import Iterator
from typing import Annotated

from fastapi import Depends, Form, Request, Response, UploadFile
from fastapi.responses import StreamingResponse

from app.access.guard import ADMIN, CurrentCaller, guarded_router
from app.core.requests import CurrentStore, Line
from app.eeg import recordings, registry, training, uploads
from app.eeg.schemas import (
    EegLabel,
    EegListing,
    EegModel,
    EegReceipt,
    EegRecording,
    EegTraining,
    Label,
)
from app.jobs.service import Job, get_job

router = guarded_router("eeg")
_BINARY = "application/octet-stream"


def _recording_id(recording_id: Line, request: Request, store: CurrentStore) -> str:
    """Tell the audit log whose recording it is. A path that names a patient must name that one."""
    named = request.path_params.get("patient_id")
    request.state.patient_id = recordings.patient_of(store, recording_id, named)
    return recording_id


RecordingId = Annotated[str, Depends(_recording_id)]


@router.post(
    "/patients/{patient_id}/eeg",
    status_code=202,
    responses={200: {"model": EegReceipt, "description": "This file was uploaded before."}},
)
def upload_eeg(
    patient_id: Line,
    file: UploadFile,
    response: Response,
    store: CurrentStore,
    caller: CurrentCaller,
    label: Annotated[Label | None, Form(description="The class to train on.")] = None,
) -> EegReceipt:
    """Store an EEG file, or a zip of one recording's files. A worker reads and scores it."""
    receipt, queued = uploads.add_recording(
        store, caller, patient_id, file.file, file.filename, label
    )
    if not queued:
        response.status_code = 200
    return receipt


@router.get("/patients/{patient_id}/eeg")
def list_eeg(patient_id: Line, store: CurrentStore) -> list[EegListing]:
    """The patient's recordings, oldest first, without their spectra."""
    return recordings.list_recordings(store, patient_id)


@router.get("/eeg/{recording_id}")
def read_eeg(chosen: RecordingId, store: CurrentStore) -> EegRecording:
    """Ask again while `state` is `queued` or `running`. No score enters the patient's status."""
    return recordings.get_recording(store, chosen)


@router.patch("/eeg/{recording_id}")
def label_eeg(chosen: RecordingId, body: EegLabel, store: CurrentStore) -> EegRecording:
    uploads.set_label(store, chosen, body.label)
    return recordings.get_recording(store, chosen)


@router.delete("/eeg/{recording_id}")
def withdraw_eeg(chosen: RecordingId, store: CurrentStore) -> EegRecording:
    """Hide its scores and leave it out of training. Uploading it again restores it."""
    uploads.withdraw(store, chosen)
    return recordings.get_recording(store, chosen)


@router.post("/eeg/{recording_id}/score", status_code=202)
def score_eeg(chosen: RecordingId, store: CurrentStore) -> EegReceipt:
    """Score it with the `awaited_models` now, instead of in the nightly run."""
    return uploads.score_now(store, chosen)


@router.get(
    "/eeg/{recording_id}/original",
    openapi_extra=ADMIN,
    response_class=Response,
    responses={200: {"content": {_BINARY: {}}}},
)
def download_eeg(chosen: RecordingId, store: CurrentStore) -> Response:
    """The file as it was uploaded. Its header may name the patient."""
    name, file = uploads.open_original(store, chosen)
    headers = {
        "Content-Disposition": f'attachment; filename="{name}"',
        "Content-Length": str(file.seek(0, os.SEEK_END)),
    }

    def chunks() -> Iterator[bytes]:
        with file:
            file.seek(0)
            while chunk := file.read(1 << 20):
                yield chunk

    return StreamingResponse(chunks(), 200, headers, _BINARY)


@router.get("/eeg-models")
def list_eeg_models(store: CurrentStore) -> list[EegModel]:
    return registry.list_models(store)


@router.post(
    "/eeg-models",
    status_code=201,
    openapi_extra=ADMIN,
    responses={200: {"model": EegModel, "description": "This model was registered before."}},
)
def register_eeg_model(file: UploadFile, response: Response, store: CurrentStore) -> EegModel:
    """Store a file made by `ninehertz eeg train`. It scores nothing until it is activated."""
    model, new = registry.register(store, file.file.read())
    if not new:
        response.status_code = 200
    return model


@router.post("/eeg-models/train", status_code=202, openapi_extra=ADMIN)
def train_eeg_model(body: EegTraining, store: CurrentStore) -> Job:
    """Train on the labelled uploads. The finished job's `subject_id` is the model's version."""
    return get_job(store, training.start_training(store, body))


@router.get("/eeg-models/{version}")
def read_eeg_model(version: Line, store: CurrentStore) -> EegModel:
    return registry.get_model(store, version)


@router.post("/eeg-models/{version}/activate", openapi_extra=ADMIN)
def activate_eeg_model(version: Line, store: CurrentStore) -> EegModel:
    """Score new uploads with this model too. The nightly run scores the earlier ones."""
    return registry.set_active(store, version, True)


@router.post("/eeg-models/{version}/deactivate", openapi_extra=ADMIN)
def deactivate_eeg_model(version: Line, store: CurrentStore) -> EegModel:
    """Score nothing more with this model. The scores that it gave stay on record."""
    return registry.set_active(store, version, False)
