"""Sorting a folder's files into exports, and what is left out. Nothing is stored."""

import io
from collections.abc import Sequence
from functools import partial

from app.core.errors import ServiceError
from app.core.settings import Settings
from app.core.store import Store
from app.imports.erased import ERASED, Erased
from app.imports.schemas import LeftOut, Survey
from app.uploads.parsing import in_parser
from ninehertz._utils import Progress, no_progress
from ninehertz.errors import InputError
from ninehertz.percept.files import Entry, NotAnExportError, read_outline


def max_file_bytes(settings: Settings) -> int:
    return settings.max_export_mb * 1_000_000


def survey(store: Store, entries: Sequence[Entry], progress: Progress = no_progress) -> Survey:
    found, settings, erased = Survey(), store.settings, Erased(store)
    read = partial(read_outline, max_unpacked_bytes=settings.max_unpacked_mb * 1_000_000)
    for done, entry in enumerate(entries, start=1):
        try:
            content = io.BytesIO(entry.read(max_file_bytes(settings)))
            outline = in_parser(settings, read, content)
            if erased.has_export(outline):
                found.left_out.append(LeftOut(entry.name, "erased", ERASED))
            else:
                found.exports[entry.name] = outline
        except (InputError, ServiceError) as error:
            found.left_out.append(unreadable(entry.name, error))
        progress("Reading files", done, len(entries))
    return found


def unreadable(name: str, error: Exception) -> LeftOut:
    if isinstance(error, NotAnExportError):
        # The rest is advice for somebody who has picked the wrong file.
        return LeftOut(name, "stray", str(error).partition(". ")[0].rstrip(".") + ".")
    return LeftOut(name, "broken", str(error))
