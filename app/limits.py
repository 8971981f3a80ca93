"""Refusing an oversized request before it has been read."""

from starlette.datastructures import Headers
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.settings import Settings

MAX_JSON_MB = 1
_MULTIPART_OVERHEAD_BYTES = 16_384


class BodyLimit:
    def __init__(self, app: ASGIApp, settings: Settings) -> None:
        self.app = app
        self.settings = settings

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self.app(scope, receive, send)
            return
        limit_mb = self._limit_mb(scope["path"])
        limit_bytes = limit_mb * 1_000_000 + _MULTIPART_OVERHEAD_BYTES
        declared = Headers(scope=scope).get("content-length", "")
        received_bytes = 0

        async def limited() -> Message:
            nonlocal received_bytes
            if not (declared.isdecimal() and int(declared) > limit_bytes):
                message = await receive()
                received_bytes += len(message.get("body", b""))
                if received_bytes <= limit_bytes:
                    return message
            raise HTTPException(
                413,
                f"The request is larger than {limit_mb} MB. Compress the file, or send fewer "
                "files at a time.",
            )

        await self.app(scope, limited, send)

    def _limit_mb(self, path: str) -> int:
        if path.endswith(("/eeg", "/eeg-models")):
            return self.settings.max_eeg_mb
        return self.settings.max_export_mb if path.endswith("/exports") else MAX_JSON_MB
