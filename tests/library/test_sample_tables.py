"""`analyze` on a DataFrame. What the exports give is the oracle."""

import io

import numpy as np
import pandas as pd
import pytest

from ninehertz import InputError, Patient, analyze, read_exports, sample_table
from tests.builders import CASES, document, on, piece, power, read, times

PATIENT = Patient("UTC", on(7))
LFP = power(23)
LFP[[300, 2000]] = -1, 71_583_222
MEASURES = ["date", "n_samples", "linear_ar_r2", "sample_entropy", "predictability", "ar1_r2"]


@pytest.fixture(scope="module")
def exports():
    return read(document(LFP, stim_ma=4.0 * (np.arange(len(LFP)) >= 7 * 144)))


@pytest.fixture
def samples(exports):
    return sample_table(exports)


@pytest.fixture(scope="module")
def expected(exports):
    return analyze(exports, PATIENT)


def test_the_round_trip_survives_shuffling_repeats_another_zone_and_a_csv_file(samples, expected):
    table = pd.concat([samples, samples[:9]]).sample(frac=1, random_state=0)
    table["time"] = table.time.dt.tz_convert("Asia/Kolkata")

    found = analyze(pd.read_csv(io.StringIO(table.to_csv(index=False))), PATIENT)

    assert found.days == expected.days
    assert found.status.status == expected.status.status == "likely_non_responder"
    assert found.status.simulated
    assert "does not show the device's alerts" in found.status.cautions[-1]
    assert found.warnings == ("9 rows repeat another row, and are used once.",)


def test_a_change_of_stimulator_or_band_survives_the_round_trip():
    lfp = power(6)
    exports = read(piece(lfp, 0, 400), piece(lfp, 400, 864, frequency_hz=9.77))

    assert analyze(sample_table(exports), PATIENT).days == analyze(exports, PATIENT).days


@pytest.mark.slow
def test_no_device_case_gets_a_status_from_its_table_that_its_exports_withhold():
    kinds = []
    for path in sorted((CASES / "device").glob("*.json.gz")):
        exports = read_exports(path)
        if (table := sample_table(exports)).empty:
            continue
        found, direct = analyze(table, PATIENT), analyze(exports, PATIENT)
        kinds.append(table.checksum[0] == "withheld")
        pd.testing.assert_frame_equal(found.table()[MEASURES], direct.table()[MEASURES])
        assert found.status.status == "cannot_say" if kinds[-1] else found.days == direct.days
    assert set(kinds) == {True, False}


@pytest.mark.parametrize("fault", ["diagnosis", "two people", "dropped rows", "dropped column"])
def test_a_table_cannot_hide_why_the_exports_give_no_status(fault):
    lfp = LFP.copy()
    if fault.startswith("dropped"):
        lfp[-144 * 7 :: 8] = -1
    documents = [piece(lfp, 0, 2000), piece(lfp, 2000, None, code="AB"[fault == "two people"])]
    for phase in documents[0]["PatientInformation"].values() if fault == "diagnosis" else ():
        phase["Diagnosis"] = "DiagnosisTypeDef.ParkinsonsDisease"
    table = sample_table(read(*documents))
    edited = {
        "dropped rows": table.dropna(subset="lfp"),
        "dropped column": table.drop(columns="raw"),
    }

    found = analyze(edited.get(fault, table), PATIENT)

    assert (found.status.status, found.status.probability) == ("cannot_say", None)
    assert found.status.next_step == "For a status, analyse the exports."
    assert {(day.status, day.probability) for day in found.days["left"]} == {("cannot_say", None)}


def test_masked_hours_are_gaps_and_not_artefact(samples):
    night = samples.time.dt.hour < 6
    kept = ~night.to_numpy()
    recorded = analyze(read(document(LFP[kept], times(len(LFP))[kept])), PATIENT)

    found = analyze(samples.assign(lfp=samples.lfp.mask(night), asleep=night), PATIENT)

    columns = [*MEASURES[2:], "date"]
    pd.testing.assert_frame_equal(found.table()[columns], recorded.table()[columns])
    assert found.table().linear_ar_r2.count() > 15
    assert found.table().n_dropped[3:].tolist() == recorded.table().n_dropped[3:].tolist()
    assert "not read: asleep" in found.warnings[0] and "taken as gaps" in found.warnings[1]


@pytest.mark.parametrize("gain", [1e-9, 1e7])
def test_another_devices_unit_changes_nothing(gain):
    lfp = power(4)
    lfp[400] *= 1000
    exports = read(document(lfp))
    table = sample_table(exports)[["time", "hemisphere", "lfp"]].set_index("time")

    found = analyze(table.assign(lfp=table.lfp * gain, hemisphere="Left"), PATIENT).table()

    pd.testing.assert_frame_equal(found[MEASURES], analyze(exports, PATIENT).table()[MEASURES])
    assert found.n_dropped.sum() == 1


def test_two_values_for_one_time_are_both_dropped(samples):
    table = samples[:288]

    found = analyze(pd.concat([table, table[:144].assign(lfp=table.lfp[:144] + 1)]), PATIENT)

    assert found.days["left"][0].n_dropped == 288
    assert "cannot be told apart" in found.warnings[-1]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda t: t.assign(time=t.time.dt.tz_localize(None)), "tz_localize"),
        (lambda t: t.assign(time=t.time.dt.strftime("%Y-%m-%d %H:%M")), "and a zone"),
        (lambda t: t.assign(time=t.time.dt.strftime("%Y-%m-%d")), "and a zone"),
        (lambda t: t.assign(time=t.time.mask(t.index == 5)), "row 5 lacks"),
        (lambda t: t.assign(time=t.time[0] + pd.to_timedelta(t.index, "min")), "60 s apart"),
        (lambda t: t[::3], "1800 s apart"),
        (lambda t: t.assign(lfp=t.lfp - t.lfp.mean()), "not negative"),
        (lambda t: t.assign(lfp=np.inf), "finite"),
        (lambda t: t.assign(lfp="high"), "lfp must hold numbers"),
        (lambda t: t.assign(hemisphere="L"), "left or right"),
        (lambda t: t.drop(columns="lfp"), "one column each"),
        (lambda t: t[:0], "needs rows"),
    ],
)
def test_a_table_that_cannot_be_read_is_refused(samples, change, message):
    with pytest.raises(InputError, match=message):
        analyze(change(samples), PATIENT)
