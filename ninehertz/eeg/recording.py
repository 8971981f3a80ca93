"""One EEG recording in memory, in µV, whatever format it came in."""

import hashlib
import json
import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, fields
from datetime import datetime
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ninehertz._utils.display import Brief, Rows, counted, listed, simulated_row

Samples = NDArray[np.floating[Any]]
AuxKind = Literal["eog", "ecg", "ear"]


class Event(NamedTuple):
    sample: int
    label: str


class SignalBreak(NamedTuple):
    """A break in the signal. `at_s` counts stored samples; some formats give no length."""

    at_s: float
    length_s: float | None


@dataclass(frozen=True, eq=False, repr=False)
class Recording(Brief):
    """One recording's usable EEG channels, and the signals that help clean them.

    Attributes
    ----------
    channels, rate_hz, eeg_uv
        The channels' names, the sampling rate, and samples shaped (n_channels, n_times).
    aux_kinds, aux_uv
        The kind ("eog", "ecg" or "ear") and the samples of each helping signal.
    segments, gaps
        The (start, stop) samples of each continuous stretch, and the breaks between them. No filter
        or window may span a break, and samples outside the segments are not EEG.
    events
        Each event's sample and label.
    flat_channels, other_channels
        The channels left out for being flat, and for not being EEG.
    warnings, format, simulated
        What was odd about the file, its format, and whether the simulator made it.
    started_at
        When recording began by the recorder's clock, if the file gives a credible date.
    epoch_zeros
        In a file that was cut into epochs, the sample at each epoch's time zero.
    bad_channels, channel_warnings
        The channels that are marked as bad but kept, and those of the `warnings` that are about
        what the channels are.
    references
        Each reference that the file names, with the channels that are measured against it.
    labels_digest, channel_map
        What files with the same channel labels share, and the map that this one was read with.

    Examples
    --------
    >>> recording.eeg_uv.shape, recording.duration_s
    ((19, 3840), 30.0)
    """

    channels: tuple[str, ...]
    rate_hz: float
    eeg_uv: Samples
    aux_kinds: tuple[AuxKind, ...]
    aux_uv: Samples
    segments: tuple[tuple[int, int], ...]
    events: tuple[Event, ...] = ()
    gaps: tuple[SignalBreak, ...] = ()
    flat_channels: tuple[str, ...] = ()
    other_channels: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    format: str = ""
    simulated: bool = False
    started_at: datetime | None = None
    epoch_zeros: tuple[int, ...] = ()
    bad_channels: tuple[str, ...] = ()
    channel_warnings: tuple[str, ...] = ()
    references: dict[str, list[str]] = field(default_factory=dict)
    labels_digest: str = ""
    channel_map: dict[str, str] | None = None
    # Reads its file with another map. A changed copy of a recording has none.
    _read_again: Callable[..., "Recording"] | None = field(default=None, init=False)

    @property
    def duration_s(self) -> float:
        """The recorded time."""
        return self.eeg_uv.shape[1] / self.rate_hz

    @property
    def longest_segment_s(self) -> float:
        """The longest stretch without a break."""
        return max((stop - start for start, stop in self.segments), default=0) / self.rate_hz

    @property
    def epoch_span_s(self) -> tuple[float, float] | None:
        """How far stored epochs reach before and after time zero. None for continuous data."""
        if not self.epoch_zeros:
            return None
        before_s = self.epoch_zeros[0] / self.rate_hz
        return before_s, self.duration_s / len(self.epoch_zeros) - before_s

    def aux(self, kind: AuxKind) -> Samples:
        """The helping signals of one kind.

        Parameters
        ----------
        kind
            "eog", "ecg" or "ear".

        Returns
        -------
        numpy.ndarray
            In µV, shaped (n_signals, n_times).

        Examples
        --------
        >>> len(recording.aux("eog"))
        0
        """
        return self.aux_uv[[found == kind for found in self.aux_kinds]]

    def repeated_events(self) -> dict[str, int]:
        """Count the events that recur. One-off notes are left out, as they may name people.

        Returns
        -------
        dict
            The count of each label that occurs three times or more.

        Examples
        --------
        >>> eeg.read_recording(eeg.simulate_eeg(0, duration_s=22, task=True)).repeated_events()
        {'button': 3, 'button_tone': 3, 'tone': 3}
        """
        counts = Counter(event.label for event in self.events)
        return {label: count for label, count in sorted(counts.items()) if count >= 3}

    def description(self) -> dict[str, Any]:
        """Everything but the samples, ready for JSON."""
        names = [f.name for f in fields(self) if f.init and not f.name.endswith("_uv")]
        rest = {name: getattr(self, name) for name in names}
        return rest | {"started_at": self.started_at and self.started_at.isoformat()}

    def samples_digest(self) -> str:
        return hashlib.sha256(np.ascontiguousarray(self.eeg_uv).data).hexdigest()

    def digest(self) -> str:
        rest = json.dumps([self.samples_digest(), self.description()]).encode()
        return hashlib.sha256(rest + self.aux_uv.tobytes()).hexdigest()

    def _brief(self) -> Rows:
        return {
            "channels": listed(self.channels),
            "signal": f"{self.duration_s:g} s at {self.rate_hz:g} Hz",
            **simulated_row(self.simulated),
            "warnings": counted(self.warnings, "warnings"),
        }


def event_label(text: str) -> str:
    """One spelling for an event: BrainVision's 'Stimulus/S  1' is 's1', and MATLAB's 11.0 is 11."""
    label = "".join(text.casefold().removeprefix("stimulus/").split())
    return re.sub(r"^(-?\d+)\.0$", r"\1", label)
