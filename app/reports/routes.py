import re
from typing import Any, Literal

from fastapi import APIRouter, Request, Response
from fastapi.responses import JSONResponse

from app.access.guard import ADMIN, guarded_router
from app.access.heavy import in_helper, queued
from app.clinical.scores import list_scores
from app.core.requests import CurrentStore, Date, Line
from app.overview.patients import get_patient
from app.reports import fhir
from app.reports.deposit import bids_export
from app.reports.report import visit_report
from app.reports.research import research_export
from app.reports.subject_numbers import Subject, subject_key
from ninehertz.errors import InputError
from ninehertz.response.status import local_today

router = guarded_router("take-away")
fhir_router = guarded_router("take-away")
# A client reads the CapabilityStatement to learn how to sign in.
fhir_public = APIRouter(tags=["take-away"])
Format = Literal["tables", "bids"]


class Pdf(Response):
    media_type = "application/pdf"


class Zip(Response):
    media_type = "application/zip"


class Fhir(JSONResponse):
    media_type = "application/fhir+json"


def attachment(name: str) -> dict[str, Any]:
    """A name may hold a patient's code, of which only plain characters reach the header."""
    return {"Content-Disposition": f'attachment; filename="{re.sub("[^A-Za-z0-9.-]+", "_", name)}"'}


def _research_zip(content: bytes, results: bool) -> Zip:
    name = "research-export-not-for-sharing.zip" if results else "research-export.zip"
    return Zip(content, headers=attachment(name))


def _bids_zip(store: CurrentStore, patient_id: str | None, *, stable: bool, more: bool) -> Zip:
    if more:
        raise InputError(
            "A BIDS data set has daily metrics of its own, and takes neither results nor "
            "demographics. Ask for those with format=tables."
        )
    return Zip(bids_export(store, patient_id, stable=stable), headers=attachment("bids.zip"))


@router.get("/patients/{patient_id}/report.pdf", response_class=Pdf)
@queued("reports")
def download_report(patient_id: Line, store: CurrentStore, since: Date | None = None) -> Pdf:
    """The one-page visit report. It opens with the summary from the day `since` on."""
    patient = get_patient(store, patient_id)
    name = f"report-{patient.code}-{local_today(patient.timezone)}.pdf"
    return Pdf(in_helper(visit_report, store, patient_id, since), headers=attachment(name))


@router.get("/research-export.zip", response_class=Zip)
@queued("research exports", at_once=2)
def download_research_export(
    store: CurrentStore,
    stable: bool = False,
    results: bool = False,
    demographics: bool = False,
    format: Format = "tables",
) -> Zip:
    """Samples, scores, states and programming of every patient with a DBS start date.

    As CSV and Parquet with a data dictionary; without identifiers, dates or free text. With
    `stable`, a patient has the same subject number each time. `results` adds the computed days,
    from which dates can be worked out, and the ids of those left out: keep such a file on site.
    `demographics` adds sex, and age in decades. `format=bids` gives a BIDS data set instead, with
    streams and undated daily metrics.
    """
    if format == "bids":
        return _bids_zip(store, None, stable=stable, more=results or demographics)
    content = in_helper(
        research_export, store, stable=stable, results=results, demographics=demographics
    )
    return _research_zip(content, results)


@router.get("/research-key", openapi_extra=ADMIN)
def read_research_key(store: CurrentStore) -> list[Subject]:
    """The patient behind each stable subject number."""
    return subject_key(store)


@router.get("/patients/{patient_id}/research-export.zip", response_class=Zip)
@queued("research exports", at_once=2)
def download_patient_export(
    patient_id: Line,
    store: CurrentStore,
    results: bool = False,
    demographics: bool = False,
    format: Format = "tables",
) -> Zip:
    """The research export of one patient. Answers 409 without a DBS start date."""
    if format == "bids":
        return _bids_zip(store, patient_id, stable=False, more=results or demographics)
    content = in_helper(
        research_export, store, patient_id, results=results, demographics=demographics
    )
    return _research_zip(content, results)


@fhir_router.get("/patients/{patient_id}/fhir", response_class=Fhir)
def read_fhir_bundle(patient_id: Line, store: CurrentStore) -> Fhir:
    """A FHIR R4 Bundle: the status as a RiskAssessment, and each score as an Observation."""
    patient = get_patient(store, patient_id)
    scores = [
        fhir.observation(patient, score, store.settings)
        for score in list_scores(store, patient_id, judged=False)
    ]
    return Fhir(fhir.bundle([fhir.risk_assessment(patient, store.settings), *scores]))


@fhir_router.get("/patients/{patient_id}/fhir/RiskAssessment", response_class=Fhir)
def read_risk_assessment(patient_id: Line, store: CurrentStore) -> Fhir:
    """The status alone. The probability is in whole percent, or a range beyond 5% and 95%."""
    return Fhir(fhir.risk_assessment(get_patient(store, patient_id), store.settings))


@fhir_router.get("/fhir/RiskAssessment/{patient_id}", response_class=Fhir)
def read_risk_assessment_by_id(patient_id: Line, store: CurrentStore) -> Fhir:
    """The same resource, at the address where a FHIR client looks for it."""
    return read_risk_assessment(patient_id, store)


@fhir_public.get("/fhir/metadata", response_class=Fhir)
def read_capability_statement(request: Request) -> Fhir:
    """The FHIR R4 CapabilityStatement. It needs no token."""
    base_url = str(request.url.replace(query="")).removesuffix("/metadata")
    return Fhir(fhir.capability_statement(base_url))
