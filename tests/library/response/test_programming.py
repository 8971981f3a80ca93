"""What counts as a change of programming, and the periods between changes."""

import copy
from datetime import timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ninehertz import Day, Patient
from ninehertz.circadian.measures.dose import dose_grid
from ninehertz.percept.records import HEMISPHERES
from ninehertz.percept.timeline.merging import merge_timeline
from ninehertz.response.programming.changes import Change, before_and_after, programming_changes
from ninehertz.response.programming.periods import programming_history
from tests.builders import START_S, document, left_verdicts, monitor, on, piece, power, read, times

PATIENT = Patient("UTC")
SEEDED = settings(max_examples=40, derandomize=True, deadline=None)


def export(day=0, sides=("left",), **options):
    """A visit at 10:00."""
    return document([500] * 6, times(6, START_S + day * 86400 + 9 * 3600), sides=sides, **options)


def group(made, phase="Final"):
    return made["Groups"][phase][0]


def channel(made, phase="Final", index=0):
    return group(made, phase)["ProgramSettings"]["SensingChannel"][index]


def contacts(anode="Case", **segments_ma):
    cathodes = [
        {
            "Electrode": f"ElectrodeDef.SenSight_1{name}",
            "ElectrodeStateResult": "ElectrodeStateDef.Negative",
            "ElectrodeAmplitudeInMilliAmps": ma,
        }
        for name, ma in segments_ma.items()
    ]
    positive = {"Electrode": f"ElectrodeDef.{anode}", "ElectrodeStateResult": "Positive"}
    return {"ElectrodeState": [*cathodes, positive]}


def with_group_b(made, switches):
    """Group B pulses at 60 µs. `switches` has the day, the hour and the new group of each."""
    for phase in ("Initial", "Final"):
        other = copy.deepcopy(group(made, phase)) | {"GroupId": "GROUP_B", "ActiveGroup": False}
        other["ProgramSettings"]["SensingChannel"][0]["PulseWidthInMicroSecond"] = 60
        made["Groups"][phase].append(other)
        if switches and switches[-1][2] == "B":
            group(made, phase)["ActiveGroup"], other["ActiveGroup"] = False, True
    made["DiagnosticData"]["EventLogs"] = [
        {
            "DateTime": f"{on(day)}T{hour:02}:00:00Z",
            "OldGroupId": f"GROUP_{'A' if new == 'B' else 'B'}",
            "NewGroupId": f"GROUP_{new}",
        }
        for day, hour, new in switches
    ]
    return made


def changes(*documents, logged_ma=(), patient=PATIENT):
    days = [Day(on(n), daytime_ma=ma) for n, ma in enumerate(logged_ma)]
    return programming_changes([each.visit for each in read(*documents)], {"left": days}, patient)


def details(*documents, **options):
    return [text for change in changes(*documents, **options) for text in change.details]


def periods(*documents, patient=PATIENT):
    exports = read(*documents)
    visits, lines = [e.visit for e in exports], {s: merge_timeline(exports, s) for s in HEMISPHERES}
    verdicts = {"left": left_verdicts(monitor(lines["left"], patient), patient, visits)}
    doses = {side: dose_grid(line, "UTC") for side, line in lines.items()}
    return programming_history(
        visits, {"left": [v.evidence for v in verdicts["left"]]}, doses, patient
    )[0]


def test_changes_at_visits_between_visits_and_in_the_log():
    first, second = export(10, HEMISPHERES, stim_ma=3.0), export(30, HEMISPHERES, stim_ma=5.0)
    channel(first)["SuspendAmplitudeInMilliAmps"] = 4.0
    for phase in ("Initial", "Final"):
        channel(second, phase, 1)["PulseWidthInMicroSecond"] = 120

    assert changes(second, first, logged_ma=[3.0] * 11 + [4.0] * 9 + [5.0] * 10) == [
        Change(on(10), on(10), ("Left amplitude 3 mA → 4 mA",)),
        Change(on(19), on(20), ("Left logged amplitude 4 mA → 5 mA",)),
        Change(on(10), on(30), ("Right pulse width 90 µs → 120 µs",)),
    ]


@pytest.mark.parametrize(
    ("edit", "expected"),
    [
        (contacts("SenSight_3", a=1, b=1), "Left anode case → 3"),
        (contacts(a=1, b=1, c=1), "Left contacts 1ab → 1abc"),
        (contacts(a=1.1, b=0.9), "Left shares 1a 50%, 1b 50% → 1a 55%, 1b 45%"),
        (
            {
                "AdaptiveTherapyStatus": "RUNNING",
                "LowerLimitInMilliAmps": 2,
                "UpperLimitInMilliAmps": 5,
            },
            "Left adaptive stimulation off → on (2–5 mA)",
        ),
        ({"GangedToHemisphere": "Right"}, "Left sensing lead left → right"),
    ],
)
def test_each_setting_of_a_program_is_a_change(edit, expected):
    made = export()
    for phase in ("Initial", "Final"):
        channel(made, phase).update(contacts(a=1, b=1), AdaptiveTherapyStatus="NOT_CONFIGURED")
    channel(made).update(edit)

    assert details(made) == [expected]


def test_cycling_times_a_second_program_and_the_main_switch_are_changes():
    made = export() | {"Stimulation": {"InitialStimStatus": "OFF", "FinalStimStatus": "ON"}}
    for phase, off_ms in (("Initial", 30_000), ("Final", 7_200_000)):
        times_ms = {"OnDurationInMilliSeconds": 60_000, "OffDurationInMilliSeconds": off_ms}
        group(made, phase)["GroupSettings"] = {"Cycling": {"Enabled": True, **times_ms}}
    second = {"ProgramId": "SECOND_LEFT", "AmplitudeInMilliAmps": 1.5, **contacts(c=1.5)}
    group(made)["ProgramSettings"]["LeftHemisphere"] = {"Programs": second}

    assert details(made) == [
        "Cycling times 1 min on, 30 s off → 1 min on, 2 h off",
        "Left second program none → 1c− case+, 1.5 mA, 150 Hz",
        "Stimulation off → on",
    ]


@SEEDED
@given(st.lists(st.integers(5, 21), min_size=3, max_size=3), st.floats(1, 8), st.floats(1, 8))
def test_rounding_the_segments_at_a_new_amplitude_is_no_change_of_shares(parts, old_ma, new_ma):
    made = export()
    for phase, ma in (("Initial", old_ma), ("Final", new_ma)):
        own = {
            name: round(ma * part / sum(parts), 1) for name, part in zip("abc", parts, strict=True)
        }
        channel(made, phase).update(contacts(**own))

    assert details(made) == []


@pytest.mark.parametrize(
    ("logged_ma", "expected"),
    [
        ([4] * 10 + [3] * 5 + [4] * 10, []),
        ([4] * 10 + [4.1] * 10, []),
        ([4] * 10 + [3, 5, 3.5, 4.5] * 5, []),
        ([4] * 10 + [5, 5, 2, 5, 5, 5, 5], [(9, 10)]),
        ([4] * 10 + [2, 3] + [5] * 7, [(9, 12)]),
        ([4] * 10 + [0] * 7 + [4] * 7, [(9, 10), (16, 17)]),
    ],
)
def test_a_logged_amplitude_is_a_change_only_if_it_lasts(logged_ma, expected):
    found = changes(logged_ma=logged_ma)

    assert [(c.earliest, c.date) for c in found] == [(on(a), on(b)) for a, b in expected]


def test_the_start_of_dbs_is_a_change_at_once():
    assert details(logged_ma=[0, 0, 3], patient=Patient("UTC", on(2))) == [
        "Left logged amplitude 0 mA → 3 mA"
    ]


@pytest.mark.parametrize(("new_ma", "n_changes"), [(4.5, 0), (5.5, 1), (0, 1)])
def test_an_amplitude_within_the_patients_own_limits_is_no_change(new_ma, n_changes):
    made = export(20, stim_ma=new_ma)
    channel(made, "Initial").update(LowerLimitInMilliAmps=0, UpperLimitInMilliAmps=5)

    assert len(changes(made, logged_ma=[4] * 10 + [new_ma] * 10)) == n_changes


@pytest.mark.parametrize(
    ("switches", "days"),
    [
        ([(5, 9, "B"), (10, 9, "A")], []),
        ([(5, 9, "B"), (20, 9, "A")], [5, 20]),
        ([(36, 9, "B")], [36]),
        # A group for the night, still on when the patient comes to the clinic.
        ([(n, h, new) for n in range(40) for h, new in ((11, "A"), (22, "B"))], []),
    ],
)
def test_the_patients_switch_of_group_is_a_change_if_it_lasts(switches, days):
    found = changes(with_group_b(export(0), []), with_group_b(export(40), switches))

    assert [change.date for change in found] == [on(day) for day in days]


@pytest.mark.parametrize(
    ("switches", "tried"),
    [
        ([(5, 9, "B"), (15, 9, "A")], [(60, on(5), on(15), 10)]),
        ([(5, 9, "B"), (5, 15, "A")], [(60, on(5), on(5), 0.25)]),
        ([(5, 9, "B"), (25, 9, "A")], []),  # It has a period of its own.
    ],
)
def test_a_group_that_did_not_last_is_listed_with_its_settings(switches, tried):
    found = periods(with_group_b(export(0), []), with_group_b(export(40), switches))

    assert tried == [
        (each.programs[0].pulse_width_us, each.start, each.end, each.days)
        for period in found
        for each in period.left.groups_tried
    ]


@pytest.mark.parametrize("status", ["RUNNING", "SUSPENDED"])
def test_the_log_says_how_long_adaptive_stimulation_ran(status):
    first, last = export(0), export(30)
    for each in (
        channel(first),
        channel(first, "Initial"),
        channel(last),
        channel(last, "Initial"),
    ):
        each["AdaptiveTherapyStatus"] = status
    last["DiagnosticData"]["EventLogs"] = [
        {"DateTime": f"{on(day)}T10:00:00Z", "AdbsStatus": state}
        for day, state in ((2, "OFF"), (3, "OFF"), (12, "ON"), (17, "OFF"))
    ]

    (period,) = periods(first, last)

    assert (period.left.days_adaptive_on, period.left.days_adaptive_off) == (5, 10 + 13)


def test_a_change_to_the_group_for_the_night_is_seen():
    nightly = [(n, h, new) for n in range(1, 11) for h, new in ((7, "A"), (22, "B"))][:-1]
    made = with_group_b(export(10), nightly)
    made["Groups"]["Final"][1]["ProgramSettings"]["SensingChannel"][0]["RateInHertz"] = 100

    assert details(made) == ["In group B: Left rate 150 Hz → 100 Hz"]


def test_the_implants_history_dates_a_change_made_at_a_visit_that_was_never_uploaded():
    first, last = export(0), export(40)
    channel(first).update(contacts(a=1, b=1))
    remembered = copy.deepcopy(first["Groups"]["Final"])
    for contact in remembered[0]["ProgramSettings"]["SensingChannel"][0]["ElectrodeState"]:
        contact.pop("ElectrodeAmplitudeInMilliAmps", None)  # The history has no shares.
    last["GroupHistory"] = [
        {"SessionDate": f"{on(20)}T10:00:00Z", "Groups": remembered},
        {"SessionDate": f"{on(0)}T10:03:00Z", "Groups": remembered},
        {"SessionDate": "2019-01-01T00:00:00Z", "Groups": remembered},  # The clock was not yet set.
    ]
    last["DeviceInformation"]["Initial"]["ImplantDate"] = f"{on(-30)}T00:00:00Z"
    for phase in ("Initial", "Final"):
        channel(last, phase).update(contacts(a=1.5, b=0.5))

    assert periods(first, last)[0].start == on(0)
    assert changes(first, last) == [
        Change(on(20), on(20), ("Left shares 1a 50%, 1b 50% → 1a 75%, 1b 25%",))
    ]


@pytest.mark.parametrize(
    ("last_us", "net"), [(90, []), (60, ["Left pulse width 90 µs → 60 µs"]), (120, None)]
)
def test_a_setting_that_stood_from_morning_to_afternoon_is_listed(last_us, net):
    morning, afternoon = export(), document([500] * 6, times(6, START_S + 14 * 3600))
    channel(morning)["PulseWidthInMicroSecond"] = 120
    channel(afternoon, "Initial")["PulseWidthInMicroSecond"] = 120
    channel(afternoon)["PulseWidthInMicroSecond"] = last_us

    found = details(afternoon, morning, patient=Patient("Europe/Berlin"))

    tried = "Left pulse width 90 µs → 120 µs"
    assert found == ([tried] if net is None else [*net, f"Tried only from 11:00 to 16:00: {tried}"])


def test_two_stimulators_do_not_change_each_others_settings():
    left, right = export(0), export(3, ["right"], code="B", stim_ma=2.0)
    group(right, "Initial")["GroupId"] = group(right)["GroupId"] = "GROUP_C"

    (period,) = periods(left, right, export(9))

    assert [
        (side.group, side.programs[0].amplitude_ma) for side in (period.left, period.right)
    ] == [("A", 4), ("C", 2)]


def test_days_of_unknown_settings_or_of_cycling_give_no_predictability():
    lfp = power(40)
    made = [piece(lfp, a * 144, b * 144) for a, b in ((0, 10), (10, 30), (30, 40))]
    for index, phase in ((1, "Initial"), (1, "Final"), (2, "Initial"), (2, "Final")):
        channel(made[index], phase)["RateInHertz"] = 130
    for index, phase in ((1, "Final"), (2, "Initial"), (2, "Final")):
        group(made[index], phase)["GroupSettings"] = {"Cycling": {"Enabled": True}}

    first, cycling = periods(*made)

    assert (first.end, first.known_until, first.too_short) == (on(29), on(10), True)
    assert first.left.predictability.n_days == 11
    assert cycling.left.predictability.mean is None
    assert cycling.left.predictability.reason == "Cycling was on."


def test_a_part_day_does_not_count_towards_the_hours_on():
    n_samples = 3 * 144 + 60
    stim_ma = np.where(np.arange(n_samples) % 144 < 36, 0.0, 4.0)

    (period,) = periods(document(power(4)[:n_samples], stim_ma=stim_ma))

    assert (period.left.hours_on, period.left.night.usual, period.left.daytime.usual) == (18, 0, 4)


@SEEDED
@given(
    st.lists(
        st.tuples(st.integers(0, 60), *[st.sampled_from([60, 90])] * 2), min_size=1, max_size=5
    )
)
def test_periods_cover_every_day_once_whatever_the_order(visits):
    made = [export(day) for day, _, _ in visits]
    for each, (_, found_us, left_us) in zip(made, visits, strict=True):
        channel(each, "Initial")["PulseWidthInMicroSecond"] = found_us
        channel(each)["PulseWidthInMicroSecond"] = left_us

    found, days = periods(*made), [day for day, _, _ in visits]

    assert found == periods(*made[::-1])
    assert [p.start for p in found] == [on(min(days)), *(p.end + timedelta(1) for p in found[:-1])]
    assert found[-1].end == on(max(days))


def test_before_and_after_stop_at_the_neighbouring_changes():
    days = [
        Day(on(n), cosinor_r2=float(n), stim_ma=0, daytime_ma=4.4 * (n >= 20)) for n in range(40)
    ]
    change = Change(on(19), on(20), ("a",))
    others = [Change(on(15), on(15), ("b",)), Change(on(25), on(27), ("c",))]

    before, after = before_and_after(change, [change, *others], days)

    assert [each.means["cosinor_r2"] for each in (before, after)] == [(17, 3), (22.5, 4)]
    assert [each.means["stim_ma"][0] for each in (before, after)] == [0, 4.4]
    assert after.means["sample_entropy"] == (None, 0)


def test_before_and_after_reach_14_days_and_count_changes_of_unknown_date():
    days = [Day(on(n), cosinor_r2=float(n)) for n in range(40)]
    change, undated = Change(on(19), on(20), ("a",)), Change(on(19), on(38), ("b",))

    before, after = before_and_after(change, [change, undated], days)

    assert (before.means["cosinor_r2"], before.n_other_changes) == (((5 + 18) / 2, 14), 0)
    assert (after.means["cosinor_r2"], after.n_other_changes) == (((21 + 34) / 2, 14), 1)
