from .days import (
    DAYS_AT_ONCE,
    MONITOR_VERSION,
    MonitorDay,
    MonitorSettings,
    day_digests,
    monitor_days,
)
from .local_days import LocalDays

__all__ = [
    "DAYS_AT_ONCE",
    "MONITOR_VERSION",
    "LocalDays",
    "MonitorDay",
    "MonitorSettings",
    "day_digests",
    "monitor_days",
]
