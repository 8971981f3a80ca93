"""Exports in the programmer's format, for simulated patients."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ninehertz._utils.arrays import Floats, Ints
from ninehertz.percept.records import (
    SAMPLE_INTERVAL_S,
    SIMULATED_SERIAL,
    STUDY_FREQUENCY_HZ,
    Hemisphere,
)


def export_document(
    code: str,
    time_s: Ints,
    lfp: Mapping[Hemisphere, Floats],
    stim_ma: Floats,
    *,
    implant_s: int = 0,
    frequency_hz: float = STUDY_FREQUENCY_HZ,
) -> dict[str, Any]:
    """The export of a visit held just after the last sample; NaN in `lfp` leaves a gap."""

    def phases(value: Any) -> dict[str, Any]:
        return {"Initial": value, "Final": value}

    visit_s = int(time_s[-1]) + SAMPLE_INTERVAL_S
    visit = str(_iso(np.array(visit_s)))
    sides = {side: f"HemisphereLocationDef.{side.title()}" for side in lfp}
    logs: dict[str, dict[str, list[Any]]] = {name: {} for name in sides.values()}
    starts_s, day = np.unique(time_s - time_s % 86400, return_inverse=True)
    stamps = [_iso(starts_s)[day], _iso(time_s), time_s + SAMPLE_INTERVAL_S - implant_s, stim_ma]
    for side, values in lfp.items():
        rows = zip(*(each.tolist() for each in (*stamps, values)), strict=True)
        for key, at, offset_s, ma, value in rows:
            if value == value:
                sample = {
                    "DateTime": at,
                    "DateTimeBlockId": 1,
                    "DateTimeOffsetInSeconds": offset_s,
                    "LFP": round(value),
                    "AmplitudeInMilliAmps": ma,
                }
                logs[sides[side]].setdefault(key, []).append(sample)
    channels = [_channel(name, frequency_hz, float(stim_ma[-1])) for name in sides.values()]
    group = {
        "GroupId": "GroupIdDef.GROUP_A",
        "ActiveGroup": True,
        "ProgramSettings": {"RateInHertz": 150, "SensingChannel": channels},
    }
    device = {
        "Neurostimulator": "Percept PC",
        "NeurostimulatorModel": "B35200",
        "NeurostimulatorSerialNumber": SIMULATED_SERIAL + code,
        "DeviceDateTime": visit,
        "DeviceDateTimeBlockId": 1,
        "DeviceDateTimeOffsetInSeconds": visit_s - implant_s,
    }
    person = {
        "PatientFirstName": "Simulated",
        "PatientLastName": "Patient",
        "PatientId": code,
        "Diagnosis": "DiagnosisTypeDef.Other",
    }
    lead = {"Model": "LeadModelDef.LEAD_B33015", "LeadLocation": "LeadLocationDef.Other"}
    return {
        "DataVersion": "1.2",
        "AbnormalEnd": False,
        "FullyReadForSession": True,
        "SessionDate": visit,
        "SessionEndDate": visit,
        "PatientInformation": phases(person),
        "DeviceInformation": phases(device),
        "BatteryInformation": {"BatteryPercentage": 90, "BatteryStatus": "DeviceStateDef.OK"},
        "LeadConfiguration": phases([{"Hemisphere": name, **lead} for name in sides.values()]),
        "Stimulation": {
            "InitialStimStatus": "StimStatusDef.ON",
            "FinalStimStatus": "StimStatusDef.ON",
        },
        "Groups": phases([group]),
        "DiagnosticData": {"LFPTrendLogs": logs},
    }


def _channel(side: str, frequency_hz: float, amplitude_ma: float) -> dict[str, Any]:
    return {
        "HemisphereLocation": side,
        "BrainSensingStatus": "SensingStatusDef.ENABLED",
        "Channel": "SensingElectrodeConfigDef.ZERO_AND_TWO",
        "SuspendAmplitudeInMilliAmps": amplitude_ma,
        "PulseWidthInMicroSecond": 90,
        "RateInHertz": 150,
        "SensingSetup": {"FrequencyInHertz": frequency_hz},
    }


def _iso(time_s: Ints) -> np.ndarray:
    return np.datetime_as_string(time_s.astype("datetime64[s]"), timezone="UTC")
