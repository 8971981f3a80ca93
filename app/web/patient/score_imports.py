"""Previewing a table of scores or daily measures, importing it, and undoing that.

The browser sends the file with each step, so nothing is kept of a table that is not imported.
"""

import hashlib

from fastapi import Request, Response, UploadFile

from app.access.heavy import in_helper, queued
from app.clinical import score_imports
from app.clinical.scales import all_scales
from app.clinical.sent_tables import PREVIEWED_ROWS, SentTable, import_previewed, preview
from app.clinical.tables import MeasureRow
from app.clinical.wording import count
from app.core.requests import CurrentStore, Line
from app.web.kit.forms import Fields
from app.web.kit.guard import page_router
from app.web.kit.rendering import render, said
from ninehertz.clinical import MEASURES

router = page_router()


@router.get("/scores/import")
def import_page(request: Request, store: CurrentStore) -> Response:
    return render(
        request,
        "score_import.html",
        imports=score_imports.list_imports(store),
        scales=all_scales(store),
    )


@router.post("/scores/preview")
@queued("tables")
def preview_cohort(file: UploadFile, fields: Fields, request: Request) -> Response:
    return _preview(request, file, fields, None)


@router.post("/patients/{patient_id}/scores/preview")
@router.post("/patients/{patient_id}/measures/preview")
@queued("tables")
def preview_table(patient_id: Line, file: UploadFile, fields: Fields, request: Request) -> Response:
    return _preview(request, file, fields, patient_id)


@router.post("/scores/import")
@queued("tables")
def import_cohort(file: UploadFile, fields: Fields, request: Request) -> Response:
    return _import(request, file, fields, None)


@router.post("/patients/{patient_id}/scores/import")
@router.post("/patients/{patient_id}/measures/import")
@queued("tables")
def import_table(patient_id: Line, file: UploadFile, fields: Fields, request: Request) -> Response:
    return _import(request, file, fields, patient_id)


@router.post("/scores/imports/{import_id}/undo")
def undo_import(import_id: Line, request: Request, store: CurrentStore) -> Response:
    withdrawn = score_imports.undo_import(store, import_id)
    return said(request, f"The import is undone: {count(withdrawn, 'score')} withdrawn.")


@router.post("/measures/imports/{import_id}/undo")
def undo_measure_import(import_id: Line, request: Request, store: CurrentStore) -> Response:
    withdrawn = score_imports.undo_import(store, import_id, MeasureRow)
    return said(request, f"The import is undone: {count(withdrawn, 'value')} withdrawn.")


def _sent(
    request: Request, file: UploadFile, fields: Fields, patient_id: str | None
) -> tuple[SentTable, str]:
    """With the file's digest."""
    content = file.file.read()
    file_digest = hashlib.sha256(content).hexdigest()
    # The menus of another file's preview say nothing about this one.
    menus = fields if fields.get("file_digest") == file_digest else {}
    roles = {k.removeprefix("role:"): v for k, v in menus.items() if k.startswith("role:") and v}
    of_measures = request.url.path.split("/")[-2] == "measures"
    return SentTable(request.state.caller, content, roles, patient_id, of_measures), file_digest


def _preview(
    request: Request, file: UploadFile, fields: Fields, patient_id: str | None
) -> Response:
    sent, file_digest = _sent(request, file, fields, patient_id)
    return render(
        request,
        "score_preview.html",
        **in_helper(preview, request.app.state.store, sent),
        noun=_noun(sent),
        file_digest=file_digest,
        measure_kinds=MEASURES,
        n_shown=PREVIEWED_ROWS,
        action=request.url.path.removesuffix("preview") + "import",
    )


def _import(request: Request, file: UploadFile, fields: Fields, patient_id: str | None) -> Response:
    sent, previewed = _sent(request, file, fields, patient_id)[0], fields.get("previewed")
    done = in_helper(import_previewed, request.app.state.store, sent, previewed)
    message = f"{count(done.added, _noun(sent))} added; {done.repeated} already on record."
    # A preview has listed these already.
    return said(request, message, [] if previewed else done.warnings + done.skipped)


def _noun(sent: SentTable) -> str:
    return "value" if sent.of_measures else "score"
