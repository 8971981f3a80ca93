import numpy as np
import pytest
from scipy.signal import welch

from ninehertz.percept.streams import unbroken_runs
from tests.builders import document, read

SIZES = np.tile([62, 63], 20)
LFP_UV = 4 * np.sin(2 * np.pi * 9 * np.arange(2500) / 250)


def stream(lost=(), *, ticks=True, first_number=0, **more):
    """Forty packets of a 9 Hz sine, less those that were lost."""
    kept = ~np.isin(np.arange(40), lost)
    columns = {
        "GlobalPacketSizes": SIZES,
        "GlobalSequences": (first_number + np.arange(40)) % 256,
        "TicksInMses": 50 * np.round((1030 + 4 * np.cumsum(SIZES)) / 50).astype(int),
    }
    packets = {name: ",".join(map(str, values[kept])) + "," for name, values in columns.items()}
    data = {"TimeDomainData": LFP_UV[np.repeat(kept, SIZES)].tolist(), "SampleRateInHz": 250}
    return (
        packets
        | data
        | {"Channel": "ZERO_TWO_LEFT"}
        | ({} if ticks else {"TicksInMses": ""})
        | more
    )


def spectra(*streams):
    return read(document([500]) | {"BrainSenseTimeDomain": list(streams)})[0].visit.spectra


def test_the_spectrum_is_the_studys_welch_estimate():
    frequency_hz, expected = welch(LFP_UV, 250, "hamming", 250, 150, 256)

    (found,) = spectra(stream())

    assert (found.hemisphere, found.duration_s, found.step_hz) == ("left", 10, frequency_hz[1])
    np.testing.assert_allclose(found.power_uv2_per_hz, expected, rtol=1e-4, atol=1e-20)
    assert sum(found.power_uv2_per_hz) * found.step_hz == pytest.approx(4**2 / 2, rel=0.01)


def test_no_window_spans_a_lost_packet():
    (whole,), (broken,) = spectra(stream()), spectra(stream(lost=[11, 25]))

    assert sum(broken.power_uv2_per_hz[20:]) < 2 * sum(whole.power_uv2_per_hz[20:])


@pytest.mark.parametrize(
    ("packets", "numbered", "lengths"),
    [
        (stream(lost=[10]), False, [625, 1813]),
        (stream(lost=[10], ticks=False), True, [625, 1813]),
        (stream(ticks=False, first_number=250), True, [2500]),
        (stream(GlobalSequences=str(list(range(0, 80, 2)))), False, [2500]),
        (stream(GlobalPacketSizes="[1,2,3]"), True, [2500]),
        (stream(TimeDomainData=[1, 2, None, 4]), True, [2, 1]),
    ],
    ids=["ticks", "numbers", "wrap", "shared numbers", "wrong sizes", "null"],
)
def test_where_a_stream_is_broken(packets, numbered, lengths):
    assert [len(run) for run in unbroken_runs(packets, 250, numbered=numbered)] == lengths


@pytest.mark.parametrize(
    "fault", [{"TimeDomainData": "none"}, {"TimeDomainData": [1]}, {"SampleRateInHz": None}]
)
def test_an_unreadable_stream_does_not_sink_the_export(fault):
    assert len(spectra(stream(**fault), stream(Channel="ONE_THREE_RIGHT"))) == 1
