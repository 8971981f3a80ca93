"""Telling which workers have died. DBOS leaves a dead worker's jobs pending until told."""

import time
from datetime import timedelta

import sqlalchemy as sa

from app.core.database import now
from app.core.store import Store
from app.jobs.tables import HeartbeatRow


class Heartbeat:
    def __init__(self, store: Store, worker_id: str) -> None:
        self._store = store
        self._worker_id = worker_id
        self._last_change: dict[str, tuple[int, float]] = {}

    def beat(self) -> list[str]:
        """Say that this worker lives; return those that have stopped or gone silent."""
        with self._store.write() as db:
            own = db.get(HeartbeatRow, self._worker_id, with_for_update=True)
            if own is None:
                db.add(HeartbeatRow(worker_id=self._worker_id))
            else:
                own.beats += 1
            others = db.scalars(
                sa.select(HeartbeatRow).where(HeartbeatRow.worker_id != self._worker_id)
            ).all()
        now_s, timeout_s = time.monotonic(), self._store.settings.worker_timeout_s
        seen = self._last_change
        self._last_change = {
            row.worker_id: last
            if (last := seen.get(row.worker_id)) and last[0] == row.beats
            else (row.beats, now_s)
            for row in others
        }
        return [
            row.worker_id
            for row in others
            if row.stopped or now_s - self._last_change[row.worker_id][1] > timeout_s
        ]

    def forget(self, worker_id: str) -> None:
        """Call once a dead worker's jobs have been recovered."""
        with self._store.write() as db:
            db.execute(sa.delete(HeartbeatRow).where(HeartbeatRow.worker_id == worker_id))


def mark_stopped(store: Store, worker_id: str) -> None:
    """Let the other workers take over this one's jobs without waiting for the timeout."""
    with store.write() as db:
        db.execute(sa.update(HeartbeatRow).filter_by(worker_id=worker_id).values(stopped=True))


def live_workers(store: Store) -> int:
    recent = HeartbeatRow.seen_at > now() - timedelta(seconds=store.settings.worker_timeout_s)
    with store.read() as db:
        return db.scalar(sa.select(sa.func.count()).where(recent, ~HeartbeatRow.stopped)) or 0
