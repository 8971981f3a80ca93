"""Limiting how often each client may do something. Each API process counts for itself."""

import math
import threading
import time
from collections.abc import Callable

from starlette.types import Scope

from app.core.errors import ServiceError

_MIN_PRUNED = 1000


class TooOftenError(ServiceError):
    status = 429

    def __init__(self, what: str, wait_s: float) -> None:
        seconds = math.ceil(wait_s)
        super().__init__(f"Too many {what} came from this address. Try again in {seconds} s.")
        self.headers = {"Retry-After": str(seconds)}


class RateLimit:
    """Each client has `allowance` turns, which come back evenly over `period_s`."""

    def __init__(
        self,
        what: str,
        allowance: int,
        period_s: float,
        clock_s: Callable[[], float] = time.monotonic,
    ) -> None:
        self._what, self._allowance, self._period_s = what, allowance, period_s
        self._clock_s = clock_s
        # For each client, the turns in use, and when that was so.
        self._used: dict[str, tuple[float, float]] = {}
        self._prune_at = _MIN_PRUNED
        self._lock = threading.Lock()

    def take(self, client: str) -> None:
        with self._lock:
            now_s = self._clock_s()
            used = self._in_use(client, now_s) + 1
            if used > self._allowance:
                wait_s = (used - self._allowance) * self._period_s / self._allowance
                raise TooOftenError(self._what, wait_s)
            self._used[client] = used, now_s
            if len(self._used) > self._prune_at:
                self._used = {k: v for k, v in self._used.items() if self._in_use(k, now_s)}
                self._prune_at = max(2 * len(self._used), _MIN_PRUNED)

    def give_back(self, client: str) -> None:
        with self._lock:
            now_s = self._clock_s()
            self._used[client] = self._in_use(client, now_s) - 1, now_s

    def _in_use(self, client: str, now_s: float) -> float:
        used, then_s = self._used.get(client, (0, now_s))
        return max(used - (now_s - then_s) * self._allowance / self._period_s, 0)


def client_address(scope: Scope) -> str:
    """Uvicorn takes it from X-Forwarded-For if the proxy is in FORWARDED_ALLOW_IPS."""
    return scope["client"][0] if scope.get("client") else ""
