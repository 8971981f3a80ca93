"""Damaged files for the readers, and the checks that any file must pass."""

import gzip
import io
import json
from dataclasses import asdict

import openpyxl
from hypothesis import given, settings
from hypothesis import strategies as st

from app.uploads.storage import visit_row
from ninehertz import InputError, Patient, read_exports, read_states
from ninehertz.circadian.measures.dose import dose_grid
from ninehertz.percept.checks.sensing import check_sensing, read_deadline
from ninehertz.percept.checks.warnings import export_warnings
from ninehertz.percept.records import HEMISPHERES
from ninehertz.percept.timeline.merging import merge_timeline
from ninehertz.response.model import shipped_model
from ninehertz.response.programming.periods import programming_history
from ninehertz.response.status.assessment import assess
from ninehertz.simulated_device.programming import add_programming
from tests.builders import LEFT, document, encoded, monitor, on, zipped

AT = "2025-01-01T00:20:00Z"
STREAM = {
    "Channel": "ZERO_TWO_LEFT",
    "SampleRateInHz": 50,
    "TimeDomainData": [1, -1] * 30,
    "GlobalPacketSizes": "30,30",
    "TicksInMses": "0,600",
    "GlobalSequences": "1,2",
}
ODD_VALUES = st.one_of(
    st.sampled_from(
        [
            *(None, True, "", [], {}, [{}], [[]], -1, 0, 2**32 - 1, 10**400, 1e308, "NaN", "████"),
            *("0001-01-01T00:00:00+14:00", "9999-12-31T23:59:59-12:00", "1900-01-01", "2199-12-31"),
            *("\ud800", "a\0b", "HemisphereLocationDef.Right", "GroupIdDef.GROUP_B", AT),
        ]
    ),
    st.floats(),
    st.integers(),
    st.text(max_size=8),
    st.datetimes().map(str),
)


def full_export():
    export = document([500, 510, 490], sides=("left", "right"))
    add_programming(export, 2)
    export = json.loads(json.dumps(export))
    times_ms = {"OnDurationInMilliSeconds": 1000, "OffDurationInMilliSeconds": 2000}
    export["Groups"]["Final"][0]["GroupSettings"]["Cycling"] = {"Enabled": True, **times_ms}
    groups = json.loads(json.dumps(export["Groups"]["Initial"]))
    switch = {
        "DateTime": AT,
        "OldGroupId": "GroupIdDef.GROUP_B",
        "NewGroupId": "GroupIdDef.GROUP_A",
    }
    export["DiagnosticData"] |= {
        "EventLogs": [switch],
        "LfpFrequencySnapshotEvents": [{"DateTime": AT, "EventName": "Anxious"}],
    }
    lead = {"Hemisphere": LEFT, "SessionImpedance": {"Bipolar": [{"ResultValue": 900}]}}
    return export | {
        "GroupHistory": [{"SessionDate": "2025-01-01T00:10:00Z", "Groups": groups}],
        "Impedance": [{"Hemisphere": [lead]}],
        "BrainSenseTimeDomain": [json.loads(json.dumps(STREAM))],
    }


def places(node):
    """Every (container, key) in a JSON document, but for most of a long list."""
    keys = (
        node
        if isinstance(node, dict)
        else range(min(len(node), 3))
        if isinstance(node, list)
        else ()
    )
    return [place for key in keys for place in ((node, key), *places(node[key]))]


@st.composite
def edited_exports(draw):
    export = full_export()
    for _ in range(draw(st.integers(1, 6))):
        found = places(export)
        node, key = found[draw(st.integers(0, len(found) - 1))]
        edit = draw(st.sampled_from(["replace", "replace", "delete", "wrap"]))
        if edit == "delete":
            del node[key]
        else:
            node[key] = [node[key]] if edit == "wrap" else json.loads(json.dumps(draw(ODD_VALUES)))
    return encoded(export)


@st.composite
def spliced(draw, contents):
    content = draw(st.sampled_from(contents))
    pieces = st.binary(max_size=4) | st.sampled_from(
        [b",", b";", b'"', b"\n", b"/", b"9" * 30, b"\0"]
    )
    for _ in range(draw(st.integers(1, 4))):
        at = draw(st.integers(0, len(content)))
        content = (
            content[:at] + draw(pieces) + content[at + draw(st.sampled_from([0, 1, 2, 999])) :]
        )
    return content


def _workbook(rows):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(content)
    return content.getvalue()


_PLAIN = encoded(full_export())
_TABLE = "Log\nstate;start;end\nresponse;13/04/2025;1 May 2025\npersistent;2025-06-01;20250701\n"
EXPORTS = edited_exports() | spliced(
    [_PLAIN, gzip.compress(_PLAIN, mtime=0), zipped({"a": _PLAIN})]
)
TABLES = spliced(
    [
        _TABLE.encode(),
        _TABLE.encode("utf-16"),
        _workbook(line.split(";") for line in _TABLE.split("\n")),
    ]
) | st.lists(ODD_VALUES.map(ascii) | st.text(max_size=12), min_size=2, max_size=2).map(
    lambda cells: "state,start,end\nresponse,{},{}".format(*cells).encode()
)


def share_read(files, check, n_files):
    """The share of the files that `check` says were read. A reader could refuse them all."""
    read = []

    @settings(max_examples=n_files)
    @given(files)
    def check_one(content):
        read.append(check(content))

    check_one()
    return sum(read) / len(read)


def check_export(content):
    """Either our own error, or an export that can be stored and gives JSON without NaN."""
    try:
        exports = read_exports(content)
    except InputError as error:
        assert str(error)
        return False
    patient, visits = Patient("America/Chicago", on(0)), [export.visit for export in exports]
    assert all("\\u0000" not in visit_row("id", export).details for export in exports)
    timelines = {side: merge_timeline(exports, side) for side in HEMISPHERES}
    days = {side: monitor(each, patient) for side, each in timelines.items()}
    assessment = assess(days, visits, patient, shipped_model())
    doses = {side: dose_grid(each, patient.timezone) for side, each in timelines.items()}
    periods, changes = programming_history(visits, assessment.evidence, doses, patient)
    scored, status = assessment.days, assessment.status()
    results = [
        status,
        check_sensing(visits),
        *periods,
        *changes,
        *visits,
    ]
    plain = [asdict(each) for each in (*results, *scored["left"], *scored["right"])]
    json.dumps(
        [plain, export_warnings(visits), read_deadline(visits)], allow_nan=False, default=str
    )
    assert status.status == "cannot_say"
    return True


def check_table(content):
    try:
        periods = read_states(content)
    except InputError:
        return False
    assert all(period.start <= period.end for period in periods)
    return bool(periods)
