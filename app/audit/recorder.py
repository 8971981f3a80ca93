"""Writing a request's entries before its reply is sent."""

import re
import time
from collections.abc import Iterable
from typing import NamedTuple

import sqlalchemy as sa

from app.audit.tables import Action, AuditRow
from app.audit.trail import Trail
from app.core.batches import Batches
from app.core.store import Store

# A client may put anything where a path expects an id, even a name.
_ID = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}")


class _Entry(NamedTuple):
    actor_id: str
    patient_id: str
    action: Action
    route: str


class Recorder:
    """Identical reads, or refusals, within one period of `audit_fold_s` make one entry."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._writes = Batches(self._insert)
        self._period_end_s = 0.0
        self._written: set[_Entry] = set()

    async def record(self, trail: Trail, action: Action, patient_ids: Iterable[str]) -> None:
        """Raises if the entries cannot be stored, and then the reply must not be sent."""
        written = self._written_this_period() if action != "change" else set()
        entries = (_Entry(trail.actor_id, each, action, trail.route) for each in patient_ids)
        if new := [each for each in entries if each not in written and _is_id(each.patient_id)]:
            await self._writes.join(new)
            written.update(new)

    def _written_this_period(self) -> set[_Entry]:
        fold_s = self._store.settings.audit_fold_s
        if not fold_s:
            return set()
        if time.monotonic() >= self._period_end_s:
            self._period_end_s, self._written = time.monotonic() + fold_s, set()
        return self._written

    def _insert(self, entries: set[_Entry]) -> None:
        with self._store.engine.begin() as connection:
            connection.execute(sa.insert(AuditRow), [each._asdict() for each in entries])


def _is_id(text: str) -> bool:
    return _ID.fullmatch(text) is not None
