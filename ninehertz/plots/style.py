"""What the figures share: the study's colours for states, titles, and saving."""

import io
import threading

from matplotlib.figure import Figure

from ninehertz.patient import DayState, Patient
from ninehertz.percept.records import Hemisphere

STATE_COLOURS: dict[DayState, str] = {
    "pre_dbs": "#d4b72c",
    "persistent": "#c06a00",
    "response": "#1f5fbf",
    "disinhibited": "#c62828",
    "unlabelled": "#6b7280",
}
STATE_NAMES: dict[DayState, str] = {
    "pre_dbs": "Pre-DBS",
    "persistent": "Persistent symptoms",
    "response": "Response",
    "disinhibited": "Disinhibited",
    "unlabelled": "Unlabelled",
}
# Matplotlib's font and mathtext caches are not safe to use from two threads.
_DRAWING = threading.Lock()


def side_title(hemisphere: Hemisphere, patient: Patient) -> str:
    return f"{hemisphere.title()} side" + (", simulated patient" if patient.simulated else "")


def render(figure: Figure, image_format: str = "png") -> bytes:
    image = io.BytesIO()
    with _DRAWING:
        figure.savefig(image, format=image_format, dpi=130)
    return image.getvalue()
