"""The HTTP application."""

import re
from importlib.metadata import version
from typing import Any

from fastapi import FastAPI
from fastapi_offline import FastAPIOffline

from app.access.guard import SECURITY_SCHEMES
from app.access.routes import router as access
from app.access.single_sign_on import Provider
from app.access.tables import LOCK_MINUTES
from app.access.tokens import TokenCheck
from app.api.limits import BodyLimit, RequestRate
from app.api.methods import Methods
from app.api.problems import FHIR_RESPONSES, PROBLEM_RESPONSES, add_problem_handlers
from app.audit.recorder import Recorder
from app.clinical.routes import router as clinical
from app.core.compression import Compression
from app.core.rates import RateLimit
from app.core.store import Store
from app.device.hardware.routes import router as hardware
from app.device.programming.routes import router as programming
from app.device.streams.routes import router as streams
from app.eeg.routes import router as eeg
from app.jobs.routes import router as jobs
from app.notifications.routes import router as messages
from app.operations.hooks import wire_hooks
from app.operations.routes import audit_router, jobs_router, patients_router, public
from app.operations.routes import router as operations
from app.operations.telemetry import RequestLog
from app.overview.routes import alerts_router
from app.overview.routes import router as overview
from app.patients.routes import router as patients
from app.plots.routes import router as plots
from app.reports.cohort_routes import router as cohort
from app.reports.routes import fhir_public, fhir_router
from app.reports.routes import router as reports
from app.responder_models.routes import router as models
from app.results.routes import router as results
from app.summary.routes import router as summary
from app.uploads.routes import router as uploads
from app.web.kit.rendering import error_page
from app.web.routes import ROUTERS as PAGES

PREFIX = "/api/v1"
DESCRIPTION = """
Daily predictability of 9 Hz power from Percept exports, and the probability that a patient with
OCD is responding to deep brain stimulation. **Research software, not a medical device.**

Make a token with `ninehertz token create`, then choose *Authorize*.
"""


def create_api(store: Store) -> FastAPI:
    wire_hooks()
    api = FastAPIOffline(
        title="ninehertz",
        version=version("ninehertz"),
        description=DESCRIPTION,
        redoc_url=None,
        swagger_ui_parameters={"validatorUrl": None},
        generate_unique_id_function=lambda route: route.name,
    )
    api.state.store = store
    api.state.queues = {}
    api.state.tokens = TokenCheck(store)
    api.state.audit = Recorder(store)
    api.state.provider = Provider(store.settings) if store.settings.oidc_issuer else None
    api.state.sign_ins = RateLimit(
        "wrong passwords", store.settings.max_failed_sign_ins, 60 * LOCK_MINUTES
    )
    api.add_middleware(Compression)
    api.add_middleware(BodyLimit, settings=store.settings)
    api.add_middleware(RequestRate, settings=store.settings)
    api.add_middleware(RequestLog)
    api.add_middleware(Methods, routes=api.routes)
    add_problem_handlers(api, error_page)
    # Routes are tried in order, and the status is by far the busiest.
    of_patients = (results, overview, patients, uploads, plots, clinical, summary, reports, eeg)
    for router in (
        *of_patients,
        alerts_router,
        cohort,
        programming,
        streams,
        hardware,
        jobs,
        jobs_router,
        models,
        access,
        messages,
        operations,
        audit_router,
        patients_router,
    ):
        api.include_router(router, prefix=PREFIX, responses=PROBLEM_RESPONSES)
    for router in (fhir_router, fhir_public):
        api.include_router(router, prefix=PREFIX, responses=FHIR_RESPONSES)
    for router in (public, *PAGES):
        api.include_router(router)

    describe = api.openapi

    def openapi() -> dict[str, Any]:
        document = describe()
        document["components"]["securitySchemes"] = SECURITY_SCHEMES
        # The library's docstrings go on to sections that are for Python, not for HTTP.
        for schema in document["components"]["schemas"].values():
            if "description" in schema:
                schema["description"] = re.split(r"\n\n\w+\n---+\n", schema["description"])[0]
        return document

    api.openapi = openapi  # type: ignore[method-assign]
    return api
