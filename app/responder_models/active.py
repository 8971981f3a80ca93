"""Which responder model is in use."""

import sqlalchemy as sa
from sqlalchemy.orm import Session

from app.responder_models.tables import ResponderModelRow
from ninehertz.response.model import ResponderModel, shipped_model


def active_model(db: Session) -> ResponderModel:
    source = db.scalar(sa.select(ResponderModelRow.source).filter_by(active=True))
    return ResponderModel.from_json(source) if source else shipped_model()
