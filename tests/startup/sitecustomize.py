"""Python runs this in each process that a test starts, as conftest.py puts it on PYTHONPATH."""

import atexit
import gc

# Searching the libraries for garbage would take a quarter of a start, and a second at the end.
gc.set_threshold(100_000, 20, 20)
atexit.register(gc.freeze)
