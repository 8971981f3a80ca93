"""Gzip for replies that hold data."""

import gzip
import re

from fastapi.concurrency import run_in_threadpool
from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

# Level 6 takes twice as long, for 3% less.
_LEVEL = 3
_MIN_BYTES = 2048
# Not pages: their compressed length could betray the CSRF token in them.
_DATA = re.compile(r"application/(\w+\+)?json|text/csv|image/svg\+xml")
_CODING = re.compile(r"\s*([\w*-]+)\s*(?:;\s*q\s*=\s*([01](?:\.\d*)?)\s*)?")


def accepts_gzip(headers: Headers) -> bool:
    """By RFC 9110: a weight of 0 refuses a coding, and * stands for those that are not named."""
    items = ",".join(headers.getlist("accept-encoding")).lower().split(",")
    weights = {found[1]: float(found[2] or 1) for found in map(_CODING.fullmatch, items) if found}
    weight = weights.get("gzip", weights.get("*", 0))
    return weight > 0 and weight >= weights.get("identity", 0)


class Compression:
    """Starlette's own ignores weights, and leaves a strong ETag on bytes that it has changed."""

    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        start: Message | None = None

        async def compressing(message: Message) -> None:
            nonlocal start
            if message["type"] == "http.response.start":
                start = message
                return
            if start:
                await _compress(Headers(scope=scope), start, message)
                await send(start)
                start = None
            await send(message)

        await self.app(scope, receive, compressing)


async def _compress(asked: Headers, start: Message, first: Message) -> None:
    """Changes the two messages. A reply that comes in parts is left as it is."""
    headers, body = MutableHeaders(scope=start), first.get("body", b"")
    is_data = _DATA.match(headers.get("content-type", "")) or start["status"] == 304
    if not is_data or "content-encoding" in headers or first.get("more_body"):
        return
    if "accept-encoding" not in headers.get("vary", "").lower():
        headers.add_vary_header("Accept-Encoding")
    weak_etag = f"W/{headers['etag'].removeprefix('W/')}" if "etag" in headers else None
    if len(body) >= _MIN_BYTES and accepts_gzip(asked):
        first["body"] = await run_in_threadpool(gzip.compress, body, _LEVEL, mtime=0)
        headers.update({"Content-Encoding": "gzip", "Content-Length": str(len(first["body"]))})
        if weak_etag:
            headers["ETag"] = weak_etag
    elif start["status"] == 304 and weak_etag and weak_etag in asked.get("if-none-match", ""):
        headers["ETag"] = weak_etag  # That of the copy which the client holds.
