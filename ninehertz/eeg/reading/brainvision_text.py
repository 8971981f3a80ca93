"""BrainVision's text exports. MNE reads only some layouts, so all are rewritten as binary."""

import re
from pathlib import Path

import numpy as np

from ninehertz._utils.text import decode_text
from ninehertz.errors import InputError


def is_text(header: str) -> bool:
    return _setting(header, "DataFormat").upper() == "ASCII"


def as_binary(header: str, data: Path, target: Path) -> str:
    """Write the samples to `target`, and return the header that describes it."""
    in_rows = _setting(header, "DataOrientation").upper() == "VECTORIZED"
    n_channels = int(_setting(header, "NumberOfChannels"))
    skipped = int(_setting(header, "SkipColumns") or 0)
    decimal_comma = _setting(header, "DecimalSymbol") == ","
    lines = decode_text(data.read_bytes()).splitlines()[int(_setting(header, "SkipLines") or 0) :]
    rows = []
    for number, line in enumerate(filter(str.strip, lines), start=1):
        name = _setting(header, f"Ch{number}").partition(",")[0] if in_rows and skipped else ""
        line = line.strip().replace(name, "name", 1) if " " in name else line  # One cell.
        cells = line.replace(",", "." if decimal_comma else " ").replace(";", " ").split()
        try:
            rows.append(np.array(cells[skipped:], "<f4"))
        except ValueError:
            raise InputError(f"Row {number} of the BrainVision data is not all numbers.") from None
    # In rows, a decimal comma that the header does not declare would double the length unnoticed.
    width = int(_setting(header, "DataPoints") or 0) if in_rows else n_channels
    if in_rows and len(rows) != n_channels:
        raise InputError(
            f"The BrainVision data has {len(rows)} rows, and its header lists {n_channels} "
            "channels. Export it again."
        )
    for number, row in enumerate(rows, start=1):
        if len(row) != (width := width or len(row)):
            raise InputError(
                f"Row {number} of the BrainVision data has {len(row)} values, and should have "
                f"{width}. It is cut short, or its header gives the wrong DecimalSymbol."
            )
    (np.array(rows).T if in_rows else np.array(rows)).tofile(target)
    header = re.sub(r"(?im)^[ \t]*(DataOrientation|DataPoints|BinaryFormat)[ \t]*=.*\n", "", header)
    header = re.sub(r"(?im)^\[Binary Infos\].*\n", "", header)
    header = re.sub(
        r"(?im)^[ \t]*DataFormat[ \t]*=.*$",
        "DataFormat=BINARY\nDataOrientation=MULTIPLEXED",
        header,
    )
    binary = "[Binary Infos]\nBinaryFormat=IEEE_FLOAT_32\n\n"
    return re.sub(r"(?im)^(?=\[Channel Infos\])", binary, header, count=1)


def _setting(header: str, key: str) -> str:
    found = re.search(rf"(?im)^[ \t]*{key}[ \t]*=(.*)$", header)
    return found[1].strip() if found else ""
