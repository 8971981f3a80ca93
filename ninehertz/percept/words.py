"""The device's enums as people say them."""

_DIGITS = {"ZERO": "0", "ONE": "1", "TWO": "2", "THREE": "3"}
_BATTERY = {"ERI": "replacement advised (ERI)", "EOS": "end of service (EOS)"}


def channel_words(channel: str) -> str:
    """'ZERO_AND_TWO_LEFT' as '0–2 left', and 'ONE_A_ONE_B' as '1a–1b'."""
    contacts: list[str] = []
    rest = []
    for part in channel.split("_"):
        if part in _DIGITS:
            contacts.append(_DIGITS[part])
        elif part in ("A", "B", "C") and contacts:
            contacts[-1] += part.lower()
        elif part != "AND":
            rest.append(part.lower())
    return " ".join(["–".join(contacts), *rest]).strip()


def battery_words(status: str) -> str:
    return _BATTERY.get(status) or f"status {status.lower().replace('_', ' ')}"
