"""Time every route, page, command and public function on a small and a ten times larger input.

python -m benchmarks.growth [PATTERN ...] [--days 60] [--keep FOLDER] [--profile]
"""

import argparse
import cProfile
import gc
import pickle
import pstats
import re
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import IO, Any, NamedTuple
from unittest import mock

import sqlalchemy as sa
from threadpoolctl import threadpool_limits

from app.device.programming import service as programming
from benchmarks.growth.entries import Entry, entries
from benchmarks.growth.world import World
from ninehertz._utils.child import Child

GROWTH = 10
# A call is repeated until this is spent, and the quickest counts.
ENOUGH_S, MAX_CALLS = 0.1, 3
STATEMENTS: list[str] = []


class Cost(NamedTuple):
    cpu_s: float
    given_bytes: int
    returned_bytes: int
    n_statements: int


def read_here(_: Child, read: Callable[[bytes], Any], content: IO[bytes] | None = None) -> Any:
    if content is None:
        return read(b"")
    content.seek(0)
    return read(content.read())


def size(value: Any) -> int:
    if isinstance(value, Path):
        value = value.parent if value.name == "labels.csv" else value
        return sum(each.stat().st_size for each in (value, *value.rglob("*")) if each.is_file())
    if isinstance(value, dict | list):
        return sum(map(size, value.values() if isinstance(value, dict) else value))
    return len(pickle.dumps(value))


def reset(world: World) -> None:
    """Even a GET may keep what it worked out, which would make the next one quicker."""
    programming._known.clear()
    world.reset(
        store=any(re.match(r"(INSERT|UPDATE|DELETE) (?!INTO audit)", s) for s in STATEMENTS)
    )


def measure(entry: Entry, world: World) -> Cost:
    given, costs = entry.arguments(world), list[Cost]()
    while len(costs) < MAX_CALLS and sum(each.cpu_s for each in costs) < ENOUGH_S:
        call, given_bytes = entry.prepare(world, given), size(given)
        STATEMENTS.clear()
        try:
            start_s = time.process_time()
            result = call()
            spent_s = time.process_time() - start_s
            costs.append(Cost(spent_s, given_bytes, size([result, world.out]), len(STATEMENTS)))
        finally:
            reset(world)
    return min(costs)


def profile(entry: Entry, world: World) -> None:
    """A route's function runs in another thread, which a profiler has to be told of."""
    import anyio.to_thread

    profiler, run_sync = cProfile.Profile(time.thread_time), anyio.to_thread.run_sync

    def in_thread(function: Any, *arguments: Any, **options: Any) -> Any:
        return run_sync(profiler.runcall, function, *arguments, **options)

    call, own = entry.prepare(world, entry.arguments(world)), cProfile.Profile(time.thread_time)
    with mock.patch.object(anyio.to_thread, "run_sync", in_thread):
        own.runcall(call)
    reset(world)
    stats = pstats.Stats(*(each for each in (own, profiler) if each.getstats()))
    stats.sort_stats("cumulative").print_stats(r"/(app|ninehertz)/", 25)
    stats.sort_stats("tottime").print_stats(8)


def row(name: str, axis: str, small: Cost, large: Cost) -> str:
    time_x, given_x, returned_x = (
        b / a if a else 1 for a, b in zip(small[:3], large, strict=False)
    )
    queries = f"{small.n_statements}>{large.n_statements}" if large.n_statements else ""
    return (
        f"{time_x:6.1f} {given_x:6.1f} {returned_x:8.1f} {1000 * small.cpu_s:8.1f} "
        f"{1000 * large.cpu_s:8.1f} {queries:>11}  {axis:8}  {name}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("patterns", nargs="*", help="regular expressions for the entries' names")
    parser.add_argument("--days", type=int, default=60, help="the shorter history")
    parser.add_argument("--keep", type=Path, help="where to keep the inputs for the next run")
    parser.add_argument("--profile", action="store_true", help="profile each larger call")
    options, rows = parser.parse_args(), []
    sa.event.listen(sa.Engine, "before_cursor_execute", lambda *each: STATEMENTS.append(each[2]))
    with ExitStack() as stack:
        root = options.keep or Path(stack.enter_context(tempfile.TemporaryDirectory()))
        # Starting a child and training networks take long, and would hide how the rest grows.
        stack.enter_context(mock.patch.multiple(Child, ask=read_here, start=lambda _: None))
        for method in ("monitor", "paper"):
            stack.enter_context(mock.patch(f"ninehertz.circadian.{method}.networks.EPOCHS", 1))
        stack.enter_context(threadpool_limits(1))
        small = World(root, options.days)
        larger = {
            "history": World(root, options.days, longer=GROWTH),
            "patients": World(root, options.days, wider=GROWTH),
        }
        for world in (small, *larger.values()):
            stack.callback(world.close)
        listed, faults = entries(small.service.api)
        print(*faults, sep="\n", file=sys.stderr)
        for entry in listed:
            if not re.search("|".join(options.patterns), entry.name):
                continue
            try:
                n_modules, base = len(sys.modules), measure(entry, small)
                if base.cpu_s < 5 * ENOUGH_S or len(sys.modules) > n_modules:
                    gc.freeze()  # As the server does.
                    base = measure(entry, small)  # The first call may have imported and compiled.
                for axis in entry.grows:
                    cost = measure(entry, larger[axis])
                    rows.append((cost.cpu_s / base.cpu_s, row(entry.name, axis, base, cost)))
                    print(rows[-1][1], file=sys.stderr)
                    if options.profile:
                        profile(entry, larger[axis])
            except Exception as error:
                faults.append(f"{entry.name} failed: {error!r:.400}")
                print(faults[-1], file=sys.stderr)
    print("time × given × returned × small ms large ms  statements  grown     entry")
    print(*(text for _, text in sorted(rows, reverse=True)), sep="\n")
    sys.exit("\n".join(faults) or None)


if __name__ == "__main__":
    main()
