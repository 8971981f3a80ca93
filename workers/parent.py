"""Noticing that the process which started a worker has gone."""

import os
import threading


def stop_with_parent(stopping: threading.Event) -> None:
    """Set `stopping` once the pipe on standard input closes.

    The pipe is moved off standard input first. On Windows a waiting read blocks every other use
    of its handle, and some libraries look at standard input as they load.
    """
    pipe, nothing = os.dup(0), os.open(os.devnull, os.O_RDONLY)
    os.dup2(nothing, 0)
    os.close(nothing)

    def wait() -> None:
        while os.read(pipe, 1):
            pass
        stopping.set()

    threading.Thread(target=wait, daemon=True).start()
