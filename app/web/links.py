"""Links from a message to the EEG recordings and models that it names."""

import re

from markupsafe import Markup, escape

from app.eeg.recordings import NAME
from app.eeg.training import UPLOAD
from ninehertz.eeg import PIPELINES

_MODEL = re.compile(rf"(?<![\w-])(?:{'|'.join(PIPELINES)})-[0-9a-f]{{12}}(?:-[0-9a-f]{{6}})?\b")


def linked(message: str, card_of: str | None = None) -> Markup:
    """An "Upload 21" means something only in the card of the model that it trained."""
    html = NAME.sub(r'<a href="/eeg/\1">\g<0></a>', str(escape(message)))
    html = _MODEL.sub(r'<a href="/eeg-models/\g<0>">\g<0></a>', html)
    if card_of:
        html = UPLOAD.sub(rf'<a href="/eeg-models/{escape(card_of)}/uploads/\1">\g<0></a>', html)
    return Markup(html)
