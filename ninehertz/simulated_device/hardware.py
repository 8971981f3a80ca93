"""Made-up surveys, impedances, logs and button presses in the programmer's format, for the demo."""

from datetime import datetime, timedelta
from itertools import combinations
from typing import Any

import numpy as np

Document = dict[str, Any]
_HZ = np.round(np.arange(100) * 250 / 256, 2)
_SIDES = ("HemisphereLocationDef.Left", "HemisphereLocationDef.Right")
_CONTACTS = ("0", "1a", "1b", "1c", "2a", "2b", "2c", "3")
# The height of each pair's 9 Hz peak, in µV.
_PEAKS_UV = {
    "ZERO_AND_ONE": 1.1,
    "ZERO_AND_TWO": 2.4,
    "ZERO_AND_THREE": 1.9,
    "ONE_AND_TWO": 1.4,
    "ONE_AND_THREE": 0.8,
    "TWO_AND_THREE": 0.3,
    "ONE_A_AND_TWO_A": 1.2,
    "ONE_B_AND_TWO_B": 0.7,
    "ONE_C_AND_TWO_C": 0.4,
}
_WITH_ARTEFACT = (_SIDES[1], "ZERO_AND_THREE")
_SCANNED_BEFORE_VISIT = 2
_BUTTON_PEAKS_UV = {"Compulsion": 2.8, "Feeling well": 1.6}


def add_hardware(document: Document, n_earlier: int) -> None:
    """Give these sections to the export of a visit that has `n_earlier` before it."""
    visit, rng = datetime.fromisoformat(document["SessionDate"]), np.random.default_rng(n_earlier)
    document["BatteryInformation"] |= {
        "BatteryPercentage": 98 - 2 * n_earlier,
        "EstimatedBatteryLifeMonths": 52 - n_earlier,
    }
    document["GroupUsagePercentage"] = [{"GroupId": "GroupIdDef.GROUP_A", "UsagePercentage": 100}]
    leads = [{"Hemisphere": side, "SessionImpedance": _impedances(rng)} for side in _SIDES]
    document["Impedance"] = [{"ImpedanceStatus": "ImpedanceStateDef.GOOD", "Hemisphere": leads}]
    document["LFPMontage"] = [_survey(side, pair, rng) for side in _SIDES for pair in _PEAKS_UV]
    logs = document["DiagnosticData"]
    logs["LfpFrequencySnapshotEvents"] = [
        _press(visit - timedelta(days=day, hours=int(rng.integers(16, 24))), name, rng)
        for day, name in enumerate(list(_BUTTON_PEAKS_UV) * 3)
    ]
    if n_earlier == _SCANNED_BEFORE_VISIT:
        scan = visit - timedelta(days=12)
        logs.setdefault("EventLogs", []).extend(
            {"DateTime": time.isoformat(), "MriType": f"MriModeDef.{state}"}
            for time, state in ((scan, "ACTIVE"), (scan + timedelta(minutes=50), "INACTIVE"))
        )


def _spectrum_uv(peak_uv: float, rng: np.random.Generator) -> list[float]:
    peak = peak_uv * rng.uniform(0.85, 1.15) * np.exp(-((_HZ - 9) ** 2) / 4)
    return np.round((2.5 / np.sqrt(1 + _HZ) + peak) * rng.lognormal(0, 0.05, len(_HZ)), 3).tolist()


def _survey(side: str, pair: str, rng: np.random.Generator) -> Document:
    uv, artefact = np.array(_spectrum_uv(_PEAKS_UV[pair], rng)), (side, pair) == _WITH_ARTEFACT
    if artefact:
        uv += 3 * np.exp(-_HZ / 14)
    return {
        "Hemisphere": side,
        "SensingElectrodes": f"SensingElectrodeConfigDef.{pair}",
        "ArtifactStatus": "ARTIFACT_PRESENT" if artefact else "ARTIFACT_NOT_PRESENT",
        "LFPFrequency": _HZ.tolist(),
        "LFPMagnitude": uv.round(3).tolist(),
    }


def _impedances(rng: np.random.Generator) -> Document:
    ohm = {name: (2300 if name[1:] else 1050) * rng.uniform(0.9, 1.1) for name in _CONTACTS}

    def reading(first: str, second: str) -> Document:
        names = [f"SenSight_{name}" if name in ohm else name for name in (first, second)]
        value = round(ohm.get(first, 0) + ohm[second])
        return {"Electrode1": names[0], "Electrode2": names[1], "ResultValue": value}

    return {
        "Monopolar": [reading("Case", name) for name in _CONTACTS],
        "Bipolar": [reading(*pair) for pair in combinations(_CONTACTS, 2)],
    }


def _press(time: datetime, name: str, rng: np.random.Generator) -> Document:
    spectra = {
        side: {
            "SenseID": "SensingElectrodeConfigDef.ZERO_AND_TWO",
            "Frequency": _HZ.tolist(),
            "FFTBinData": _spectrum_uv(_BUTTON_PEAKS_UV[name], rng),
        }
        for side in _SIDES
    }
    return {"DateTime": time.isoformat(), "EventName": name, "LfpFrequencySnapshotEvents": spectra}
