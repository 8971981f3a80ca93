"""What HTTP asks of every route, and FastAPI leaves out: HEAD, and a whole `Allow` with 405."""

from collections.abc import Sequence

from fastapi.routing import iter_route_contexts
from starlette.datastructures import MutableHeaders
from starlette.routing import BaseRoute
from starlette.types import ASGIApp, Message, Receive, Scope, Send


class Methods:
    """HEAD is answered as GET, so it is guarded and audited alike, and adds no operation."""

    def __init__(self, app: ASGIApp, routes: Sequence[BaseRoute]) -> None:
        self.app = app
        self.routes = routes

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        head = scope.get("method") == "HEAD"

        async def answer(message: Message) -> None:
            if message.get("status") == 405:
                MutableHeaders(scope=message)["Allow"] = ", ".join(self._allowed(scope["path"]))
            await send({**message, "body": b""} if head and "body" in message else message)

        # A copy, as the server must still see a HEAD.
        await self.app({**scope, "method": "GET"} if head else scope, receive, answer)

    def _allowed(self, path: str) -> list[str]:
        by_pattern: dict[str, set[str]] = {}
        for route in iter_route_contexts(self.routes):
            if route.path and route.methods and route.path_regex.match(path):
                by_pattern.setdefault(route.path, set()).update(route.methods)
        # /scores/import is not a /scores/{id}. A path with no route is in a folder of static files.
        closest = min(by_pattern, key=lambda pattern: pattern.count("{"), default="")
        allowed = by_pattern.get(closest, {"GET"})
        return sorted(allowed | {"HEAD"} if "GET" in allowed else allowed)
