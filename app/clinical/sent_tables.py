"""From a table's file to the reply. A table may be large, so routes run these `in_helper`."""

import hashlib
import json
from dataclasses import dataclass
from typing import Any

from app.access.tokens import Caller
from app.clinical.measures import import_measures
from app.clinical.scales import all_scales
from app.clinical.schemas import ScoreImport, TableImport
from app.clinical.score_imports import describe_columns, import_scores
from app.core.errors import ConflictError
from app.core.store import Store
from ninehertz.clinical import ScoreTable, find_measure_table, find_score_table
from ninehertz.errors import InputError

PREVIEWED_ROWS = 200


@dataclass(frozen=True)
class SentTable:
    caller: Caller
    content: bytes
    roles: dict[str, str]
    # Without one, each row goes by its code.
    patient_id: str | None = None
    of_measures: bool = False


def import_as_json(store: Store, sent: SentTable, *, dry_run: bool) -> str:
    return _stored(store, sent, _read(store, sent), dry_run=dry_run).model_dump_json()


def preview(store: Store, sent: SentTable) -> dict[str, Any]:
    """A table that would be refused still shows its columns, as correcting them may be the cure."""
    table, found, refusal = _read(store, sent), None, None
    try:
        found = _shortened(_stored(store, sent, table, dry_run=True))
    except (InputError, ConflictError) as error:
        refusal = str(error)
    return {
        "digest": _digest(sent, table),
        "visits_across": table.visits_across,
        "columns": describe_columns(table),
        "roles": table.kind.roles,
        "found": found,
        "refusal": refusal,
    }


def import_previewed(store: Store, sent: SentTable, digest: str | None) -> TableImport:
    """`digest` is that of the preview which the user last saw, if any."""
    table = _read(store, sent)
    if digest not in (None, _digest(sent, table)):
        raise ConflictError("The file or its columns changed after the preview. Preview it again.")
    return _shortened(_stored(store, sent, table, dry_run=False))


def _read(store: Store, sent: SentTable) -> ScoreTable:
    if sent.of_measures:
        return find_measure_table(sent.content, sent.roles)
    return find_score_table(sent.content, sent.roles, all_scales(store))


def _stored(store: Store, sent: SentTable, table: ScoreTable, *, dry_run: bool) -> TableImport:
    if sent.of_measures and sent.patient_id:
        return import_measures(store, sent.caller, table, sent.patient_id, dry_run=dry_run)
    return import_scores(store, sent.caller, table, sent.patient_id, dry_run=dry_run)


def _shortened(found: TableImport) -> TableImport:
    if isinstance(found, ScoreImport):
        del found.scores[PREVIEWED_ROWS:]
    return found


def _digest(sent: SentTable, table: ScoreTable) -> str:
    roles = json.dumps([column.role for column in table.columns])
    return hashlib.sha256(roles.encode() + sent.content).hexdigest()
