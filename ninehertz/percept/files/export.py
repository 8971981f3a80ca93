"""One export's JSON, as an Export."""

from dataclasses import replace
from datetime import datetime, timedelta
from functools import partial
from typing import Any

import numpy as np

from ninehertz._utils.arrays import Floats, Ints
from ninehertz.errors import InputError
from ninehertz.percept.clocks.disputes import judge_clocks
from ninehertz.percept.clocks.readings import RESET_S, Clocks, read_clocks
from ninehertz.percept.clocks.resets import (
    LARGE_DRIFT_S,
    ClockReset,
    dispute_warning,
    drift_warning,
)
from ninehertz.percept.hardware.reading import Dated, button_presses, read_hardware
from ninehertz.percept.records import (
    HEMISPHERES,
    NO_COUNTER,
    READER_VERSION,
    Clock,
    Dispute,
    Export,
    Extent,
    GroupHistory,
    Hemisphere,
    PatientEvent,
    Samples,
    Visit,
)
from ninehertz.percept.sections import fields
from ninehertz.percept.sections.device import read_device_state, read_identity, read_leads
from ninehertz.percept.sections.document import LoggedSample
from ninehertz.percept.sections.fields import PHASES, Node, child
from ninehertz.percept.sections.groups import read_groups, read_history, sensing_spans
from ninehertz.percept.streams.summary import summarize_streams

_SECTIONS = {"DeviceInformation", "DiagnosticData", "Groups", "PatientInformation", "SessionDate"}


def is_export(document: Node) -> bool:
    return not _SECTIONS.isdisjoint(document)


def parse_export(document: Node, digest: str) -> Export:
    columns = {side: _read_timeline(document, side) for side in HEMISPHERES}
    all_s = np.concatenate([time_s for time_s, *_ in columns.values()], dtype=np.int64)
    all_counters = np.concatenate([column[3] for column in columns.values()])
    clocks = read_clocks(document, all_s)
    dispute = _dispute(document, clocks, [(each[0], each[3]) for each in columns.values()])
    time = dispute.time if dispute else clocks.tablet
    reset = ClockReset(clocks, all_s, all_counters)
    unmoved, moved, spans = {}, {}, {}
    for side, (time_s, raw, stim_ma, counter) in columns.items():
        # The logs that give the settings are on the implant's clock too.
        spans[side], span = sensing_spans(document, side, time, time_s)
        unmoved[side] = Samples(time_s, raw, stim_ma, counter, span)
        moved[side] = replace(unmoved[side], time_s=time_s - reset.error_s(counter)).in_order()
    by_tablet = dispute is None or dispute.wrong == "implant"
    samples = moved if by_tablet else unmoved
    misdated = reset.misdated and by_tablet
    if dispute:
        extents: dict[Clock, dict[Hemisphere, Extent]] = {
            "tablet": _extents(unmoved),
            "implant": _extents(moved),
        }
        dispute = replace(dispute, reset_s=reset.drift_s, moved=by_tablet, extents=extents)
        misdated |= dispute.wrong is None and len(all_s) > 0
    people = [child(document, "PatientInformation", phase) for phase in PHASES]
    streams = summarize_streams(document)
    dated = partial(_dated, reset if by_tablet else None)
    hardware = read_hardware(document, dated)
    visit = Visit(
        digest=digest,
        time=time,
        identity=read_identity(document),
        diagnosis=next(filter(None, (fields.enum(p.get("Diagnosis")) for p in people)), None),
        leads=read_leads(document),
        device=read_device_state(document, clocks.drift_s),
        initial_groups=read_groups(child(document, "Groups").get("Initial")),
        final_groups=read_groups(child(document, "Groups").get("Final")),
        spans=spans,
        extents=_extents(samples),
        events=_events(document, dated),
        misdated=misdated,
        fully_read=_fully_read(document),
        warnings=(
            *_warnings(document, all_s),
            *_clock_warnings(clocks, dispute, reset, samples),
            *streams.problems,
            *hardware.warnings,
        ),
        spectra=streams.spectra,
        streams=streams.entries,
        stream_problems=streams.problems,
        reader_version=READER_VERSION,
        history=GroupHistory() if misdated else read_history(document, time),
        clock_readings=tuple(reading for reading, _ in clocks.readings),
        dispute=dispute,
        session_date=fields.moment(document.get("SessionDate")),
    )
    return Export(visit, samples, hardware)


def _extents(samples: dict[Hemisphere, Samples]) -> dict[Hemisphere, Extent]:
    return {side: each.extent() for side, each in samples.items() if len(each)}


def _timeline_entries(document: Node, side: Hemisphere) -> list[LoggedSample]:
    """A side's samples from all its day keys, which are neither sample times nor in order."""
    diagnostics = document.get("DiagnosticData") or {}
    logs = child(document, "DiagnosticData").get("LFPTrendLogs") or {}
    if not isinstance(diagnostics, dict) or not isinstance(logs, dict):
        raise InputError("The timeline in this JSON is not laid out as the programmer writes it.")
    entries: list[Any] = []
    for key, days in logs.items():
        if days and (fields.hemisphere(key) is None or not isinstance(days, dict)):
            raise InputError("The timeline in this JSON is not laid out by hemisphere and day.")
        if days and fields.hemisphere(key) == side:
            for day in days.values():
                entries += day if isinstance(day, list) else [day]
    return [each if type(each) is LoggedSample else _logged(each) for each in entries if each]


def _logged(entry: Any) -> LoggedSample:
    """One that lacks its value must not pass for one whose value was blanked."""
    written = {"LFP": "absent"} | (entry if isinstance(entry, dict) else {})
    return LoggedSample(*map(written.get, LoggedSample.__struct_encode_fields__))


def _read_timeline(document: Node, side: Hemisphere) -> tuple[Ints, Floats, Floats, Ints]:
    entries = _timeline_entries(document, side)
    stamps_s = fields.moments_s([each.date_time for each in entries])
    raw_values = fields.number_array([each.lfp for each in entries])
    for index in np.flatnonzero(np.isnan(stamps_s + raw_values)).tolist():
        if np.isnan(stamps_s[index]):
            raise _damaged(side, index + 1, "DateTime")
        # MATLAB writes null or [] for a value that it has blanked; that is an invalid sample.
        if entries[index].lfp not in (None, []):
            raise _damaged(side, index + 1, "LFP")
    time_s = stamps_s.astype(np.int64)
    counter = fields.joined_counters(
        fields.number_array([each.date_time_block_id for each in entries]),
        fields.number_array([each.date_time_offset_in_seconds for each in entries]),
    )
    amplitude_ma = fields.number_array([each.amplitude_in_milli_amps for each in entries])
    amplitude_ma[amplitude_ma < 0] = np.nan

    order = np.lexsort((raw_values, counter, time_s))
    # A sample without a counter is known by its time. Counters are below 2**60.
    identity = np.where(counter == NO_COUNTER, time_s + 2**61, counter)
    keep = order[np.sort(np.unique(identity[order], return_index=True)[1])]
    return time_s[keep], raw_values[keep], amplitude_ma[keep], counter[keep]


def _damaged(side: Hemisphere, position: int, name: str) -> InputError:
    return InputError(
        f"Sample {position} of the {side} timeline has no readable {name}. "
        "The JSON has been damaged or edited; export it again."
    )


def _dispute(document: Node, clocks: Clocks, sides: list[tuple[Ints, Ints]]) -> Dispute | None:
    for reading, drift_s in clocks.readings:
        if drift_s is not None:
            apart = abs(drift_s) > RESET_S
            return judge_clocks(document, clocks.tablet, reading, sides) if apart else None
    return None


def _fully_read(document: Node) -> bool:
    return document.get("FullyReadForSession") not in (False, "false")


def _dated(reset: ClockReset | None, entry: Node) -> datetime | None:
    time = fields.moment(entry.get("DateTime"))
    if time and reset and reset.drift_s:
        return time - timedelta(seconds=int(reset.error_s(fields.counter(entry))))
    return time


def _events(document: Node, dated: Dated) -> tuple[PatientEvent, ...]:
    return tuple(
        PatientEvent(time, fields.text(press.get("EventName")) or "Event", fields.counter(press))
        for press in button_presses(document)
        if (time := dated(press))
    )


def _warnings(document: Node, time_s: Ints) -> list[str]:
    warnings = []
    if not _fully_read(document):
        warnings.append(
            "The export is incomplete: the programmer had not read all of the implant's logs. "
            "Choose Read All Events on the tablet, let it finish, and export again. Connecting "
            "again is not enough, as the next export would start at this visit."
        )
    if not len(time_s):
        warnings.append("The export holds no timeline samples. Check that sensing is switched on.")
    return warnings


def _clock_warnings(
    clocks: Clocks, dispute: Dispute | None, reset: ClockReset, samples: dict[Hemisphere, Samples]
) -> list[str]:
    warnings = []
    if clocks.stale:
        warnings.append(
            f"The file's session date, {clocks.stale:%Y-%m-%d}, is not that of this visit, so "
            "the date on which the session ended is used instead."
        )
    if dispute:
        warnings.append(dispute_warning(dispute, [reading for reading, _ in clocks.readings]))
    elif clocks.drift_s is not None and abs(clocks.drift_s) >= LARGE_DRIFT_S:
        warnings.append(drift_warning(clocks.drift_s, moved=bool(reset.drift_s)))
    if dispute and dispute.wrong is None:
        return warnings
    last_s = (dispute.time if dispute else clocks.tablet).timestamp() + RESET_S
    late = sum(int((side.time_s > last_s).sum()) for side in samples.values())
    if late:
        warnings.append(f"{late:,} samples are dated after the visit. Check the implant's clock.")
    return warnings
