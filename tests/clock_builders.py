"""Exports with every date and counter that a real one has, and a chosen fault in one clock."""

from datetime import UTC, datetime

from tests.builders import START_S, entries, piece, times

DAY_S = 86400
IMPLANTED_S = START_S - 700 * DAY_S
_VISIT_S = 1500


def iso(time_s):
    return datetime.fromtimestamp(time_s, UTC).isoformat()


def visit_export(lfp, start, stop, *, tablet_error_s=0, reset=None, block=1, lacks=(), **options):
    """The visit after samples `start` to `stop`. The one before it was just before `start`.

    `reset` is the sample from which the implant's clock is wrong, and by how many seconds.
    """
    time_s = times(len(lfp)).tolist()
    reset_s, error_s = (time_s[reset[0]] + 1e-3, reset[1]) if reset else (float("inf"), 0)

    def stamp(name, at_s, lead_s=0):
        after = at_s + lead_s > reset_s
        counter = {
            f"{name}BlockId": block + after,
            f"{name}OffsetInSeconds": at_s + lead_s - (int(reset_s) if after else IMPLANTED_S),
        }
        return {name: iso(at_s + error_s * after)} | ({} if "counters" in lacks else counter)

    export, now_s = piece(lfp, start, stop, **options), time_s[stop - 1] + 600
    for entry, at_s in zip(entries(export), time_s[start:stop], strict=True):
        del entry["DateTimeBlockId"], entry["DateTimeOffsetInSeconds"]
        entry |= stamp("DateTime", at_s, 600)
    for phase, key, at_s in (
        ("Initial", "SessionDate", now_s),
        ("Final", "SessionEndDate", now_s + _VISIT_S),
    ):
        export[key] = iso(at_s + tablet_error_s)
        device = export["DeviceInformation"][phase]
        del device["DeviceDateTimeBlockId"], device["DeviceDateTimeOffsetInSeconds"]
        device |= stamp("DeviceDateTime", at_s)
        if "implant date" not in lacks:
            device["ImplantDate"] = iso(IMPLANTED_S)
        if "therapy time" not in lacks:
            device["AccumulatedTherapyOnTimeSinceImplant"] = at_s - IMPLANTED_S - 3600
    logs = export["DiagnosticData"]
    logs["LfpFrequencySnapshotEvents"] = [stamp("DateTime", now_s - 600)]
    if "logs" not in lacks:
        # The implant keeps its log from visit to visit.
        visits_s = {time_s[0], time_s[start], now_s}
        logs["EventLogs"] = [
            stamp("DateTime", at_s) | {"SessionType": "SessionStateDef.SessionStart"}
            for at_s in sorted(visits_s)
        ]
    return export
