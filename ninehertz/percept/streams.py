"""Power spectra of an export's time-domain streams, as the study estimated them."""

import re
from typing import Any

import numpy as np

from ninehertz._utils.arrays import Floats, Ints
from ninehertz.percept import fields
from ninehertz.percept.document import SIGNAL, STREAM_SECTIONS
from ninehertz.percept.fields import Node, objects
from ninehertz.percept.records import Hemisphere, Spectrum

SECTIONS = dict(zip(STREAM_SECTIONS, ("streaming", "stimulation off", "survey"), strict=True))
OVERLAP = 0.6
_WINDOWS_AT_ONCE = 500
_TICK_MS = 50
_SEQUENCE_WRAPS = (256, 65_536)


def read_spectra(document: Node) -> tuple[Spectrum, ...]:
    """One spectrum for each kind of stream and channel. An unreadable stream is passed over."""
    means: dict[tuple[str, str, int], _Welch] = {}
    for section, source in SECTIONS.items():
        for stream in objects(document.get(section)):
            rate_hz = fields.number(stream.get("SampleRateInHz")) or 0
            if 50 <= rate_hz <= 2000:
                key = (source, fields.enum(stream.get("Channel")) or "UNKNOWN", round(rate_hz))
                # Streaming shares its numbering with other packets, so skips there mean nothing.
                runs = unbroken_runs(stream, rate_hz, numbered=source != "streaming")
                means.setdefault(key, _Welch(*key)).add(runs)
                del runs  # One stream's samples are held at a time.
    return tuple(mean.spectrum() for mean in means.values() if mean.n_windows)


def unbroken_runs(stream: Node, rate_hz: float, *, numbered: bool) -> list[Floats]:
    """The samples in µV, split wherever a packet was lost or a value is missing."""
    try:
        lfp_uv = np.asarray(stream.get(SIGNAL) or [], float).ravel()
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
    missing = np.flatnonzero(~((lfp_uv > -1e9) & (lfp_uv < 1e9)))
    cuts = np.unique(np.concatenate([np.cumsum(sizes)[:-1][lost], missing, missing + 1]))
    return [run for run in np.split(lfp_uv, cuts) if len(run) and abs(run[0]) < 1e9]


def _integers(value: Any) -> Ints:
    return np.array(re.findall(r"\d{1,15}", str(value)), np.int64)


class _Welch:
    """One channel's mean over one-second Hamming windows, none of which spans a gap."""

    def __init__(self, source: str, channel: str, rate_hz: int) -> None:
        self.source, self.channel, self.rate_hz = source, channel, rate_hz
        self.n_fft = 1 << (rate_hz - 1).bit_length()
        self.n_samples = self.n_windows = 0
        self.total = np.zeros(self.n_fft // 2 + 1)

    def add(self, runs: list[Floats]) -> None:
        from scipy.signal import spectrogram

        width, overlap = self.rate_hz, round(OVERLAP * self.rate_hz)
        options = {"nperseg": width, "noverlap": overlap, "nfft": self.n_fft}
        stride = _WINDOWS_AT_ONCE * (width - overlap)
        for run in (run for run in runs if len(run) >= width):
            self.n_samples += len(run)
            for start in range(0, len(run) - width + 1, stride):
                part = run[start : start + stride + overlap]
                windows = spectrogram(part, self.rate_hz, "hamming", **options)[2]
                self.total += windows.sum(axis=1)
                self.n_windows += windows.shape[1]

    def spectrum(self) -> Spectrum:
        side: Hemisphere | None = "left" if "LEFT" in self.channel else None
        return Spectrum(
            source=self.source,
            channel=self.channel,
            hemisphere="right" if "RIGHT" in self.channel else side,
            duration_s=self.n_samples / self.rate_hz,
            step_hz=self.rate_hz / self.n_fft,
            power_uv2_per_hz=tuple(float(f"{value:.5g}") for value in self.total / self.n_windows),
        )
