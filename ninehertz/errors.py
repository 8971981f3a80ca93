"""Errors for input that cannot be used. Messages hold no names, birth dates or serial numbers."""

from collections.abc import Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """Input that cannot be used; the message says why and what to do.

    Examples
    --------
    >>> try:
    ...     analysis.table("both")
    ... except ninehertz.InputError as error:
    ...     print(error)
    hemisphere must be one of left, right, not 'both'.
    """


class NothingToDrawError(InputError):
    """There is too little data for the figure that was asked for."""


class TooLargeError(InputError):
    """A file that is, or unpacks to, more than the limit."""


class MissingFileError(FileNotFoundError, InputError):
    """A path that leads nowhere. Callers may catch it as either kind."""


@contextmanager
def naming(source: object) -> Iterator[None]:
    """Say in which file, or of which patient, an error was found."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{source}: {error}") from error
