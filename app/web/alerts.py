"""The inbox, and the buttons on an alert."""

from fastapi import Request, Response

from app.clinical.wording import count
from app.core.requests import CurrentStore, Line
from app.overview import alerts
from app.overview.schemas import Snooze
from app.web.forms import Fields, parse
from app.web.guard import page_router
from app.web.rendering import render, said

router = page_router()


@router.get("/alerts")
def inbox_page(request: Request, store: CurrentStore) -> Response:
    names = alerts.names_of_actors(store)
    return render(request, "inbox.html", entries=alerts.inbox(store), names=names)


@router.post("/alerts/{alert_id}/acknowledge")
def acknowledge_alert(alert_id: Line, request: Request, store: CurrentStore) -> Response:
    alerts.acknowledge(store, alert_id)
    return said(request, "The alert is acknowledged. It stays on show until its cause goes.")


@router.post("/alerts/{alert_id}/snooze")
def snooze_alert(alert_id: Line, request: Request, store: CurrentStore, fields: Fields) -> Response:
    days = parse(Snooze, fields).days
    alerts.snooze(store, alert_id, days)
    return said(request, f"The alert is snoozed for {count(days, 'day')}.")
