"""The Device tab."""

from typing import Annotated

from fastapi import Request, Response
from pydantic import BeforeValidator

from app.core.requests import CurrentStore, Date, Line
from app.device.hardware import layout
from app.device.hardware.service import load_device
from app.web.guard import page_router
from app.web.patients import patient_page
from ninehertz.percept.hardware.contacts import STIMULATED_BETWEEN, pair_name
from ninehertz.percept.records import HEMISPHERES
from ninehertz.percept.words import battery_words

router = page_router()
# A form sends a choice that was left empty as "".
Day = Annotated[Date | None, BeforeValidator(lambda value: value or None)]


@router.get("/patients/{patient_id}/device")
def device_page(
    patient_id: Line,
    request: Request,
    store: CurrentStore,
    until: Day = None,
    compare: Day = None,
) -> Response:
    device = load_device(store, patient_id)
    history, surveys, events = device.history(), device.surveys(), device.events()
    patient = device.patient
    context = {
        "history": history,
        "leads": surveys.leads,
        "test_days": sorted({patient.local_date(each.time) for each in surveys.items})[::-1],
        "until": until,
        "compare": compare,
        "test_sets": {
            side: layout.pair_sets(surveys.items, side, patient, until, compare)
            for side in HEMISPHERES
        },
        "impedances": layout.impedance_tables(history.items, patient),
        "battery": layout.battery_plot(history.items, patient),
        "buttons": layout.buttons(events.items),
        "press_plots": layout.press_plots(events.averages, patient),
        "events": events.items,
        "between": STIMULATED_BETWEEN,
        "local_day": patient.local_date,
        "battery_words": battery_words,
        "pair_name": pair_name,
    }
    return patient_page(request, store, patient_id, "device.html", **context)
