"""Every router of the web app."""

from app.web import (
    admin,
    alerts,
    assets,
    audit,
    clinical,
    cohort,
    device,
    eeg,
    eeg_models,
    imports,
    messages,
    operations,
    patients,
    programming,
    score_imports,
    sign_in,
    streams,
    uploads,
)

ROUTERS = [
    sign_in.public,
    sign_in.leaving,
    *(each.router for each in (assets, sign_in, patients, alerts, uploads, clinical, eeg)),
    eeg_models.router,
    imports.router,
    programming.router,
    score_imports.router,
    streams.router,
    device.router,
    cohort.router,
    *(each.router for each in (admin, audit, messages, operations)),
]
