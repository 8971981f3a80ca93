"""Routers for pages: the API's guard, with a cookie in place of the token."""

from fastapi import APIRouter, Depends, Request
from fastapi.concurrency import run_in_threadpool

from app.access.guard import GuardedRoute
from app.access.sessions import session_caller
from app.access.tokens import Caller
from app.web.cookies import browser_secret, check_csrf


class PageRoute(GuardedRoute):
    async def identify(self, request: Request) -> Caller:
        store = request.app.state.store
        return await run_in_threadpool(session_caller, store, browser_secret(request))

    async def check_origin(self, request: Request) -> None:
        await check_csrf(request)


def page_router() -> APIRouter:
    return APIRouter(route_class=PageRoute, include_in_schema=False)


def public_router() -> APIRouter:
    """For the pages that lead to signing in, and hold nothing about a patient."""
    return APIRouter(dependencies=[Depends(check_csrf)], include_in_schema=False)
