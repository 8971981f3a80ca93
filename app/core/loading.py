"""Keeping Python's garbage collector away from the libraries."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def loading() -> Iterator[None]:
    """What is made here lasts as long as the process, so it is never searched for garbage.

    The searches would slow a start, and each later full one would hold up all requests and jobs.
    """
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()
