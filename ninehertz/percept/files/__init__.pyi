from .folders import Archives, Entry, folder_paths, plain_name
from .outline import Outline, read_outline
from .reading import NotAnExportError, read_exports
from .streams import read_views, recording_edf

__all__ = [
    "Archives",
    "Entry",
    "NotAnExportError",
    "Outline",
    "folder_paths",
    "plain_name",
    "read_exports",
    "read_outline",
    "read_views",
    "recording_edf",
]
