"""Power spectra of an export's time-domain streams, as the study estimated them."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from ninehertz._utils.arrays import Floats, Ints
from ninehertz.percept import fields
from ninehertz.percept.fields import Node, objects
from ninehertz.percept.records import Hemisphere, Spectrum

SECTIONS = {
    "BrainSenseTimeDomain": "streaming",
    "IndefiniteStreaming": "stimulation off",
    "LfpMontageTimeDomain": "survey",
}
OVERLAP = 0.6
_TICK_MS = 50
_SEQUENCE_WRAPS = (256, 65_536)


def read_spectra(document: Node) -> tuple[Spectrum, ...]:
    """One spectrum for each kind of stream and channel. An unreadable stream is passed over."""
    runs: dict[tuple[str, str, int], list[Floats]] = {}
    for section, source in SECTIONS.items():
        for stream in objects(document.get(section)):
            rate_hz = fields.number(stream.get("SampleRateInHz")) or 0
            if 50 <= rate_hz <= 2000:
                key = (source, fields.enum(stream.get("Channel")) or "UNKNOWN", round(rate_hz))
                # Streaming shares its numbering with other packets, so skips there mean nothing.
                found = unbroken_runs(stream, rate_hz, numbered=source != "streaming")
                runs.setdefault(key, []).extend(run for run in found if len(run) >= key[2])
    return tuple(_spectrum(*key, each) for key, each in runs.items() if each)


def unbroken_runs(stream: Node, rate_hz: float, *, numbered: bool) -> list[Floats]:
    """The samples in µV, split wherever a packet was lost or a value is missing."""
    try:
        lfp_uv = np.array(stream.get("TimeDomainData") or [], float).ravel()
    except (TypeError, ValueError, OverflowError):
        return []
    sizes, ticks_ms, numbers = (
        _integers(stream.get(name))
        for name in ("GlobalPacketSizes", "TicksInMses", "GlobalSequences")
    )
    lost = np.zeros(max(len(sizes) - 1, 0), bool)
    if sizes.sum() == len(lfp_uv) and len(ticks_ms) == len(sizes):
        # Ticks date each packet's last sample, to the nearest 50 ms.
        late_ms = np.diff(ticks_ms) - 1000 * sizes[1:] / rate_hz
        lost = np.abs(late_ms) > _TICK_MS + 1000 / rate_hz
    elif sizes.sum() == len(lfp_uv) and len(numbers) == len(sizes) and numbered:
        wrapped = np.isin(numbers[:-1] + 1, _SEQUENCE_WRAPS) & (numbers[1:] == 0)
        lost = (np.diff(numbers) != 1) & ~wrapped
    missing = np.flatnonzero(~(np.abs(lfp_uv) < 1e9))
    cuts = np.unique(np.concatenate([np.cumsum(sizes)[:-1][lost], missing, missing + 1]))
    return [run for run in np.split(lfp_uv, cuts) if len(run) and abs(run[0]) < 1e9]


def _integers(value: Any) -> Ints:
    return np.array(re.findall(r"\d{1,15}", str(value)), np.int64)


def _spectrum(source: str, channel: str, rate_hz: int, runs: Sequence[Floats]) -> Spectrum:
    """Welch's mean over one-second Hamming windows, none of which spans a gap."""
    from scipy.signal import spectrogram

    n_fft = 1 << (rate_hz - 1).bit_length()
    options = {"nperseg": rate_hz, "noverlap": round(OVERLAP * rate_hz), "nfft": n_fft}
    windows = np.hstack([spectrogram(run, rate_hz, "hamming", **options)[2] for run in runs])
    side: Hemisphere | None = "left" if "LEFT" in channel else None
    return Spectrum(
        source=source,
        channel=channel,
        hemisphere="right" if "RIGHT" in channel else side,
        duration_s=sum(map(len, runs)) / rate_hz,
        step_hz=rate_hz / n_fft,
        power_uv2_per_hz=tuple(float(f"{value:.5g}") for value in windows.mean(axis=1)),
    )
