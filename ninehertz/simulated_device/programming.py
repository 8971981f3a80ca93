"""The settings that each visit finds and leaves."""

from typing import Any, NamedTuple

import numpy as np

from ninehertz._utils.arrays import Floats, Ints


class _Settings(NamedTuple):
    """The patient turns the amplitude to `night_ma` by themselves."""

    segments_ma: tuple[float, float, float]
    night_ma: float
    pulse_width_us: int

    @property
    def amplitude_ma(self) -> float:
        return round(sum(self.segments_ma), 1)


# Days since DBS started, and the settings in use up to each of those visits.
VISIT_DAYS = (0, 21, 42, 50)
_IN_USE = (
    _Settings((0.0, 0.0, 0.0), 0.0, 90),
    _Settings((1.0, 1.0, 1.0), 3.0, 90),
    _Settings((1.4, 1.4, 1.4), 2.5, 120),
    _Settings((2.2, 1.0, 1.0), 0.0, 120),
)
_BEDTIME_H, _WAKING_H = 23, 7


def amplitude_ma(next_visit: Ints, hour: Floats) -> Floats:
    by_day, at_night = np.array([(each.amplitude_ma, each.night_ma) for each in _IN_USE]).T
    asleep = (hour >= _BEDTIME_H) | (hour < _WAKING_H)
    return np.where(asleep, at_night[next_visit], by_day[next_visit])


def add_programming(document: dict[str, Any], visit: int) -> None:
    (group,) = document["Groups"]["Initial"]
    found, left = _IN_USE[visit], _IN_USE[min(visit + 1, len(_IN_USE) - 1)]
    document["Groups"] = {"Initial": [_set(group, found)], "Final": [_set(group, left)]}


def _set(group: dict[str, Any], settings: _Settings) -> dict[str, Any]:
    contacts = [
        {
            "Electrode": f"ElectrodeDef.SenSight_1{segment}",
            "ElectrodeStateResult": "ElectrodeStateDef.Negative",
            "ElectrodeAmplitudeInMilliAmps": own_ma,
        }
        for segment, own_ma in zip("abc", settings.segments_ma, strict=True)
    ]
    case = {"Electrode": "ElectrodeDef.Case", "ElectrodeStateResult": "ElectrodeStateDef.Positive"}
    program = {
        "ElectrodeState": [*contacts, case],
        "SuspendAmplitudeInMilliAmps": settings.amplitude_ma,
        "PulseWidthInMicroSecond": settings.pulse_width_us,
    }
    channels = [channel | program for channel in group["ProgramSettings"]["SensingChannel"]]
    return group | {
        "ProgramSettings": group["ProgramSettings"] | {"SensingChannel": channels},
        "GroupSettings": {"Cycling": {"Enabled": False}, "HighPassFilterInHertz": 1},
    }
