"""What a clinician should look into, whatever the status."""

from collections.abc import Sequence
from datetime import date, timedelta
from itertools import pairwise
from statistics import fmean

from ninehertz.circadian.monitor import MonitorDay
from ninehertz.patient import Patient
from ninehertz.percept.clock_reset import dispute_warning, drift_text, last_sample_s
from ninehertz.percept.clocks import RESET_S
from ninehertz.percept.lead_flags import lead_flags
from ninehertz.percept.records import HEMISPHERES, Hemisphere, Visit, off_band
from ninehertz.percept.visits import current_visits
from ninehertz.percept.words import battery_words
from ninehertz.response.days import by_setup
from ninehertz.response.model import ResponderModel
from ninehertz.response.reading_checks import EARLY_DAYS
from ninehertz.response.verdict import Verdict

LOW_BATTERY_PERCENT = 20
LOW_BATTERY_MONTHS = 3
MIN_INCREASE_MA = 0.1
COMPARED_DAYS = 7
RECENT_STATE = timedelta(days=14)
RELAPSE = "Possible relapse"
_ASSESS = "Assess for disinhibition and sleep loss."


def device_alerts(visits: Sequence[Visit], patient: Patient) -> list[str]:
    alerts = []
    for visit in current_visits(visits):
        device, day = visit.device, patient.local_date(visit.time)
        if device.stimulation_on is False and patient.state_on(day) != "pre_dbs":
            alerts.append(f"Stimulation was off at the end of the visit on {day}.")
        battery = []
        if not device.rechargeable:  # A low charge is over by the next day.
            if device.battery_percent is not None and device.battery_percent <= LOW_BATTERY_PERCENT:
                battery.append(f"{device.battery_percent:g}%")
            if device.battery_months is not None and device.battery_months <= LOW_BATTERY_MONTHS:
                battery.append(f"an estimated {device.battery_months:g} months left")
        if device.battery_status and device.battery_status != "OK":
            battery.append(battery_words(device.battery_status))
        if battery:
            alerts.append(f"Low battery on {day}: {', '.join(battery)}.")
        if visit.dispute and visit.dispute.wrong == "tablet":
            alerts.append(dispute_warning(visit.dispute, visit.clock_readings))
        elif device.clock_drift_s and abs(device.clock_drift_s) > RESET_S:
            alerts.append(
                f"On {day} the implant's clock was {drift_text(device.clock_drift_s)}. "
                "Check that it has been set, and that the timeline's dates are right."
            )
        elif last_sample_s(visit) > visit.time.timestamp() + RESET_S:
            alerts.append(f"Some samples are dated after the visit of {day}. Check the clocks.")
    return alerts


def lead_alerts(visits: Sequence[Visit], patient: Patient) -> list[str]:
    """Impedances are not measured at every visit, and a fault stands until they are again."""
    faults: dict[date, set[str]] = {}
    for side in HEMISPHERES:
        for flag in lead_flags(visits, side):
            if flag.faults and flag.until is None:
                faults.setdefault(patient.local_date(flag.since), set()).update(flag.faults)
    return [
        f"Impedance out of range on {day}: {'; '.join(sorted(found))}."
        for day, found in sorted(faults.items())
    ]


def relapse_alerts(last: Verdict) -> list[str]:
    """Also before the fifth day near the baseline, if both readouts already say non-responder."""
    course = last.course
    if course.relapse:
        now = f"has been back near its pre-DBS baseline since {course.relapse}"
    elif course.established and last.status == "likely_non_responder":
        now = f"on {last.date} looks like a non-responder's again"
    else:
        return []
    return [
        f"{RELAPSE}: the signal was engaged from {course.established}, and {now}. "
        "Assess the symptoms, and check that stimulation is on."
    ]


def signal_alerts(verdicts: Sequence[Verdict], side: Hemisphere, patient: Patient) -> list[str]:
    alerts = []
    # The limit for noise comes from the 9 Hz signal in OCD.
    last = verdicts[-1].evidence
    if patient.indication == "ocd" and last.screening.noise and "ganged" not in last.day.modes:
        alerts.append(
            f"Check the {side} lead: up to {verdicts[-1].date} its signal cannot be told from "
            "noise. Measure its impedances, and test the sensing channel."
        )
    # A day that ends at noon may show no more than a night with stimulation off.
    days = [verdict.evidence.day.values for verdict in verdicts[-2:]]
    dosed = [day for day in days if day.daytime_ma is not None]
    if dosed and dosed[-1].daytime_ma == 0 and patient.state_on(dosed[-1].date) != "pre_dbs":
        alerts.append(
            f"Stimulation was off (0 mA) on the {side} side in the daytime of {dosed[-1].date}."
        )
    return alerts


def disinhibition_alerts(
    verdicts: Sequence[Verdict], patient: Patient, model: ResponderModel, today: date
) -> list[str]:
    """`verdicts` run up to the day that the status speaks of."""
    last = verdicts[-1].evidence.day.values.date if verdicts else date.min
    alerts = [
        f"A disinhibited state is on record from {period.start} "
        f"{f'to {period.end}' if period.end else 'and has not ended'}. {_ASSESS}"
        for period in patient.states
        if period.state == "disinhibited"
        and period.start <= today
        and last - period.last_day <= RECENT_STATE
    ]
    if verdicts and verdicts[-1].early_response:
        start = "the start of DBS" if patient.dbs_start else "the first recorded stimulation"
        alerts.append(
            f"The signal is responder-like within {EARLY_DAYS} days of {start}. {_ASSESS}"
        )
    recent = [verdict.evidence for verdict in verdicts[-(EARLY_DAYS + COMPARED_DAYS + 1) :]]
    # Noise and switching lower predictability too, and have their own alerts and reasons.
    days = [each.day for each in recent if each.screening.clean]
    if (
        days
        and not (recent[-1].screening.noise or recent[-1].screening.suspicions)
        and not off_band(days[-1].setup.frequency_hz)
        and (increase := _increase_before_fall(days, model))
    ):
        alerts.append(f"Predictability fell after the amplitude increase on {increase}. {_ASSESS}")
    return alerts


def _increase_before_fall(days: Sequence[MonitorDay], model: ResponderModel) -> date | None:
    """The latest recent increase in amplitude after which predictability was clearly lower."""
    last = days[-1]
    dosed = [
        (day.values.date, day.values.daytime_ma)
        for day in days
        if day.values.daytime_ma is not None
    ]
    levels = [
        (day.values.date, day.values.predictability)
        for day in next(own for own in by_setup(days) if own[-1] is last)
        if day.values.predictability is not None
    ]
    for (_, old_ma), (raised, new_ma) in reversed(list(pairwise(dosed))):
        if (
            new_ma - old_ma < MIN_INCREASE_MA - 1e-9
            or (last.values.date - raised).days > EARLY_DAYS
        ):
            continue
        before = [level for day, level in levels if day < raised][-COMPARED_DAYS:]
        after = [level for day, level in levels if day >= raised][-COMPARED_DAYS:]
        if before and after:
            noise = model.daily_sd * (1 / len(before) + 1 / len(after)) ** 0.5
            if fmean(before) - fmean(after) > max(-model.delta.threshold, 2 * noise):
                return raised
    return None
