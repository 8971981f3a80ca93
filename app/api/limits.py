"""Refusing a request that is too large, too deeply nested or one too many, before it is read."""

import re

from starlette.datastructures import Headers
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.api.problems import problem
from app.core.rates import RateLimit, TooOftenError, client_address
from app.core.settings import Settings
from ninehertz._utils import MAX_JSON_DEPTH, as_utf8, nests_too_deeply

MAX_JSON_MB = 1
MAX_TABLE_MB = 25
BURST_S = 10
_MULTIPART_OVERHEAD_BYTES = 16_384
_TABLE_PATH = re.compile(r"/(scores|measures)/(import|preview)$")
_RAISE = "Send less at a time, or ask your administrator to raise NINEHERTZ_{}."


class RequestRate:
    def __init__(self, app: ASGIApp, settings: Settings) -> None:
        self.app = app
        self.limit = RateLimit("requests", settings.max_requests_per_s * BURST_S, BURST_S)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        # A refused health check would have a busy server restarted.
        if scope["type"] == "http" and scope["path"] != "/health":
            try:
                self.limit.take(client_address(scope))
            except TooOftenError as error:
                refusal = problem(Request(scope), error.status, str(error), error.headers)
                await refusal(scope, receive, send)
                return
        await self.app(scope, receive, send)


class BodyLimit:
    def __init__(self, app: ASGIApp, settings: Settings) -> None:
        self.app = app
        self.settings = settings

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self.app(scope, receive, send)
            return
        received_bytes = 0
        json_body = bytearray()

        async def limited() -> Message:
            nonlocal received_bytes
            headers = Headers(scope=scope)
            media_type = headers.get("content-type", "").partition(";")[0].strip().lower()
            limit = self._limit(scope, media_type)
            declared = headers.get("content-length", "")
            _check_size(int(declared) if declared.isdecimal() else 0, *limit)
            message = await receive()
            received_bytes += len(message.get("body", b""))
            _check_size(received_bytes, *limit)
            if not media_type or media_type.endswith("json"):
                json_body.extend(message.get("body", b""))
                if not message.get("more_body") and nests_too_deeply(as_utf8(bytes(json_body))):
                    raise HTTPException(422, f"The JSON is nested over {MAX_JSON_DEPTH} deep.")
            return message

        await self.app(scope, limited, send)

    def _limit(self, scope: Scope, media_type: str) -> tuple[int, str]:
        """In MB, with advice for a request that is over it.

        Only a known caller's upload may be large. It goes to a temporary file, not to memory.
        """
        known = "caller" in scope.get("state", {})
        if known and scope["method"] == "POST" and media_type == "multipart/form-data":
            if scope["path"].endswith(("/eeg", "/eeg-models")):
                return self.settings.max_eeg_mb, _RAISE.format("MAX_EEG_MB")
            if scope["path"].endswith("/exports") or scope["path"].startswith("/import/"):
                return self.settings.max_export_mb, _RAISE.format("MAX_EXPORT_MB")
            if _TABLE_PATH.search(scope["path"]):
                return (
                    MAX_TABLE_MB,
                    "Split the table by rows, and import each part with the header.",
                )
        return MAX_JSON_MB, "Check that you are sending the right thing to this address."


def _check_size(n_bytes: int, limit_mb: int, advice: str) -> None:
    if n_bytes > limit_mb * 1_000_000 + _MULTIPART_OVERHEAD_BYTES:
        raise HTTPException(413, f"The request is larger than {limit_mb} MB. {advice}")
