from .alerts import noise_cause
from .answer import Question, Status, fresh_status, is_stale, local_today
from .assessment import CONFIRM_INDICATION, Assessment, Days, assess, settled_statuses
from .course import THRESHOLD, Course, QuestionKind
from .engagement import Engagement
from .verdict import CONTEXT_DAYS, Verdict, landmarks

__all__ = [
    "CONFIRM_INDICATION",
    "CONTEXT_DAYS",
    "THRESHOLD",
    "Assessment",
    "Course",
    "Days",
    "Engagement",
    "Question",
    "QuestionKind",
    "Status",
    "Verdict",
    "assess",
    "fresh_status",
    "is_stale",
    "landmarks",
    "local_today",
    "noise_cause",
    "settled_statuses",
]
