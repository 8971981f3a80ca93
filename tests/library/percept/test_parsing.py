"""The fast parser against the standard json module, and what it holds in memory."""

import gzip
import hashlib
import json
import tracemalloc
from dataclasses import asdict

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import welch

from ninehertz import InputError, read_exports
from ninehertz._utils import text
from ninehertz.percept.files.export import parse_export
from ninehertz.percept.sections import fields
from ninehertz.percept.sections.document import read_document
from tests.builders import CASES, document, encoded
from tests.mutations import edited_exports, full_export, share_read, spliced

TEXT = json.dumps(full_export() | {"Notes": "Müller █", "Unread": [1.5, "x"]}, ensure_ascii=False)
ENCODINGS = ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
# JSON on which parsers disagree, and some that none accepts.
ODD_JSON = [
    *("NaN", "Infinity", "-Infinity", "1e999", "1e-999", "-0", "1E2", "0.1" + "0" * 400 + "1"),
    *(str(2**63), str(-(2**63) - 1), str(2**64), "9" * 30, "9" * 400, "null", "true"),
    *('"5"', '"1,2"', r'"\ud800"', r'"\udc00\ud800"', r'"\ud83d\ude00"', r'"\u0000"', '"\x7f"'),
    *("[]", "[1]", "{}", '{"a": 1, "a": 2}', r'{"\ud800": 1}', " \r\n\t1"),
    *("01", "1.", ".5", "+1", "1e", "-", "nan", "1,", "", '"\t"', r'"\x"', r'"\u12"', "\x0c1"),
]


def outcome(read):
    try:
        export = read()
    except ValueError:
        return "refused"
    return asdict(export)


def assert_as_with_json(content):
    source = text.decode_text(content).strip(" \t\r\n\0\x1a")

    def plainly():
        loaded = json.loads(source)
        (loaded,) = loaded if isinstance(loaded, list) else [loaded]
        return parse_export(loaded, hashlib.sha256(source.encode()).hexdigest())

    expected = outcome(plainly)
    np.testing.assert_equal(outcome(lambda: read_exports(content)[0]), expected)
    return expected


@pytest.fixture
def tiny_blocks(monkeypatch):
    monkeypatch.setattr(text, "_BLOCK_BYTES", 61)


@pytest.mark.parametrize(
    "place", ['"LFP": ', '"DateTimeBlockId": ', '"TimeDomainData": [', '"Unread": [']
)
def test_odd_values_are_read_or_refused_as_by_json(place):
    before, _, after = TEXT.partition(place)
    rest = after[after.index(",") :]

    refused = {
        assert_as_with_json(f"{before}{place}{odd}{rest}".encode()) == "refused" for odd in ODD_JSON
    }

    assert refused == {True, False}


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_encoding_and_padding_change_neither_the_export_nor_its_digest(encoding, tiny_blocks):
    found = assert_as_with_json(f" \r\n{TEXT}\r\n\0\0\x1a".encode(encoding))

    assert found["visit"]["digest"] == hashlib.sha256(TEXT.encode()).hexdigest()


@pytest.mark.parametrize(
    "content",
    [
        TEXT.replace("█", "").encode("cp1252"),
        f"\ufeff\ufeff{TEXT}".encode(),
        f"[\n{TEXT}\n]".encode(),
        f'{{"SessionDate": "2020-01-01", "Groups": 1, {TEXT[1:]}'.encode(),
        TEXT.replace("[1, -1, ", '[[1], [-1]], "Rest": [').encode(),
        TEXT.replace('"LFP": ', r'"\ud800": 1, "LFP": ', 1).encode(),
        (CASES / "matlab_reencoded.json").read_bytes(),
    ],
    ids=["cp1252", "two marks", "in a list", "repeated keys", "a column", "odd key", "MATLAB"],
)
def test_other_forms_are_read_as_by_json(content, tiny_blocks):
    assert assert_as_with_json(content) != "refused"


STAMPS = st.from_regex(
    r"(19|20|22)[0-9]{2}-[01][0-9]-[0-3][0-9]T[0-2][0-9](:[0-6][09]){2}Z", fullmatch=True
)


@given(st.lists(STAMPS, max_size=2), st.sampled_from(["", "\n", "\0", "Z", " "]), st.booleans())
@settings(max_examples=200)
def test_many_times_are_read_as_each_is_alone(stamps, tail, in_lists):
    values = [[each] if in_lists else each + tail for each in stamps]

    for own in (stamps, values):
        expected = [time.timestamp() if (time := fields.moment(each)) else np.nan for each in own]
        np.testing.assert_equal(fields.moments_s(own), np.array(expected))


def test_edited_and_damaged_exports_are_read_or_refused_as_by_json():
    files = edited_exports() | spliced([TEXT.encode()])

    assert 0.3 < share_read(files, lambda each: assert_as_with_json(each) != "refused", 40) < 1


@given(
    st.lists(st.floats(allow_nan=False, allow_infinity=False) | st.integers() | st.none()),
    st.sampled_from([None, 3]),
    st.integers(1, 40),
)
def test_a_long_array_has_the_same_numbers_wherever_its_blocks_end(values, indent, block_bytes):
    source = json.dumps({"IndefiniteStreaming": {"TimeDomainData": values}}, indent=indent).encode()

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(text, "_BLOCK_BYTES", block_bytes)
        found = np.asarray(
            read_document(memoryview(source))["IndefiniteStreaming"]["TimeDomainData"]
        )

    np.testing.assert_array_equal(found, np.array(values, float))


def with_peak_bytes(call):
    tracemalloc.start()
    try:
        return call(), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_a_long_stream_gives_welchs_estimate_without_being_held_as_objects():
    lfp_uv = np.random.default_rng(0).normal(size=500_123)
    stream = {"SampleRateInHz": 250, "Channel": "ZERO_TWO_LEFT", "TimeDomainData": lfp_uv.tolist()}
    content = encoded(document([500]) | {"BrainSenseTimeDomain": [stream]})

    (export,), peak_bytes = with_peak_bytes(lambda: read_exports(content))

    expected = welch(lfp_uv, 250, "hamming", 250, 150, 256)[1]
    np.testing.assert_allclose(export.visit.spectra[0].power_uv2_per_hz, expected, rtol=1e-4)
    assert peak_bytes < 24 * len(lfp_uv)  # A list of floats alone takes 32 bytes for each.


@pytest.mark.parametrize(
    ("start", "end", "cause"),
    [
        ("[", "{}]", "next to nothing"),
        ('{"a": [', "{}]}", "not a Percept"),
        ('{"a": [', "", "next to nothing"),
        ('{"a": [', "NaN]}", "next to nothing"),
        ('{"SessionDate": "2025-01-01", "Groups": [', "{}]}", "next to nothing"),
        ('{"SessionDate": "2025-01-01", "BrainSenseTimeDomain": [', "{}]}", "next to nothing"),
    ],
)
def test_a_bomb_of_empty_objects_is_refused_unparsed(start, end, cause):
    bomb = (start + "{}," * 2_000_000 + end).encode()
    packed = gzip.compress(bomb, 1)

    def refuse():
        with pytest.raises(InputError, match=cause):
            read_exports(packed)

    assert with_peak_bytes(refuse)[1] < 3 * len(bomb)  # Parsed, it takes 24 times its size.
