"""The patient's EEG tab, model cards, and the admin's page of EEG models."""

from fastapi import Request, Response, UploadFile

from app.access.guard import ADMIN, CurrentCaller
from app.core.requests import CurrentStore, Line
from app.eeg import recordings, registry, training, uploads
from app.eeg.routes import RecordingId, download_eeg
from app.eeg.schemas import EegLabel, EegTraining
from app.jobs.service import latest_job
from app.web.forms import Fields, Seen, parse
from app.web.guard import page_router
from app.web.patients import patient_page
from app.web.rendering import render, said
from ninehertz.eeg import DEFAULT_PIPELINE, PIPELINES

router = page_router()
_RECORDING = "/patients/{patient_id}/eeg/{recording_id}"


@router.get("/patients/{patient_id}/eeg")
def eeg_page(
    patient_id: Line, request: Request, store: CurrentStore, recording: Line = ""
) -> Response:
    listed = recordings.list_recordings(store, patient_id)[::-1]
    chosen = recording or next((each.id for each in listed if not each.withdrawn_at), None)
    shown = None
    if chosen:
        recordings.patient_of(store, chosen, patient_id)
        shown = recordings.get_recording(store, chosen)
    labels = recordings.labels_in_use(store)
    context = {"listed": listed, "shown": shown, "labels": labels}
    return patient_page(request, store, patient_id, "eeg.html", **context)


@router.post("/patients/{patient_id}/eeg")
def upload_eeg(
    patient_id: Line, file: UploadFile, request: Request, store: CurrentStore, caller: CurrentCaller
) -> Response:
    receipt, queued = uploads.add_recording(store, caller, patient_id, file.file, file.filename)
    link = f"/patients/{patient_id}/eeg?recording={receipt.id}"
    return render(request, "eeg_receipt.html", link=link, queued=queued)


@router.post(f"{_RECORDING}/label")
def label_eeg(
    chosen: RecordingId, request: Request, store: CurrentStore, fields: Fields, seen: Seen
) -> Response:
    label = parse(EegLabel, {key: value.strip() for key, value in fields.items()}).label
    uploads.set_label(store, chosen, label, seen)
    return said(request, "The label is saved." if label else "The label is cleared.")


@router.post(f"{_RECORDING}/withdraw")
def withdraw_eeg(chosen: RecordingId, request: Request, store: CurrentStore) -> Response:
    uploads.withdraw(store, chosen)
    return said(request, f"Recording {chosen[:8]} is withdrawn. It can be restored from the list.")


@router.post(f"{_RECORDING}/restore")
def restore_eeg(chosen: RecordingId, request: Request, store: CurrentStore) -> Response:
    uploads.restore(store, chosen)
    return said(request, f"Recording {chosen[:8]} is restored.")


@router.post(f"{_RECORDING}/score")
def score_eeg(chosen: RecordingId, request: Request, store: CurrentStore) -> Response:
    uploads.score_now(store, chosen)
    return said(request, f"Recording {chosen[:8]} is sent to a worker.")


router.get(f"{_RECORDING}/original", openapi_extra=ADMIN)(download_eeg)


@router.get("/eeg-models/{version}")
def card_page(version: Line, request: Request, store: CurrentStore) -> Response:
    return render(request, "eeg_card.html", model=registry.get_model(store, version))


@router.get("/admin/eeg-models", openapi_extra=ADMIN)
def eeg_models_page(request: Request, store: CurrentStore) -> Response:
    return render(
        request,
        "admin_eeg_models.html",
        models=registry.list_models(store),
        last=latest_job(store, "eeg_train"),
        busy=latest_job(store, "eeg_train", unfinished=True) is not None,
        labelled=training.labelled_recordings(store),
        least=training.MIN_PATIENTS_PER_LABEL,
        pipelines={name: name for name in PIPELINES},
        default_pipeline=DEFAULT_PIPELINE,
    )


@router.post("/admin/eeg-models", openapi_extra=ADMIN)
def register_eeg_model(file: UploadFile, request: Request, store: CurrentStore) -> Response:
    model, new = registry.register(store, file.file.read())
    if not new:
        return said(request, f"{model.version} was registered before.")
    return said(request, f"{model.version} is registered. Read its card before you activate it.")


@router.post("/admin/eeg-models/train", openapi_extra=ADMIN)
def train_eeg_model(request: Request, store: CurrentStore, fields: Fields) -> Response:
    lists = {
        key: [item for item in fields.get(key, "").split(",") if item.strip()]
        for key in ("labels", "channels")
    }
    training.start_training(store, parse(EegTraining, fields | lists))
    return said(request, "Training is started. The model scores nothing until you activate it.")


@router.post("/admin/eeg-models/{version}/activate", openapi_extra=ADMIN)
def activate_eeg_model(version: Line, request: Request, store: CurrentStore) -> Response:
    registry.set_active(store, version, True)
    return said(
        request,
        f"{version} is active. It scores earlier uploads tonight, or on Run now under Jobs.",
    )


@router.post("/admin/eeg-models/{version}/deactivate", openapi_extra=ADMIN)
def deactivate_eeg_model(version: Line, request: Request, store: CurrentStore) -> Response:
    registry.set_active(store, version, False)
    return said(request, f"{version} is not active. The scores that it gave stay on record.")
