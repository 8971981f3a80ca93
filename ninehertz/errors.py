"""Errors for input that cannot be used. Messages hold no names, birth dates or serial numbers."""


class InputError(ValueError):
    """Input that cannot be used; the message says why and what to do."""


class NothingToDrawError(InputError):
    """There is too little data for the figure that was asked for."""


class TooLargeError(InputError):
    """A file that is, or unpacks to, more than the limit."""
