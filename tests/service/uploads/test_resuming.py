"""An upload reads only recent history, and must still give what reading all of it gives."""

import uuid

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from app.access.tokens import token_caller
from app.patients.revisions import find_patient
from app.patients.schemas import NewPatient, State
from app.patients.service import create_patient, replace_states
from app.results import monitor
from app.results.days import stored_days
from app.results.resuming import Start
from app.results.status import assess_stored, get_status, statuses_on
from app.uploads import storage
from app.uploads.receipts import describe_samples
from app.uploads.service import add_export
from ninehertz.response.model import shipped_model
from ninehertz.response.status.answer import fresh_status, local_today
from tests.builders import anonymised, document, encoded, on, power, read, times, without_counters
from tests.service.harness import Service

N_DAYS = 180
TIMES = times(N_DAYS * 144)
# A response from day 20, and a relapse from day 90.
LFP = np.where(TIMES[90 * 144] > TIMES, power(N_DAYS, responds_from=20, depth=0.7), power(N_DAYS))


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    """Not started: these tests call what a worker calls."""
    with Service(tmp_path_factory.mktemp("resuming")) as each:
        each.caller = token_caller(each.store, each.tokens["clinician"])
        yield each


@pytest.fixture(autouse=True, scope="module")
def quick_networks():
    """One epoch sees every row."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("ninehertz.circadian.monitor.networks.EPOCHS", 1)
        yield


def export(code, first_day, last_day, oddity=None):
    part = slice(max(round(first_day * 144), 0), round(last_day * 144))
    shift_s = 45 * 86400 * (oddity == "reset clock")
    made = document(
        np.where((oddity == "sparse") & (np.arange(len(LFP)) % 3 > 0), np.nan, LFP)[part],
        TIMES[part] + shift_s,
        code=code + "new" * (oddity == "new device"),
        implant_s=shift_s,
        stim_ma=np.where(TIMES[10 * 144] > TIMES, 0, 3 + last_day // 60)[part],
        frequency_hz={"no frequency": 0, "other frequency": 9.77}.get(oddity, 8.79),
    )
    if oddity == "cycling":
        made["Groups"]["Initial"][0]["GroupSettings"] = {"Cycling": {"Enabled": True}}
    if oddity in ("bad lead", "good lead"):
        results = {"Bipolar": [{"ResultValue": 90 if oddity == "bad lead" else 900}]}
        made["Impedance"] = [{"Hemisphere": [{"SessionImpedance": results}]}]
    if oddity == "wrong tablet":
        made["SessionDate"] = made["SessionEndDate"] = f"{on(300 - 2 * last_day)}T12:00:00Z"
    return {"anonymised": anonymised, "no counters": without_counters}.get(oddity, dict)(made)


def upload(service, patient_id, made, network=True):
    receipt, _ = add_export(service.store, service.caller, patient_id, encoded(made), confirm=True)
    for stage in (False, True)[: 1 + network]:
        monitor.refresh_monitor(service.store, patient_id, network=stage)
    return receipt


def new_patient(service, **details):
    return create_patient(service.store, NewPatient(code=uuid.uuid4().hex, **details)).id


ODDITIES = ["anonymised", "no counters", "no frequency", "other frequency", "new device"]
FINDINGS = ["cycling", "bad lead", "good lead"]
VISIT = st.tuples(
    st.sampled_from([-3, -0.3, 0, 0, 20]),
    st.sampled_from([None, None, *ODDITIES, "reset clock", "wrong tablet", "sparse", *FINDINGS]),
)


@pytest.mark.slow
@settings(max_examples=10)
@given(
    visits=st.lists(VISIT, min_size=5, max_size=5),
    late=st.integers(0, 4),
    details=st.sampled_from([{"dbs_start": on(10)}, {"dbs_start": on(60)}, {}]),
    timezone=st.sampled_from(["Pacific/Auckland", "America/Chicago"]),
)
def test_resumed_results_equal_a_computation_from_the_start(
    service, visits, late, details, timezone
):
    patient_id, store = new_patient(service, timezone=timezone, **details), service.store
    made = [
        export(patient_id, 35.3 * index + gap_days, 35.3 * (index + 1), oddity)
        for index, (gap_days, oddity) in enumerate(visits)
    ]
    made.append(made.pop(late))

    for index, each in enumerate(made):
        receipt = upload(service, patient_id, each, network=index != 2)

    with store.read() as db:
        row, days = find_patient(db, patient_id), stored_days(db, patient_id)
    start = Start(read(*made), {}, {})
    expected, whole = monitor.compute_monitor(store, row, shipped_model(), start, network=True)
    assert days == expected
    assert get_status(store, patient_id)[0] == whole.status()
    described, _ = describe_samples(read(made[-1]), read(*made[:-1]), timezone)
    assert {name: getattr(receipt, name) for name in described} == described


def test_a_long_engagement_and_its_relapse_outlast_the_days_that_are_read(service):
    patient_id = new_patient(service, timezone="UTC", dbs_start=on(20))
    made = [export(patient_id, 0, 178), export(patient_id, 178, 180)]
    for each in made:
        upload(service, patient_id, each, network=False)
        monitor.refresh_monitor(service.store, patient_id, network=True)

    status = get_status(service.store, patient_id)[0]

    assert f"relapse: the signal was engaged from {on(25)}" in status.alerts[0]
    assert status.engagement.early_change < -0.185
    assert status.question.reprogrammed.date == on(10)
    assert status == get_status(service.store, patient_id, local_today("UTC"))[0]


def test_a_new_day_reads_only_the_latest_exports(service, monkeypatch):
    patient_id = new_patient(service, timezone="UTC", dbs_start=on(10))
    for start in range(0, 160, 20):
        upload(service, patient_id, export(patient_id, start - 1, start + 20))
    unpacked, unpack = [], storage._samples
    monkeypatch.setattr(
        storage,
        "_samples",
        lambda packed, *sides: unpacked.append(packed) or unpack(packed, *sides),
    )

    upload(service, patient_id, export(patient_id, 160, 161))

    assert len(set(filter(None, unpacked))) <= 4


@pytest.mark.parametrize("judged", [True, False], ids=["up to date", "pending"])
def test_past_statuses_equal_those_from_every_day(service, judged):
    """A fault is found, and a state begins, on days without enough samples of their own."""
    patient_id, store = new_patient(service, timezone="UTC", dbs_start=on(20)), service.store
    made = [export(patient_id, 0, 60.2, "bad lead"), export(patient_id, 64, 66, "good lead")]
    made += [export(patient_id, 66, 80), export(patient_id, 83, 125), export(patient_id, 150, 160)]
    for each in made:
        upload(service, patient_id, each, network=False)
    replace_states(store, patient_id, [State(state="disinhibited", start=on(81), end=on(84))])
    if judged:
        monitor.refresh_monitor(store, patient_id, network=False)
    dates = [on(day) for day in range(-2, 178)]

    with store.read() as db:
        row = find_patient(db, patient_id)
        found, question = statuses_on(db, row, dates)
        past = {day: assess_stored(db, row, day, day).status(day) for day in dates[::20]}

    start = Start(read(*made), {}, {})
    _, whole = monitor.compute_monitor(store, row, shipped_model(), start, network=False)
    assert found == {day: fresh_status(whole.status(day)) for day in dates}
    assert past == {day: whole.status(day) for day in past}
    assert question == whole.status().question and question.kind == "relapse"
    assert [found[on(day)] for day in (-1, 59, 60, 80, 81, 138, 139)] == [
        *(None, "likely_responder", "uncertain"),
        *("likely_responder", "uncertain", "uncertain", None),
    ]
