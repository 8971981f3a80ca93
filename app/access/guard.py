"""Routers whose every route needs a token, checked before the request's body is read.

They also make each request wait its turn, and write the audit log.
"""

from collections.abc import Callable, Coroutine
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Request, Response
from fastapi.routing import APIRoute

from app.access.heavy import turn
from app.access.roles import Role
from app.access.tokens import Caller
from app.audit.trail import Trail, following
from app.core.errors import ForbiddenError, UnauthorizedError

SECURITY_SCHEMES = {"token": {"type": "http", "scheme": "bearer"}}
_ROLE_KEY = "x-role"
# A route's `openapi_extra`, where it needs another role than its method implies.
VIEWER = {_ROLE_KEY: Role.VIEWER.value}
CLINICIAN = {_ROLE_KEY: Role.CLINICIAN.value}
ADMIN = {_ROLE_KEY: Role.ADMIN.value}


class GuardedRoute(APIRoute):
    """Reading needs a viewer and anything else a clinician, unless the route says otherwise.

    Pages pass through here too; they differ in how they `identify` and `check_origin`.
    A route that reaches a patient without `find_patient` sets `request.state.patient_id`.
    """

    def __init__(self, *args: Any, **options: Any) -> None:
        reads = set(options["methods"]) == {"GET"}
        options["openapi_extra"] = {
            "security": [{name: []} for name in SECURITY_SCHEMES],
            **(VIEWER if reads else CLINICIAN),
            **(options.get("openapi_extra") or {}),
        }
        self.role = Role(options["openapi_extra"][_ROLE_KEY])
        endpoint = options["endpoint"]
        queue = vars(endpoint).get("turn") or turn(f"{endpoint.__module__}.{endpoint.__name__}")
        options["dependencies"] = [*(options.get("dependencies") or ()), queue]
        super().__init__(*args, **options)

    async def identify(self, request: Request) -> Caller:
        scheme, _, secret = request.headers.get("authorization", "").partition(" ")
        if scheme.lower() != "bearer":
            raise UnauthorizedError("Send a token in the header `Authorization: Bearer TOKEN`.")
        return await request.app.state.tokens.caller(secret.strip())

    async def check_origin(self, request: Request) -> None:
        """No other site can make a browser send a token, so there is nothing to check."""

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle = super().get_route_handler()

        async def guarded(request: Request) -> Response:
            caller = request.state.caller = await self.identify(request)
            audit = request.app.state.audit
            trail = Trail(caller.id, f"{request.method} {self.path}", request.method == "GET")
            try:
                caller.require(self.role)
            except ForbiddenError:
                await audit.record(trail, "refused", _named_patients(request))
                raise
            await self.check_origin(request)
            with following(trail):
                response = await handle(request)
            patient_ids = (trail.patient_ids | _named_patients(request)) - trail.recorded
            changed = not trail.reads and response.status_code < 400
            await audit.record(trail, "change" if changed else "read", patient_ids)
            response.headers.setdefault("Cache-Control", "no-store")
            response.headers["X-Content-Type-Options"] = "nosniff"
            return response

        return guarded


def _named_patients(request: Request) -> set[str]:
    named = request.path_params.get("patient_id"), getattr(request.state, "patient_id", None)
    return {each for each in named if each}


def guarded_router(tag: str) -> APIRouter:
    return APIRouter(tags=[tag], route_class=GuardedRoute)


async def _caller(request: Request) -> Caller:
    return request.state.caller


CurrentCaller = Annotated[Caller, Depends(_caller)]
