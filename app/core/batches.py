"""Letting requests that arrive together share one trip to the database."""

import asyncio
from collections.abc import Callable, Hashable, Iterable
from typing import Generic, TypeVar

from fastapi.concurrency import run_in_threadpool

Item = TypeVar("Item", bound=Hashable)
Result = TypeVar("Result")


class Batches(Generic[Item, Result]):
    """Runs `work` in a thread, one batch at a time. Items that arrive meanwhile form the next.

    So a caller's result always comes from work that began after the call: nothing is cached.
    """

    def __init__(self, work: Callable[[set[Item]], Result]) -> None:
        self._work = work
        self._turn = asyncio.Lock()
        self._items: set[Item] = set()
        self._next: asyncio.Task[Result] | None = None

    async def join(self, items: Iterable[Item]) -> Result:
        self._items.update(items)
        if self._next is None:
            self._next = asyncio.create_task(self._run())
        # One caller's cancellation must not cancel the others' work.
        return await asyncio.shield(self._next)

    async def _run(self) -> Result:
        async with self._turn:
            items, self._items, self._next = self._items, set(), None
            return await run_in_threadpool(self._work, items)
