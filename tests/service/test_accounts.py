import re
from datetime import timedelta

import pytest
import sqlalchemy as sa

from app.access import sessions, users
from app.access.models import LinkRow, SessionRow, TokenRow, UserRow
from app.access.roles import Role
from app.access.schemas import NewUser, UserChanges
from app.database import now
from app.errors import ConflictError, NotFoundError
from app.web.guard import PageRoute
from app.web.routes import ROUTERS
from tests.service.harness import PASSWORD

PUBLIC = {"/sign-in", "/sign-out", "/welcome/{secret}", "/static/{name}"}
ROUTES = [route for router in ROUTERS for route in router.routes if route.path not in PUBLIC]


def signed_in(visitor):
    return visitor.page("/").status_code == 200


def sign_in(service, name, password=PASSWORD, **fields):
    return service.browser().submit("/sign-in", name=name, password=password, **fields)


def backdate(service, column, age, **where):
    with service.store.write() as db:
        db.execute(sa.update(column.class_).filter_by(**where).values({column: now() - age}))


def test_every_page_needs_a_session_its_role_and_the_csrf_token(service):
    visitors = {role: service.browser(role) for role in (None, *Role)}
    tokens = {role: visitor.csrf() for role, visitor in visitors.items()}
    assert len(ROUTES) > 25

    for route in ROUTES:
        assert isinstance(route, PageRoute), route.path
        (method,), url = route.methods, re.sub(r"{\w+}", "x", route.path)
        assert route.role == Role.ADMIN or not url.startswith("/admin")
        assert route.role != Role.VIEWER or method == "GET" or url == "/account"
        assert "{patient_id}" in route.path or not url.startswith("/patients/x")
        for role, visitor in visitors.items():
            if url == "/admin/models/fit" and role == Role.ADMIN:
                continue  # It would start a job.
            status = visitor.request(method, url, data={"csrf": tokens[role]}).status_code
            assert (status == 401) == (role is None), (role, url)
            assert (status == 403) == bool(role and not role.includes(route.role)), (role, url)
            assert status < 500, (role, url)
        if method == "POST":
            for fields in ({}, {"csrf": tokens[Role.VIEWER]}, {"csrf": "é"}):
                assert visitors[Role.ADMIN].post(url, data=fields).status_code == 403, url


def test_a_cookie_does_not_open_the_api_nor_a_token_the_pages(service):
    assert service.browser(Role.ADMIN).get("/api/v1/patients").status_code == 401
    assert service.client("admin").get(f"{service.url}/").status_code == 401


def test_signing_in_and_out(service):
    name, visitor = service.browser(Role.VIEWER).user.name, service.browser()
    fields = {"name": name.upper(), "password": PASSWORD}
    assert visitor.page("/account").headers["location"] == "/sign-in?next=%2Faccount"
    assert visitor.post("/sign-in", data=fields).status_code == 403
    assert visitor.submit("/sign-in", name=name, password="wrong").status_code == 403
    before = dict(visitor.cookies)

    reply = visitor.submit("/sign-in", **fields, next="/account")

    assert reply.headers["location"] == "/account" and signed_in(visitor)
    assert "HttpOnly" in reply.headers["set-cookie"] and dict(visitor.cookies) != before
    assert "script-src 'self';" in visitor.page("/").headers["content-security-policy"]
    visitor.submit("/sign-out")
    assert not signed_in(visitor)
    for elsewhere in ("//elsewhere.invalid", "/\\elsewhere.invalid", "https://elsewhere.invalid"):
        assert sign_in(service, name, next=elsewhere).headers["location"] == "/"


def test_wrong_passwords_lock_an_account_for_a_while(service):
    user = service.browser(Role.VIEWER).user
    for _ in range(sessions.MAX_ATTEMPTS):
        sign_in(service, user.name, "wrong")

    assert sign_in(service, user.name).json() == sign_in(service, "nobody\0").json()
    backdate(service, UserRow.last_attempt_at, timedelta(minutes=6), id=user.id)
    assert sign_in(service, user.name).status_code == 303


@pytest.mark.parametrize(("column", "hours"), [("seen_at", 1), ("created_at", 12)])
def test_sessions_end(service, column, hours):
    visitor = service.browser(Role.VIEWER)
    for minutes, alive in ((-2, True), (1, False)):
        age = timedelta(hours=hours, minutes=minutes)
        backdate(service, getattr(SessionRow, column), age, user_id=visitor.user.id)
        assert signed_in(visitor) == alive


def test_a_new_password_or_disabling_signs_the_user_out(service):
    admin, visitor = service.client("admin"), service.browser(Role.VIEWER)
    user, other, new = visitor.user, service.browser(), "pass phrase with é"
    assert visitor.page(user.link).status_code == 404
    link = service.run("user", "link", "--name", user.name, "--url", "").stdout.strip()

    assert other.submit(link, name=user.name, password="short", again="short").status_code == 422
    other.submit(link, name=user.name, password=new, again=new)
    assert signed_in(other) and not signed_in(visitor)
    assert sign_in(service, user.name).status_code == 403
    changed = other.submit("/account", current=new, password=PASSWORD, again=PASSWORD)
    assert changed.status_code == sign_in(service, user.name).status_code == 303

    link = admin.post(f"/users/{user.id}/link").json()["link"]
    admin.patch(f"/users/{user.id}", json={"disabled": True}).raise_for_status()
    assert not signed_in(other) and other.page(link).status_code == 404
    assert sign_in(service, user.name).status_code == 403


def test_the_first_admin_is_made_once_and_the_last_one_stays(own_service):
    store = own_service.store
    expired = users.setup_link(store).rpartition("/")[2]
    backdate(own_service, LinkRow.expires_at, timedelta(seconds=1))
    first, second = (users.setup_link(store).rpartition("/")[2] for _ in range(2))
    with pytest.raises(NotFoundError):
        users.use_link(store, expired, PASSWORD, "late")

    admin_id = users.use_link(store, first, PASSWORD, "first")

    assert users.setup_link(store) is None
    for secret in (first, second):
        with pytest.raises(NotFoundError):
            users.use_link(store, secret, PASSWORD, "another")
    users.invite_user(store, NewUser(name="has no password yet", role=Role.ADMIN))
    for changes in (UserChanges(disabled=True), UserChanges(role=Role.VIEWER)):
        with pytest.raises(ConflictError):
            users.update_user(store, admin_id, changes)


def test_tokens_expire_and_can_be_revoked(service):
    admin, new = service.client("admin"), {"name": "ward", "role": "viewer", "valid_days": 1}
    revoked, expired = (admin.post("/tokens", json=new).json() for _ in range(2))

    def answer(token):
        headers = {"Authorization": f"Bearer {token['token']}"}
        return admin.get("/patients", headers=headers).status_code

    assert answer(revoked) == answer(expired) == 200
    assert revoked["token"] not in admin.get("/tokens").text and expired["expires_at"]
    admin.delete(f"/tokens/{revoked['id']}").raise_for_status()
    backdate(service, TokenRow.expires_at, timedelta(seconds=1), id=expired["id"])
    assert answer(revoked) == answer(expired) == 401
