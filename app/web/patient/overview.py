"""The patient list, and each patient's overview, history and details."""

from collections.abc import Callable
from functools import partial
from typing import Any, get_args
from zoneinfo import available_timezones

from fastapi import Request, Response
from pydantic_core import to_json

from app.access.guard import CLINICIAN
from app.clinical.history import shown_on, status_history
from app.clinical.measures import recent_sleep_text
from app.clinical.scores import list_scores
from app.core.requests import CurrentStore, Date, Line
from app.core.store import Store
from app.overview.alerts import alert_history, names_of_actors
from app.overview.archive import set_archived
from app.overview.changes import withdrawn_export_ids
from app.overview.patients import get_patient
from app.overview.triage import Order, get_summary, triage
from app.patients import service
from app.patients.schemas import NewPatient, PatientChanges, State, StateOut
from app.plots.chart import chart_data
from app.reports import routes as reports
from app.results.metrics import metrics_progress
from app.results.routes import read_metrics
from app.results.status import get_status
from app.summary.service import visit_summary
from app.uploads.listing import list_exports
from app.web.kit.forms import Fields, Seen, parse, refuse_far_future
from app.web.kit.guard import page_router
from app.web.kit.rendering import go_to, render, said
from ninehertz.circadian import Method
from ninehertz.patient import MAX_COSINOR_COMPONENTS, ClinicalState
from ninehertz.percept import INDICATION_NAMES, Hemisphere, default_target_hz
from ninehertz.plots import STATE_NAMES

router = page_router()
ZONES = sorted(name for name in available_timezones() if "/" in name or name == "UTC")


def patient_page(
    request: Request, store: Store, patient_id: str, template: str, **context: Any
) -> Response:
    summary = get_summary(store, patient_id)
    shared: dict[str, Any] = {
        "summary": summary,
        "patient": summary.patient,
        "home": f"/patients/{patient_id}",
    }
    shared["withdrawn_export_ids"] = withdrawn_export_ids(store, patient_id)
    return render(request, template, 200, **shared, **context)


@router.get("/")
def list_page(
    request: Request,
    store: CurrentStore,
    search: Line = "",
    order: Order = "attention",
    reverse: bool = False,
    archived: bool = False,
) -> Response:
    rows = triage(store, search, order, reverse=reverse, archived=archived)
    view = {"search": search, "order": order, "reverse": reverse, "archived": archived}
    return render(request, "list.html", 200, rows=rows, **view)


@router.get("/patients/new", openapi_extra=CLINICIAN)
def new_patient_page(request: Request) -> Response:
    return render(request, "new_patient.html", 200, **_choices())


@router.post("/patients/new")
def create_patient(request: Request, store: CurrentStore, fields: Fields) -> Response:
    new = parse(NewPatient, fields)
    refuse_far_future("The DBS start", new.dbs_start)
    patient = service.create_patient(store, new)
    return go_to(request, f"/patients/{patient.id}")


@router.get("/patients/{patient_id}")
def overview_page(
    patient_id: Line, request: Request, store: CurrentStore, since: Date | None = None
) -> Response:
    scores = list_scores(store, patient_id)
    context: dict[str, Any] = {
        "metrics": metrics_progress(store, patient_id),
        "scores": scores,
        "names": names_of_actors(store),
    }
    context["recent_sleep"] = partial(recent_sleep_text, store, patient_id)
    context |= {"since": since, "visit": visit_summary(store, patient_id, since, scores)}
    return patient_page(request, store, patient_id, "overview.html", **context)


@router.get("/patients/{patient_id}/chart.json")
def read_chart(
    patient_id: Line,
    store: CurrentStore,
    hemisphere: Hemisphere = "left",
    method: Method = "monitor",
) -> Response:
    body = to_json(chart_data(store, patient_id, hemisphere, method))
    return Response(body, media_type="application/json")


@router.get("/patients/{patient_id}/history")
def history_page(
    patient_id: Line, request: Request, store: CurrentStore, date: Date | None = None
) -> Response:
    records, zone = (
        status_history(store, patient_id),
        get_patient(store, patient_id).timezone,
    )
    then = get_status(store, patient_id, date)[0] if date else None
    shown = shown_on(records, date, zone) if date else None
    context: dict[str, Any] = {"records": records, "date": date, "then": then, "shown": shown}
    context |= {"alerts": alert_history(store, patient_id), "names": names_of_actors(store)}
    context["exports"] = list_exports(store, patient_id)
    return patient_page(request, store, patient_id, "history.html", **context)


@router.get("/patients/{patient_id}/details")
def details_page(patient_id: Line, request: Request, store: CurrentStore) -> Response:
    states = service.get_states(store, patient_id)
    context = {
        "states": states,
        "seen_states": [each.model_dump(exclude={"warnings"}) for each in states],
        "details_of": service.details_of,
        "state_names": {state: STATE_NAMES[state] for state in get_args(ClinicalState)},
    }
    return patient_page(request, store, patient_id, "details.html", **context, **_choices())


@router.post("/patients/{patient_id}/details")
def update_details(
    patient_id: Line, request: Request, store: CurrentStore, fields: Fields, seen: Seen
) -> Response:
    changes = parse(PatientChanges, fields)
    refuse_far_future("The DBS start", changes.dbs_start)
    service.update_patient(store, patient_id, changes, seen)
    return said(request, "The details are saved.", _warnings(service.get_states(store, patient_id)))


@router.post("/patients/{patient_id}/indication/confirm")
def confirm_indication(patient_id: Line, request: Request, store: CurrentStore) -> Response:
    service.update_patient(store, patient_id, parse(PatientChanges, {"indication_confirmed": True}))
    return said(request, "The indication is confirmed.")


@router.post("/patients/{patient_id}/archive")
def archive_patient(patient_id: Line, request: Request, store: CurrentStore) -> Response:
    set_archived(store, patient_id, True)
    return said(request, "The patient is archived.")


@router.post("/patients/{patient_id}/unarchive")
def unarchive_patient(patient_id: Line, request: Request, store: CurrentStore) -> Response:
    set_archived(store, patient_id, False)
    return said(request, "The patient is back on the list.")


@router.post("/patients/{patient_id}/states")
def replace_states(
    patient_id: Line, request: Request, store: CurrentStore, fields: Fields, seen: Seen
) -> Response:
    rows = [key.removeprefix("state-") for key in fields if key.startswith("state-")]
    filled = ({name: fields.get(f"{name}-{row}") for name in State.model_fields} for row in rows)
    states = [
        parse(State, each)
        for row, each in zip(rows, filled, strict=True)
        if any(each.values()) and f"remove-{row}" not in fields
    ]
    for state in states:
        refuse_far_future("A state's start", state.start)
    saved = service.replace_states(store, patient_id, states, seen)
    return said(request, "The states are saved.", _warnings(saved))


# The API's own downloads, for a browser that has a cookie and no token.
_DOWNLOADS: dict[str, Callable[..., object]] = {
    "/research-export.zip": reports.download_research_export,
    "/patients/{patient_id}/research-export.zip": reports.download_patient_export,
    "/patients/{patient_id}/report.pdf": reports.download_report,
    "/patients/{patient_id}/fhir": reports.read_fhir_bundle,
    "/patients/{patient_id}/metrics": read_metrics,
}
for _path, _download in _DOWNLOADS.items():
    router.get(_path, response_model=None)(_download)


def _warnings(states: list[StateOut]) -> list[str]:
    return [warning for state in states for warning in state.warnings]


def _choices() -> dict[str, Any]:
    return {
        "zones": ZONES,
        "max_components": MAX_COSINOR_COMPONENTS,
        "indications": INDICATION_NAMES,
        "default_target_hz": default_target_hz,
    }
