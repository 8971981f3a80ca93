"""How deeply JSON is nested, found without parsing it."""

import numpy as np

from ninehertz._utils.text import blocks

# Percept exports reach about a dozen levels.
MAX_JSON_DEPTH = 64
_PLAIN = bytes(set(range(256)) - set(b'"[]{}'))
_STEPS = np.zeros(256, np.int8)
_STEPS[list(b"[{")], _STEPS[list(b"]}")] = 1, -1


def nests_too_deeply(source: memoryview, max_depth: int = MAX_JSON_DEPTH) -> bool:
    """Whether more than `max_depth` arrays and objects are ever open at once in this UTF-8."""
    depth, in_string, escape = 0, False, b""
    for block in blocks(source):
        if escape or b"\\" in block:
            block = (escape + block).replace(b"\\\\", b"")
            escape = b"\\" if block.endswith(b"\\") else b""
            block = block.replace(b'\\"', b"")
        marks = np.frombuffer(block.translate(None, _PLAIN), np.uint8)
        if len(marks):
            quoted = np.logical_xor.accumulate(marks == ord('"')) ^ in_string
            depths = depth + np.cumsum(_STEPS[marks] * ~quoted)
            if depths.max() > max_depth:
                return True
            depth, in_string = depths[-1], quoted[-1]
    return False
