"""Keeping heavy requests from holding up light ones.

All requests share 40 threads, so those of one kind queue without holding one. They also share
Python's lock and Matplotlib's, so what computes for long does it in a helper process.
"""

import asyncio
import atexit
import logging
from collections.abc import AsyncIterator, Callable
from functools import cache, partial
from queue import Empty, Full, LifoQueue
from typing import Any, Concatenate, ParamSpec, TypeVar

from fastapi import Depends, Request

from app.audit.trail import Trail, current_trail, following
from app.core.errors import ServiceError
from app.core.settings import Settings
from app.core.store import Store, is_outage
from ninehertz._utils import Child, ChildStoppedError, ReadFailedError

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")
Route = TypeVar("Route", bound=Callable[..., Any])

AT_ONCE = 8
# This only ends a helper that hangs: a whole clinic's export may take long.
_TIMEOUT_S = 4 * 3600
_IDLE: LifoQueue[Child] = LifoQueue(maxsize=2)
log = logging.getLogger(__name__)


def queued(name: str, at_once: int = 1) -> Callable[[Route], Route]:
    """Put a route in the queue of this name. Any other has its own, which serves `AT_ONCE`."""

    def mark(route: Route) -> Route:
        vars(route)["turn"] = turn(name, at_once)
        return route

    return mark


@cache
def turn(name: str, at_once: int = AT_ONCE) -> Any:
    """A dependency. It is held after the body has arrived and before the reply is sent."""

    async def wait(request: Request) -> AsyncIterator[None]:
        async with request.app.state.queues.setdefault(name, asyncio.Semaphore(at_once)):
            yield

    return Depends(wait, scope="function")


def in_helper(
    work: Callable[Concatenate[Store, Arguments], Result],
    store: Store,
    *arguments: Arguments.args,
    **options: Arguments.kwargs,
) -> Result:
    """Call `work`, in another process if the store `uses_helpers`. For a `queued` route only."""
    trail = current_trail()
    if not (store.uses_helpers and trail):
        return work(store, *arguments, **options)
    try:
        child = _IDLE.get_nowait()
    except Empty:
        memory_mb = max(store.settings.eeg_read_memory_mb, store.settings.export_read_memory_mb)
        child = Child(work.__module__, timeout_s=_TIMEOUT_S, memory_bytes=memory_mb * 1_000_000)
    try:
        result, noted = child.ask(partial(_help, store.settings, trail, work, arguments, options))
    except (ChildStoppedError, ReadFailedError) as error:
        log.error("A helper process failed.", extra={"where": repr(error)})
        raise ServiceError(
            "The process that worked on this request failed. Try again. If it happens again, tell "
            "your administrator: it may need more than NINEHERTZ_EEG_READ_MEMORY_MB allows."
        ) from None
    finally:
        try:
            _IDLE.put_nowait(child)
        except Full:
            child.close()
    vars(trail).update(vars(noted))
    return result


@atexit.register
def _close_helpers() -> None:
    while not _IDLE.empty():
        _IDLE.get().close()


_store_of = cache(Store)


def _help(
    settings: Settings,
    trail: Trail,
    work: Callable[..., Any],
    arguments: tuple[Any, ...],
    options: dict[str, Any],
    _: bytes,
) -> Any:
    """In the helper: the result and whom it touched, or an error for the API to raise."""
    try:
        with following(trail):
            return work(_store_of(settings), *arguments, **options), trail
    except ServiceError as error:
        return error
    except Exception as error:
        if is_outage(error) or isinstance(error, OSError):
            return OSError()
        raise
