"""Importing a dropped folder. The server keeps nothing between the three steps."""

import shutil
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated, TypeVar

from fastapi import Form, Request, Response, UploadFile
from pydantic import TypeAdapter, ValidationError

from app.access.guard import CLINICIAN, CurrentCaller
from app.access.heavy import queued
from app.audit.trail import note_dry_run
from app.core.requests import CurrentStore, Line
from app.core.store import Store
from app.imports.proposal import propose
from app.imports.schemas import CAUSE_NAMES, MapRow, Report, Survey
from app.imports.service import apply_map
from app.imports.survey import max_file_bytes, survey
from app.web.kit.guard import page_router
from app.web.kit.rendering import render
from app.web.patient.overview import ZONES
from ninehertz.errors import InputError
from ninehertz.patient import zone_name
from ninehertz.percept import INDICATION_NAMES
from ninehertz.percept.files import Archives, Entry, Outline

Sent = TypeVar("Sent")
router = page_router()
_EXPORTS, _ROWS = TypeAdapter(dict[str, Outline]), TypeAdapter(list[MapRow])


@router.get("/import", openapi_extra=CLINICIAN)
def import_page(request: Request, store: CurrentStore) -> Response:
    max_bytes = max_file_bytes(store.settings)
    names = {"causes": CAUSE_NAMES, "indications": INDICATION_NAMES}
    return render(request, "import.html", 200, zones=ZONES, max_bytes=max_bytes, **names)


@router.post("/import/read")
@queued("folders", at_once=2)
def read_files(files: list[UploadFile], store: CurrentStore) -> Survey:
    with _entries(store, files) as entries:
        return survey(store, entries)


@router.post("/import/propose")
def propose_patients(exports: UploadFile, store: CurrentStore, timezone: Line) -> list[MapRow]:
    """`exports` gathers what `read_files` answered. It shapes the proposal, and nothing else."""
    note_dry_run()
    return propose(store, _parsed(_EXPORTS, exports.file.read()), zone_name(timezone))


@router.post("/import/apply")
@queued("folders", at_once=2)
def store_files(
    files: list[UploadFile],
    rows: Annotated[str, Form()],
    timezone: Line,
    store: CurrentStore,
    caller: CurrentCaller,
) -> Report:
    with _entries(store, files) as entries:
        return apply_map(store, caller, entries, _parsed(_ROWS, rows), zone_name(timezone))


def _parsed(kind: TypeAdapter[Sent], content: str | bytes) -> Sent:
    try:
        return kind.validate_json(content)
    except ValidationError as error:
        if "dbs_start" in error.errors()[0]["loc"]:
            raise InputError("The DBS start is not a date. Check its year.") from None
        raise InputError("The page sent something unexpected. Reload it, and try again.") from None


@contextmanager
def _entries(store: Store, files: Sequence[UploadFile]) -> Iterator[list[Entry]]:
    """From copies, as a zip may have to be opened more than once."""
    with TemporaryDirectory(prefix="ninehertz-") as folder:
        named = []
        for number, file in enumerate(files):
            path = Path(folder, str(number))
            with path.open("wb") as copy:
                shutil.copyfileobj(file.file, copy)
            named.append((file.filename or path.name, path))
        with closing(Archives(max_file_bytes(store.settings))) as archives:
            yield archives.entries(named)
