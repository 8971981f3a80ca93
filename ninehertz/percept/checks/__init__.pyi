from .flags import LeadFlag, lead_flags
from .sensing import SensingCheck, check_sensing, read_deadline
from .unread import unread_at
from .warnings import LONG_STOP, SAME_TIMES, export_warnings, mismatch, overlap_warnings

__all__ = [
    "LONG_STOP",
    "SAME_TIMES",
    "LeadFlag",
    "SensingCheck",
    "check_sensing",
    "export_warnings",
    "lead_flags",
    "mismatch",
    "overlap_warnings",
    "read_deadline",
    "unread_at",
]
