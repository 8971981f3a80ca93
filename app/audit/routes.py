from typing import Annotated

from fastapi import Query

from app.access.guard import guarded_router
from app.access.routes import ADMIN
from app.core.requests import CurrentStore
from app.operations.audit_log import AuditPage, AuditQuery, list_entries

router = guarded_router("audit")


@router.get("/audit", openapi_extra=ADMIN)
def read_audit_log(asked: Annotated[AuditQuery, Query()], store: CurrentStore) -> AuditPage:
    """Who read or changed which patient, the latest first."""
    return list_entries(store, asked)
