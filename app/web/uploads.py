"""Uploading, receipts, and undo."""

from fastapi import Request, Response, UploadFile

from app.access.guard import CurrentCaller
from app.core.errors import ConflictError, WrongPatientError
from app.core.requests import CurrentStore, Line
from app.overview.patients import get_patient
from app.uploads import service
from app.web.guard import page_router
from app.web.patients import patient_page
from app.web.rendering import render, said

router = page_router()


@router.get("/patients/{patient_id}/exports")
def uploads_page(patient_id: Line, request: Request, store: CurrentStore) -> Response:
    exports = service.list_exports(store, patient_id)
    return patient_page(request, store, patient_id, "uploads.html", exports=exports)


@router.post("/patients/{patient_id}/exports")
def upload_export(
    patient_id: Line,
    file: UploadFile,
    request: Request,
    store: CurrentStore,
    caller: CurrentCaller,
    confirm: bool = False,
) -> Response:
    patient, content = get_patient(store, patient_id), file.file.read()
    try:
        receipt, changed = service.add_export(store, caller, patient_id, content, confirm=confirm)
    except WrongPatientError as error:
        return render(request, "wrong_patient.html", 409, patient=patient, doubts=error.doubts)
    return render(request, "receipt.html", patient=patient, receipt=receipt, changed=changed)


@router.post("/patients/{patient_id}/exports/{export_id}/withdraw")
def withdraw_export(
    patient_id: Line, export_id: Line, request: Request, store: CurrentStore
) -> Response:
    service.withdraw_export(store, patient_id, export_id)
    return said(request, "Undone: the results no longer use this file. Restore it under Uploads.")


@router.post("/patients/{patient_id}/exports/{export_id}/restore")
def restore_export(
    patient_id: Line, export_id: Line, request: Request, store: CurrentStore, caller: CurrentCaller
) -> Response:
    try:
        service.restore_export(store, caller, patient_id, export_id)
    except WrongPatientError as error:
        raise ConflictError(
            f"{error.doubts} If it is this patient's, upload the file again and confirm that."
        ) from None
    return said(request, "The file is restored.")
