"""Made-up streams in the programmer's format, for the demo and for testing the heartbeat check."""

from collections.abc import Collection
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from ninehertz._utils.arrays import Floats
from ninehertz.percept.streams.packets import TICK_WRAP_MS
from ninehertz.simulated_device.programming import VISIT_DAYS

RATE_HZ = 250
# The waves of one beat, P to T: seconds from the main spike, width in seconds, and height.
_WAVES = (
    (-0.16, 0.025, 0.1),
    (-0.025, 0.008, -0.12),
    (0, 0.01, 1),
    (0.028, 0.009, -0.25),
    (0.24, 0.045, 0.25),
)


def simulate_lfp(duration_s: float, rng: np.random.Generator, peak_hz: float = 9) -> Floats:
    """1/f noise with a rhythm that waxes and wanes. Its root mean square is 1."""
    n_samples = round(duration_s * RATE_HZ)
    hz = np.fft.rfftfreq(n_samples, 1 / RATE_HZ)
    size = (hz >= 1) / np.sqrt(np.maximum(hz, 1)) * (1 + 3 * np.exp(-((hz - peak_hz) ** 2) / 2))
    lfp = np.fft.irfft(size * np.fft.rfft(rng.standard_normal(n_samples)), n_samples)
    return lfp / lfp.std()


def simulate_ecg(
    duration_s: float, bpm: float, rng: np.random.Generator, *, variation: float = 0.04
) -> Floats:
    """Beats whose main spike is 1 high. Their intervals vary by this share of the mean."""
    time_s, mean_s = np.arange(round(duration_s * RATE_HZ)) / RATE_HZ, 60 / bpm
    intervals_s = mean_s * rng.lognormal(0, variation, round(1.2 * duration_s / mean_s) + 2)
    ecg = np.zeros(len(time_s))
    for beat_s in np.cumsum(intervals_s) - rng.uniform(0, mean_s):
        near = slice(*np.searchsorted(time_s, [beat_s - 0.5, beat_s + 0.5]))
        for delay_s, width_s, height in _WAVES:
            ecg[near] += height * np.exp(-(((time_s[near] - beat_s - delay_s) / width_s) ** 2) / 2)
    return ecg


def channel_entry(
    channel: str,
    lfp_uv: Floats,
    start: datetime,
    *,
    lost: Collection[int] = (),
    first_tick_ms: int = 250,
) -> dict[str, Any]:
    """Four packets a second, less those whose numbers are `lost`."""
    numbers = np.arange(4 * len(lfp_uv) // RATE_HZ)
    sizes, kept = 62 + numbers % 2, ~np.isin(numbers, list(lost))
    columns = {
        "GlobalSequences": numbers % 256,
        "GlobalPacketSizes": sizes,
        "TicksInMses": (first_tick_ms + 250 * numbers) % TICK_WRAP_MS,
    }
    return {name: "".join(f"{n}," for n in values[kept]) for name, values in columns.items()} | {
        "Channel": channel,
        "FirstPacketDateTime": start.isoformat(),
        "SampleRateInHz": RATE_HZ,
        "TimeDomainData": lfp_uv[: sizes.sum()][np.repeat(kept, sizes)].round(3).tolist(),
    }


def amplitude_entry(
    left_ma: Floats, right_ma: Floats, start: datetime, *, first_tick_ms: int = 250
) -> dict[str, Any]:
    """Two readings a second."""
    packets = [
        {
            "TicksInMs": (first_tick_ms + 500 * number) % TICK_WRAP_MS,
            "Left": {"mA": left},
            "Right": {"mA": right},
        }
        for number, (left, right) in enumerate(
            zip(left_ma.tolist(), right_ma.tolist(), strict=True)
        )
    ]
    return {"FirstPacketDateTime": start.isoformat(), "SampleRateInHz": 2, "LfpData": packets}


def add_streams(document: dict[str, Any], visit: int) -> None:
    if visit == len(VISIT_DAYS) - 1:
        visit_time = datetime.fromisoformat(document["SessionDate"])
        document |= stream_sections(visit_time, np.random.default_rng(visit))


def stream_sections(visit_time: datetime, rng: np.random.Generator) -> dict[str, Any]:
    """A minute of streaming with lost packets, while the left side is turned up.

    The left side's rhythm fades as it is. The right side picks up the heart.
    """
    start, duration_s, lost = visit_time + timedelta(minutes=2), 60, [70, *range(150, 158)]
    left_ma = np.clip(np.arange(2 * duration_s) // 20 - 1, 0, 3) * 14 / 10
    share = np.repeat(left_ma, RATE_HZ // 2) / left_ma.max()
    time_s = np.arange(duration_s * RATE_HZ) / RATE_HZ
    # Stimulation at 150 Hz is sampled as 100 Hz.
    left_uv = 4 * (1 - share) * simulate_lfp(duration_s, rng) + share * (
        2 * simulate_lfp(duration_s, rng, peak_hz=1) + 3 * np.sin(2 * np.pi * 150 * time_s)
    )
    right_uv = 3 * simulate_lfp(duration_s, rng) + 25 * simulate_ecg(duration_s, 72, rng)
    return {
        "BrainSenseTimeDomain": [
            channel_entry("ZERO_TWO_LEFT", left_uv, start, lost=lost),
            channel_entry("ZERO_TWO_RIGHT", right_uv, start, lost=lost),
        ],
        "BrainSenseLfp": [amplitude_entry(left_ma, np.full(len(left_ma), 4.2), start)],
    }
