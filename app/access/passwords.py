"""Hashing and checking passwords."""

import threading
import unicodedata
from functools import cache

from argon2 import PasswordHasher
from argon2.exceptions import VerificationError

from ninehertz.errors import InputError

MIN_LENGTH, MAX_LENGTH = 12, 256
_HASHER = PasswordHasher()
# Each hash takes 64 MB, and anyone can ask for one.
_TURNS = threading.Semaphore(2)


def hash_password(password: str) -> str:
    if not MIN_LENGTH <= len(password) <= MAX_LENGTH:
        raise InputError(f"A password needs {MIN_LENGTH} to {MAX_LENGTH} characters.")
    with _TURNS:
        return _HASHER.hash(_normal(password))


def matches(password: str, stored: str | None) -> bool:
    """Takes as long without a stored hash, so that timing does not tell which accounts exist."""
    against = stored or _decoy()
    try:
        with _TURNS:
            return _HASHER.verify(against, _normal(password)) and stored is not None
    except VerificationError:
        return False


@cache
def _decoy() -> str:
    return _HASHER.hash("")


def _normal(password: str) -> bytes:
    # Keyboards differ in how they write an accented letter.
    return unicodedata.normalize("NFKC", password).encode(errors="replace")
