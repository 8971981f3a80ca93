"""The stimulator and its leads, as an export describes them."""

from ninehertz.percept import fields
from ninehertz.percept.fields import PHASES, Node, child, objects
from ninehertz.percept.records import DeviceState, Hemisphere, Lead

# Limits from Medtronic's sensing white paper (UC202012929cEN).
SHORT_OHM = 250
SHORT_SENSIGHT_OHM = 350
OPEN_OHM = 10_000


def read_leads(document: Node) -> dict[Hemisphere, Lead]:
    return {
        side: Lead(fields.enum(lead.get("Model")), fields.enum(lead.get("LeadLocation")))
        for phase in reversed(PHASES)
        for lead in objects(child(document, "LeadConfiguration").get(phase))
        if (side := fields.hemisphere(lead.get("Hemisphere")))
    }


def read_device_state(document: Node) -> DeviceState:
    battery = child(document, "BatteryInformation")
    models = (child(document, "DeviceInformation", p).get("NeurostimulatorModel") for p in PHASES)
    switches = (fields.enum(child(document, "Stimulation").get(f"{p}StimStatus")) for p in PHASES)
    return DeviceState(
        model=next(filter(None, map(fields.text, models)), None),
        stimulation_on=next(
            (switch == "ON" for switch in switches if switch in ("ON", "OFF")), None
        ),
        battery_percent=_not_negative(battery.get("BatteryPercentage")),
        battery_months=_not_negative(battery.get("EstimatedBatteryLifeMonths")),
        battery_status=fields.enum(battery.get("BatteryStatus")),
        impedance_faults=_impedance_faults(document),
        clock_drift_s=max(clock_drifts_s(document).values(), key=abs, default=None),
    )


def _not_negative(value: object) -> float | None:
    result = fields.number(value)
    return result if result is not None and result >= 0 else None


def clock_drifts_s(document: Node) -> dict[str, float]:
    """The implant's clock less the tablet's, by phase. It may have been set in between."""
    clocks = {
        phase: fields.moment(child(document, "DeviceInformation", phase).get("DeviceDateTime"))
        for phase in PHASES
    }
    if clocks["Final"] == clocks["Initial"]:
        del clocks["Final"]  # It was not read again.
    # SessionEndDate is blank after an abnormal end.
    tablet_keys = {"Initial": "SessionDate", "Final": "SessionEndDate"}
    return {
        phase: (implant - tablet).total_seconds()
        for phase, implant in clocks.items()
        if implant and (tablet := fields.moment(document.get(tablet_keys[phase])))
    }


def _impedance_faults(document: Node) -> tuple[str, ...] | None:
    leads = read_leads(document)
    faults = set()
    measured = False
    for test in objects(document.get("Impedance")):
        for lead in objects(test.get("Hemisphere")):
            side = fields.hemisphere(lead.get("Hemisphere"))
            sensight = side is not None and side in leads and "B33" in (leads[side].model or "")
            where = f"the {side} lead" if side else "a lead"
            results = child(lead, "SessionImpedance")
            for pair in objects(results.get("Monopolar")) + objects(results.get("Bipolar")):
                measured = True
                short_ohm = SHORT_SENSIGHT_OHM if sensight else SHORT_OHM
                ohm = _not_negative(pair.get("ResultValue"))
                word = fields.enum(pair.get("ResultValue"))
                if word == "LOW" or (ohm is not None and ohm < short_ohm):
                    faults.add(f"below {short_ohm} ohms on {where} (a possible short)")
                if word == "HIGH" or (ohm is not None and ohm > OPEN_OHM):
                    faults.add(f"above {OPEN_OHM:,} ohms on {where} (a possible break)")
    return tuple(sorted(faults)) if measured else None
