"""Text from bytes, in the encodings that tablets, Windows and spreadsheets write."""

import codecs
from collections.abc import Iterator
from contextlib import suppress

_BLOCK_BYTES = 1 << 18


def decode_text(content: bytes) -> str:
    """Decode UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, or else Windows-1252."""
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return content.decode("utf-32", errors="replace")
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16", errors="replace")
    if b"\0" in content[:2]:
        return content.decode("utf-16-le" if content[0] else "utf-16-be", errors="replace")
    try:
        return content.decode("utf-8").lstrip("\ufeff")
    except UnicodeDecodeError:
        return content.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")


def as_utf8(content: bytes) -> memoryview:
    """What `decode_text` gives, in UTF-8. Content that is so already is not copied."""
    view, decoder = memoryview(content), codecs.getincrementaldecoder("utf-8")()
    if b"\0" not in content[:2]:
        with suppress(UnicodeDecodeError):
            for block in blocks(view):
                decoder.decode(block)
            decoder.decode(b"", final=True)
            while bytes(view[:3]) == codecs.BOM_UTF8:
                view = view[3:]
            return view
    return memoryview(decode_text(content).encode())


def blocks(source: memoryview) -> Iterator[bytes]:
    for start in range(0, len(source), _BLOCK_BYTES):
        yield source[start : start + _BLOCK_BYTES].tobytes()
