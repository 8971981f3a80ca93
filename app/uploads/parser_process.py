"""The process that parses exports. It loads the library, and nothing of the service."""

import gc
import traceback
from typing import Any

from ninehertz._utils.child import serve
from ninehertz.errors import InputError
from ninehertz.percept.files import read_exports
from ninehertz.percept.records import Export


def _answer(options: dict[str, Any], content: bytes) -> list[Export] | InputError | str:
    """The exports, or the refusal, or the place of an unexpected error."""
    try:
        return read_exports(content, **options)
    except InputError as error:
        return type(error)(str(error))
    except MemoryError:
        raise
    except Exception as error:
        # Not its message, which could quote the file.
        return "".join([*traceback.format_tb(error.__traceback__), type(error).__name__])


if __name__ == "__main__":
    gc.freeze()  # Collections then pass over the libraries.
    serve(_answer)
