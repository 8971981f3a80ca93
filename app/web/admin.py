"""Admin pages: users, tokens and models."""

import sqlalchemy as sa
from fastapi import Request, Response

from app.access import tokens, users
from app.access.routes import ADMIN
from app.access.schemas import InvitedUser, NewToken, NewUser, UserChanges
from app.database import now
from app.jobs.models import JobRow
from app.models import service as models
from app.requests import CurrentStore, Line
from app.web.forms import Fields, parse
from app.web.guard import page_router
from app.web.rendering import render, said

router = page_router()


@router.get("/admin/users", openapi_extra=ADMIN)
def users_page(request: Request, store: CurrentStore) -> Response:
    return render(request, "admin_users.html", users=users.list_users(store))


@router.post("/admin/users", openapi_extra=ADMIN)
def invite_user(request: Request, store: CurrentStore, fields: Fields) -> Response:
    return _show_link(request, users.invite_user(store, parse(NewUser, fields)))


@router.post("/admin/users/{user_id}", openapi_extra=ADMIN)
def update_user(user_id: Line, request: Request, store: CurrentStore, fields: Fields) -> Response:
    user = users.update_user(store, user_id, parse(UserChanges, fields))
    return said(request, f"{user.name}: {user.role}, {'disabled' if user.disabled else 'enabled'}.")


@router.post("/admin/users/{user_id}/link", openapi_extra=ADMIN)
def renew_link(user_id: Line, request: Request, store: CurrentStore) -> Response:
    return _show_link(request, users.password_link(store, user_id))


@router.get("/admin/tokens", openapi_extra=ADMIN)
def tokens_page(request: Request, store: CurrentStore) -> Response:
    return render(request, "admin_tokens.html", tokens=tokens.list_tokens(store), now=now())


@router.post("/admin/tokens", openapi_extra=ADMIN)
def issue_token(request: Request, store: CurrentStore, fields: Fields) -> Response:
    issued = tokens.issue_token(store, parse(NewToken, fields))
    label = f"Token for {issued.name}. Copy it now; it cannot be shown again."
    return render(request, "secret.html", label=label, secret=issued.token)


@router.post("/admin/tokens/{token_id}/revoke", openapi_extra=ADMIN)
def revoke_token(token_id: Line, request: Request, store: CurrentStore) -> Response:
    tokens.revoke_token(store, token_id)
    return said(request, "The token is revoked.")


@router.get("/admin/models", openapi_extra=ADMIN)
def models_page(request: Request, store: CurrentStore) -> Response:
    with store.read() as db:
        fits = sa.select(JobRow).filter_by(kind="fit").order_by(JobRow.created_at.desc())
        last_fit = db.scalar(fits.limit(1))
    return render(request, "admin_models.html", models=models.list_models(store), fit=last_fit)


@router.post("/admin/models/fit", openapi_extra=ADMIN)
def fit_model(request: Request, store: CurrentStore) -> Response:
    models.start_fit(store)
    return said(request, "The fit is started. The model in use stays until you choose another.")


@router.post("/admin/models/{version}/activate", openapi_extra=ADMIN)
def activate_model(version: Line, request: Request, store: CurrentStore) -> Response:
    models.activate(store, version)
    return said(request, f"{version} is in use. Each patient's status follows shortly.")


def _show_link(request: Request, user: InvitedUser) -> Response:
    label = (
        f"Give {user.name} this link to choose a password. It works once, within "
        f"{users.LINK_DAYS} days."
    )
    link = str(request.base_url).rstrip("/") + user.link
    return render(request, "secret.html", label=label, secret=link)
