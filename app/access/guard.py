"""Routers whose every route needs a token, checked before the request's body is read."""

from collections.abc import Callable, Coroutine
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.routing import APIRoute

from app.access.roles import Role
from app.access.tokens import Caller, token_caller
from app.errors import UnauthorizedError

SECURITY_SCHEMES = {"token": {"type": "http", "scheme": "bearer"}}
_ROLE_KEY = "x-role"


def needs(role: Role) -> dict[str, Any]:
    """A route's `openapi_extra`, where it needs another role than its method implies."""
    return {_ROLE_KEY: role.value}


class GuardedRoute(APIRoute):
    """Reading needs a viewer and anything else a clinician, unless the route `needs` more.

    Pages pass through here too; they differ only in how they `identify` the caller.
    """

    def __init__(self, *args: Any, **options: Any) -> None:
        reads = set(options["methods"]) == {"GET"}
        options["openapi_extra"] = {
            "security": [{name: []} for name in SECURITY_SCHEMES],
            **needs(Role.VIEWER if reads else Role.CLINICIAN),
            **(options.get("openapi_extra") or {}),
        }
        self.role = Role(options["openapi_extra"][_ROLE_KEY])
        super().__init__(*args, **options)

    async def identify(self, request: Request) -> Caller:
        scheme, _, secret = request.headers.get("authorization", "").partition(" ")
        if scheme.lower() != "bearer":
            raise UnauthorizedError("Send a token in the header `Authorization: Bearer TOKEN`.")
        return await run_in_threadpool(token_caller, request.app.state.store, secret.strip())

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle = super().get_route_handler()

        async def guarded(request: Request) -> Response:
            caller = request.state.caller = await self.identify(request)
            caller.require(self.role)
            response = await handle(request)
            response.headers.setdefault("Cache-Control", "no-store")
            response.headers["X-Content-Type-Options"] = "nosniff"
            return response

        return guarded


def guarded_router(tag: str) -> APIRouter:
    return APIRouter(tags=[tag], route_class=GuardedRoute)


async def _caller(request: Request) -> Caller:
    return request.state.caller


CurrentCaller = Annotated[Caller, Depends(_caller)]
