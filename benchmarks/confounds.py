"""How often a change that is no response gives a confident wrong status, on real patients.

python -m benchmarks.confounds COHORT_FOLDER [N_SEEDS]
"""

import sys
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from benchmarks import damage
from benchmarks.damage import DAY_S, Damage, Victim
from benchmarks.model_card import table
from ninehertz.circadian.clock import local_clock
from ninehertz.circadian.monitor import MonitorDay, MonitorSettings, monitor_days
from ninehertz.cohort import read_cohort
from ninehertz.patient import Patient
from ninehertz.percept.records import Hemisphere
from ninehertz.percept.timeline import Timeline, merge_timeline
from ninehertz.response.alerts import relapse_alerts
from ninehertz.response.model import shipped_model
from ninehertz.response.suspicion import before_dbs
from ninehertz.response.verdict import Verdict, judge_days

WATCHED_DAYS = 35
DAMAGES: dict[str, Damage] = {
    "None": lambda victim: victim.timeline,
    "Noise in place of 1 day": damage.dead_channel(1),
    "Noise in place of 2 days": damage.dead_channel(2),
    "Noise in place of 3 weeks": damage.dead_channel(21),
    "Cycling, declared": damage.cycling(declared=True),
    "Cycling, only in the logged amplitude": damage.cycling(logged=True),
    "Cycling, only in the signal": damage.cycling(),
    "A fifth of the baseline × 5": damage.spiky_baseline,
    "Low spikes: a fifth of the baseline × 1.5": lambda victim: damage.spiky_baseline(victim, 1.5),
    "20 minutes on another channel": damage.another_channel,
    "Gain × 3": damage.gain,
    "Steps of half a MAD": damage.quantisation,
    "15% of samples missing": damage.missing(0.15),
    "40% of samples missing": damage.missing(0.4),
    "Added noise, half a MAD": damage.added_noise(0.5),
    "Added noise, 1 MAD": damage.added_noise(1),
    "Added noise, 2 MADs": damage.added_noise(2),
    "5% of samples × 5": damage.spikes(0.05),
    "20% of samples × 5": damage.spikes(0.2),
    "Half-hour bursts × 5, 10% of the time": damage.spikes(0.1, run=3),
    "Drift, × 3 a month": damage.slow_drift,
    "Ramp, × 3 within each day": damage.daily_ramp,
    "Lower stimulation at night": damage.night_reduction,
    "Sleep shifted by up to 4 hours": damage.shifted_sleep,
}


@dataclass(frozen=True)
class Case:
    """A patient's left side, and its days as they are without damage."""

    code: str
    patient: Patient
    timeline: Timeline
    days: Sequence[MonitorDay]

    @classmethod
    def of(cls, code: str, patient: Patient, timeline: Timeline) -> "Case":
        days = monitor_days(timeline, patient, MonitorSettings(), network=False)
        return cls(code, patient, timeline, days)

    @property
    def responder(self) -> bool:
        return any(period.state == "response" for period in self.patient.states)

    def known(self, day: date) -> bool:
        """A non-responder is one on every day of DBS; a responder, on the days so labelled."""
        state = self.patient.state_on(day)
        return state == "response" if self.responder else state != "pre_dbs"

    def onset(self, seed: int) -> date:
        """A known day with three weeks of recording ahead. Seed 0 takes the first."""
        dates = [day.values.date for day in self.days if self.known(day.values.date)]
        fit = [a for a, b in zip(dates, dates[21:], strict=False) if (b - a).days <= 23] or dates
        return fit[np.random.default_rng(seed).integers(len(fit)) if seed else 0]

    def damaged(self, change: Damage, onset: date, seed: int = 0) -> list[MonitorDay]:
        """The days up to WATCHED_DAYS after the onset."""
        zone = self.patient.timezone
        onset_s = int(datetime.combine(onset, time(), ZoneInfo(zone)).timestamp())
        kept = self.timeline.time_s < onset_s + WATCHED_DAYS * DAY_S
        timeline = Timeline(**{name: column[kept] for name, column in vars(self.timeline).items()})
        day, clock_s = local_clock(timeline.time_s, zone)
        early = day < np.datetime64(self.patient.dbs_start).astype(int)
        victim = Victim(timeline, clock_s / 3600, early, onset_s, np.random.default_rng(seed))
        return monitor_days(
            change(victim), self.patient, MonitorSettings(), network=False, previous=self.days
        )

    def verdicts(
        self, days: Sequence[MonitorDay], since: date, side: Hemisphere = "left"
    ) -> list[Verdict]:
        verdicts = judge_days(days, self.patient, shipped_model(), side=side)
        return [each for each in verdicts if each.date >= since and self.known(each.date)]


def tally(case: Case, days: Sequence[MonitorDay], onset: date, side: Hemisphere) -> Counter[str]:
    wrong, right = "likely_responder", "likely_non_responder"
    if case.responder:
        wrong, right = right, wrong
    verdicts = case.verdicts(days, onset, side)
    alone = case.verdicts([day for day in days if not before_dbs(day)], onset, side)
    return Counter(
        days=len(verdicts),
        right=sum(each.status == right for each in verdicts),
        wrong=sum(each.status == wrong for each in verdicts),
        wrong_alone=sum(each.status == wrong for each in alone),
        engaged=sum(each.engagement.state == "engaged" for each in verdicts),
    )


def damage_row(
    name: str, change: Damage, cases: Sequence[Case], n_seeds: int, side: Hemisphere = "left"
) -> list[object]:
    ill, well = Counter[str](), Counter[str]()
    for case in cases:
        for seed in range(n_seeds):
            onset = case.onset(seed)
            counts = tally(case, case.damaged(change, onset, seed), onset, side)
            (well if case.responder else ill).update(counts)
    return [
        name,
        *(f"{ill['wrong']} / {ill['wrong_alone']}", f"{ill['right']} of {ill['days']}"),
        ill["engaged"],
        *(f"{well['wrong']} / {well['wrong_alone']}", f"{well['right']} of {well['days']}"),
    ]


def clean_row(case: Case) -> list[object]:
    assert case.patient.dbs_start
    start = case.patient.dbs_start
    verdicts = judge_days(case.days, case.patient, shipped_model())
    on_day_14 = [each for each in verdicts if each.date <= start + timedelta(14)][-1].engagement
    engaged = [each for each in verdicts if each.engagement.state == "engaged"]
    late = tally(case, case.days, start + timedelta(31), "left")
    return [
        case.code,
        on_day_14.state,
        on_day_14.early_change,
        f"{sum(each.status == 'likely_non_responder' for each in engaged)} of {len(engaged)}",
        f"{late['right']} of {late['days']}",
        late["wrong"],
        sum(bool(relapse_alerts(each)) for each in verdicts),
    ]


def days_to_relapse_alert(case: Case, seed: int) -> int | None:
    onset = case.onset(seed)
    verdicts = case.verdicts(case.damaged(damage.baseline_returns, onset, seed), onset)
    return next(((each.date - onset).days + 1 for each in verdicts if relapse_alerts(each)), None)


def main(folder: str, n_seeds: int = 5) -> None:
    cases = [
        Case.of(member.code, member.patient, merge_timeline(member.exports(), "left"))
        for member in read_cohort(folder)
    ]
    header = ["Patient", "On day 14", "early_change", "Engaged days called non-responder"]
    header += ["Right after day 30", "Opposite", "Days with a relapse alert"]
    table("Clean", header, map(clean_row, cases))

    header = ["Change", "Non-responders: opposite", "Right", "Engaged"]
    header += ["Responders: opposite", "Right"]
    rows = [damage_row(name, change, cases, n_seeds) for name, change in DAMAGES.items()]
    rows.append(damage_row("Only the right side", DAMAGES["None"], cases, n_seeds, "right"))
    table("Damaged (opposite: with a baseline / without)", header, rows)

    delays = [
        [case.code, *(days_to_relapse_alert(case, seed) for seed in range(n_seeds))]
        for case in cases
        if case.responder
    ]
    header = ["Patient", *(f"Seed {seed}" for seed in range(n_seeds))]
    table("Days from the baseline's return to the relapse alert", header, delays)


if __name__ == "__main__":
    main(sys.argv[1], *map(int, sys.argv[2:3]))
