"""The lab's table of one patient's samples, read as if it were one export."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, date, datetime, time
from pathlib import Path

import numpy as np

from ninehertz._utils.arrays import Ints
from ninehertz.errors import InputError
from ninehertz.percept.identity import subject_name
from ninehertz.percept.records import (
    HEMISPHERES,
    NO_COUNTER,
    DeviceState,
    Export,
    Hemisphere,
    Identity,
    Samples,
    Sensing,
    SensingSpan,
    Visit,
)
from ninehertz.tables import Row, read_table

# The tables count days from the start of DBS and give local times. Laid on this date in UTC, whose
# clocks never change, each sample keeps its day and its time of day.
DAY_ZERO = date(2000, 1, 1)
MAX_DAYS = 10_000
# Clocks that go back repeat an hour a year, and a change of group repeats one time.
_MAX_CLASHING_SHARE = 0.05
_PLACE = ("pt_id", "days_since_dbs", "time_bin_time")
_OF_A_SIDE = ("lfp_{}_raw", "stim_{}", "active_{}_sensing_contacts", "active_{}_sensing_frequency")
_CLOCK = re.compile(r"(\d{1,2}):([0-5]\d)(?::([0-5]\d)(?:[.,]\d+)?)? ?([ap]m)?", re.IGNORECASE)


def read_samples(table: Path, code: str) -> Export:
    """A missing value is a gap. The visit's `warnings` name whatever else is not used."""
    rows = read_table(table, (*_PLACE, "lfp_left_raw"))
    known = {*_PLACE, *(name.format(side) for name in _OF_A_SIDE for side in HEMISPHERES)}
    unread = [
        name for name in max((row.cells for row in rows), key=len, default={}) if name not in known
    ]
    warnings = [f"Columns of the samples that are not read: {', '.join(unread)}."] if unread else []
    rows = [row for row in rows if row.has("lfp_left_raw") or row.has("lfp_right_raw")]
    if not rows:
        raise InputError("No row has a value for lfp_left_raw or lfp_right_raw.")
    for row in rows:
        check_patient(row, code)
    day_zero_s = int(datetime.combine(DAY_ZERO, time(), UTC).timestamp())
    time_s = day_zero_s + np.array([_since_day_zero_s(row) for row in rows], np.int64)
    end = datetime.fromtimestamp(time_s.max(), UTC)

    samples, spans = {}, {}
    for side in HEMISPHERES:
        kept, repeats = _once_each(rows, time_s, side)
        samples[side], settings = _side_samples(
            [rows[i] for i in kept.tolist()], time_s[kept], side
        )
        spans[side] = tuple(SensingSpan(None, each, None, end) for each in settings)
        warnings += repeats
    extents = {side: each.extent() for side, each in samples.items() if len(each)}
    visit = bare_visit(subject_name(code), end)
    return Export(replace(visit, spans=spans, extents=extents, warnings=tuple(warnings)), samples)


def bare_visit(digest: str, moment: datetime) -> Visit:
    """A visit of which nothing is known, to stand for what a table holds."""
    return Visit(
        digest=digest,
        time=moment,
        identity=Identity(serial=None, patient_ids=(), birth_dates=()),
        diagnosis=None,
        leads={},
        device=DeviceState(None, None, None, None, None, None, None),
        initial_groups={},
        final_groups={},
        spans=dict.fromkeys(HEMISPHERES, ()),
        extents={},
        events=(),
        misdated=False,
        fully_read=True,
        warnings=(),
    )


def check_patient(row: Row, code: str) -> None:
    if row.text("pt_id").casefold() != code.casefold():
        raise row.error("pt_id", f"{row.text('pt_id')[:40]!r} is not {code}, whose table this is")


def day_of(row: Row, days_since_dbs: int) -> int:
    if abs(days_since_dbs) > MAX_DAYS:
        raise row.error("days_since_dbs", f"a day must be within {MAX_DAYS:,} of the start of DBS")
    return days_since_dbs


def _since_day_zero_s(row: Row) -> int:
    text = row.text("time_bin_time")
    found = _CLOCK.fullmatch(text)
    if not found or int(found[1]) > (12 if found[4] else 23):
        raise row.error("time_bin_time", f"{text[:40]!r} is not a time of day; write HH:MM:SS")
    hour, minute, second = int(found[1]), int(found[2]), int(found[3] or 0)
    if found[4]:
        hour = hour % 12 + (12 if found[4].lower() == "pm" else 0)
    day = day_of(row, row.integer("days_since_dbs"))
    return ((day * 24 + hour) * 60 + minute) * 60 + second


def _once_each(rows: Sequence[Row], time_s: Ints, side: Hemisphere) -> tuple[Ints, list[str]]:
    """In time order, the index of the first row with a value at each time; and any warning."""
    column = f"lfp_{side}_raw"
    present = np.flatnonzero([row.has(column) for row in rows])
    _, first, which = np.unique(time_s[present], return_index=True, return_inverse=True)
    with_earliest = np.column_stack([present, present[first][which]]).tolist()
    repeats = [(rows[i], rows[earliest]) for i, earliest in with_earliest if i != earliest]
    clashes = [row for row, earlier in repeats if row.number(column) != earlier.number(column)]
    if len(clashes) > _MAX_CLASHING_SHARE * len(present):
        raise clashes[0].error(
            column,
            f"this and {len(clashes) - 1:,} more rows give another value for a day and time that "
            "an earlier row has. Keep one lead's recording in the table",
        )
    if not repeats:
        return present[first], []
    return present[first], [
        f"{len(repeats):,} {side} samples, from row {repeats[0][0].line} on, repeat an earlier "
        f"row's day and time, {len(clashes):,} of them with another value. The earlier row is used."
    ]


def _side_samples(
    rows: Sequence[Row], time_s: Ints, side: Hemisphere
) -> tuple[Samples, list[Sensing]]:
    """The samples, and the sensing settings that their `span` indexes."""
    lfp, stim, contacts, frequency = (name.format(side) for name in _OF_A_SIDE)
    settings: dict[Sensing, int] = {}
    span = []
    for row in rows:
        channel = row.text(contacts) if row.has(contacts) else None
        # As in an export, a frequency of 0 means that it was not recorded.
        frequency_hz = (row.number(frequency) or None) if row.has(frequency) else None
        span.append(settings.setdefault(Sensing(channel, frequency_hz), len(settings)))
    samples = Samples(
        time_s=time_s,
        raw=np.array([row.number(lfp) for row in rows], float),
        stim_ma=np.array([row.number(stim) if row.has(stim) else np.nan for row in rows], float),
        counter=np.full(len(rows), NO_COUNTER, np.int64),
        span=np.array(span, np.int64),
    )
    return samples, list(settings)
