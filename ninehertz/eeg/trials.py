"""Event-locked trials, cleaned as Norouzi and Ghasemi describe."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from pydantic import Field, PositiveFloat, field_validator

from ninehertz._utils.arrays import Floats
from ninehertz.eeg import artefacts, cleaning
from ninehertz.eeg.pipeline import Extractor
from ninehertz.eeg.recording import Recording, Samples, event_label
from ninehertz.errors import InputError

SITES = ("Fz", "FCz", "Cz", "FC3", "FC4", "C3", "C4", "CP3", "CP4")
MIN_TRIALS = 5
_HALF_S = 1.5
_BASELINE_S = 0.1
_CONDITIONS = ("active_event", "passive_event", "motor_event")


@dataclass(frozen=True)
class Trials:
    """`epochs_uv` is shaped (n_trials, n_sites, n_times); `events` has each trial's label."""

    epochs_uv: Samples
    events: list[str]
    sites: list[str]
    times_s: Floats


class TrialExtractor(Extractor):
    """The events are a button press that makes a tone, the tone alone, and the press alone."""

    rate_hz = 256
    aux_kinds = ("eog", "ecg", "ear")

    active_event: str = "button_tone"
    passive_event: str = "tone"
    motor_event: str = "button"
    ica_components: int = Field(20, ge=2)
    reject_uv: PositiveFloat = cleaning.REJECT_UV

    @field_validator(*_CONDITIONS)
    @classmethod
    def _one_spelling(cls, text: str) -> str:
        return event_label(text)

    def needed_events(self) -> tuple[str, ...]:
        return tuple(filter(None, (self.active_event, self.passive_event, self.motor_event)))

    def adapted(self, events: Sequence[str], shortest_s: float, notes: cleaning.Notes) -> Self:
        if not set(self.needed_events()) & set(events):
            raise InputError(
                f"None of the events {', '.join(self.needed_events())} is in every recording. "
                f"They share {', '.join(events[:20]) or 'no events'}. "
                f"Name the right ones with the settings {', '.join(_CONDITIONS)}."
            )
        absent = [c for c in _CONDITIONS if getattr(self, c) and getattr(self, c) not in events]
        notes += [f"Skipped the event {getattr(self, c)}: some recordings lack it." for c in absent]
        return self.model_copy(update=dict.fromkeys(absent, ""))

    def trials(self, recording: Recording, notes: cleaning.Notes) -> Trials:
        sites = [site for site in SITES if site in recording.channels]
        if not sites or recording.rate_hz < 64:
            raise cleaning.UnusableError(f"One of {', '.join(SITES)} is needed, at 64 Hz or more.")
        if len(sites) < len(SITES):
            notes.append(f"Skipped absent sites: {', '.join(s for s in SITES if s not in sites)}.")
        recording = cleaning.band_pass(cleaning.ear_reference(recording, notes), 0.1, None, notes)
        recording = artefacts.remove_muscle(recording, notes)
        recording = artefacts.remove_components(
            recording, self.ica_components, ("eog", "ecg"), notes
        )
        half = round(_HALF_S * recording.rate_hz)
        events = [
            event
            for event in recording.events
            if event.label in self.needed_events()
            and any(a + half <= event.sample <= b - half for a, b in recording.segments)
        ]
        self._require_trials([event.label for event in events])
        epochs_uv = np.stack([recording.eeg_uv[:, at - half : at + half] for at, _ in events])
        times_s = np.arange(-half, half) / recording.rate_hz
        baseline = (times_s >= -_BASELINE_S) & (times_s < 0)
        epochs_uv -= epochs_uv[..., baseline].mean(axis=2, keepdims=True)
        epochs_uv = artefacts.interpolate_outliers(epochs_uv, recording.channels, notes)
        epochs_uv = epochs_uv[:, [recording.channels.index(site) for site in sites]]
        clean = cleaning.clean_epochs(epochs_uv, notes, self.reject_uv)
        labels = [event.label for event, kept in zip(events, clean, strict=True) if kept]
        self._require_trials(labels)
        return Trials(epochs_uv[clean], labels, sites, times_s)

    def _require_trials(self, labels: list[str]) -> None:
        for event in self.needed_events():
            if labels.count(event) < MIN_TRIALS:
                raise cleaning.UnusableError(
                    f"The recording has {labels.count(event)} clean trials of the event {event}, "
                    f"and {MIN_TRIALS} are needed."
                )
