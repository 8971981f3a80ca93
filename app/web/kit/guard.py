"""Routers for pages: the API's guard, with a cookie in place of the token."""

from collections.abc import Callable, Coroutine
from typing import Any

from fastapi import APIRouter, Depends, Request, Response
from fastapi.concurrency import run_in_threadpool

from app.access.guard import GuardedRoute
from app.access.heavy import turn
from app.access.sessions import session_caller
from app.access.tokens import Caller
from app.core.stale_forms import ClashError
from app.overview.changes import change_stamp
from app.web.kit.cookies import browser_secret, check_csrf
from app.web.kit.rendering import render


class _UnchangedError(Exception):
    """The page that asks is up to date. Nothing is read, so nothing is audited."""


class PageRoute(GuardedRoute):
    async def identify(self, request: Request) -> Caller:
        store, secret = request.app.state.store, browser_secret(request)
        # A page that updates itself must not keep an abandoned screen signed in.
        active = "x-stamp" not in request.headers
        return await run_in_threadpool(session_caller, store, secret, active=active)

    async def check_origin(self, request: Request) -> None:
        await check_csrf(request)

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle = super().get_route_handler()

        async def answer(request: Request) -> Response:
            try:
                return await handle(request)
            except _UnchangedError:
                return Response(status_code=204, headers={"Cache-Control": "no-store"})
            except ClashError as clash:
                return render(request, "clash.html", 409, clash=clash)

        return answer


async def _stamp_page(request: Request) -> None:
    """Before the page is read, so that a change made meanwhile is noticed later."""
    if request.method == "GET" and "text/html" in request.headers.get("accept", ""):
        store, patient_id = request.app.state.store, request.path_params.get("patient_id")
        request.state.stamp = await run_in_threadpool(change_stamp, store, patient_id)
        if request.headers.get("x-stamp") == request.state.stamp:
            raise _UnchangedError


def page_router() -> APIRouter:
    return APIRouter(
        route_class=PageRoute, dependencies=[Depends(_stamp_page)], include_in_schema=False
    )


def public_router() -> APIRouter:
    """For the pages that lead to signing in, and hold nothing about a patient."""
    return APIRouter(dependencies=[Depends(check_csrf), turn("sign-in")], include_in_schema=False)
