"""Refuses an oversized body as it comes in, whether or not its length is declared."""

from starlette.datastructures import UploadFile
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.core.errors import invalid

MAX_BODY_BYTES = 8_000_000
MAX_FILE_BYTES = 50_000_000

_LIMIT = "baybook.body_limit"


def _too_large(what: str, limit: int) -> HTTPException:
    return HTTPException(413, f"A {what} may hold {limit // 10**6} MB at most.")


class BodyLimit:
    """Starlette's own limit answers in plain text. This one raises, and so ends in a problem document."""

    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        received, limit = 0, scope.setdefault(_LIMIT, {"what": "body", "limit": MAX_BODY_BYTES})

        async def counted() -> Message:
            nonlocal received
            message = await receive()
            received += len(message.get("body", b""))
            if received > limit["limit"]:
                raise _too_large(**limit)
            return message

        await self.app(scope, counted, send)


async def read_file(request: Request) -> bytes:
    """The body itself, or the one file of a form. Call it only once the caller is known."""
    request.scope[_LIMIT].update(what="file", limit=MAX_FILE_BYTES)
    declared = request.headers.get("content-length", "")
    if declared.isdecimal() and int(declared) > MAX_FILE_BYTES:
        raise _too_large("file", MAX_FILE_BYTES)
    if not request.headers.get("content-type", "").startswith("multipart/form-data"):
        return await request.body()
    async with request.form(max_files=1) as form:
        for part in form.values():
            if isinstance(part, UploadFile):
                return await part.read()
    raise invalid("body", "The form holds no file. Send the file's bytes as the body.")
