"""Refuses an oversized body as it comes in, whether or not its length is declared."""

from starlette.datastructures import UploadFile
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.core.errors import Problem, invalid
from app.core.languages import messages
from app.core.languages.messages import message

MAX_BODY_BYTES = 8_000_000
MAX_FILE_BYTES = 50_000_000
MAX_FORM_FIELDS = 10

_LIMIT = "baybook.body_limit"


def file_too_large(limit: int) -> messages.Message:
    return message("upload_too_large", "A file may hold {most} MB at most.", most=limit // 10**6)


def _too_large(what: str, limit: int) -> HTTPException:
    most = limit // 10**6
    if what == "file":
        return HTTPException(413, file_too_large(limit))
    return HTTPException(413, message("body_too_large", "A body may hold {most} MB at most.", most=most))


def declared_length(scope: Scope) -> int:
    declared = dict(scope.get("headers", ())).get(b"content-length", b"")
    return int(declared[:20]) if declared.isdigit() else 0


class BodyLimit:
    """Starlette's own limit answers in plain text. This one raises, and so ends in a problem document."""

    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        received, limit = 0, scope.setdefault(_LIMIT, {"what": "body", "limit": MAX_BODY_BYTES})

        async def counted() -> Message:
            nonlocal received
            if not received and declared_length(scope) > limit["limit"]:
                raise _too_large(**limit)
            message = await receive()
            received += len(message.get("body", b""))
            if received > limit["limit"]:
                raise _too_large(**limit)
            return message

        await self.app(scope, counted, send)


def allow_file(request: Request, limit: int | None = None) -> None:
    """Raises the limit. Call it only once the caller is known."""
    limit = limit or MAX_FILE_BYTES
    request.scope[_LIMIT].update(what="file", limit=limit)
    if declared_length(request.scope) > limit:
        raise _too_large("file", limit)


async def read_body(request: Request) -> bytes:
    try:
        return await request.body()
    except ClientDisconnect:
        raise Problem(
            400, "unreadable_body", message("body_cut_off", "The connection closed before the body's end.")
        ) from None


async def read_file(request: Request, limit: int | None = None) -> bytes:
    """The body itself, or the one file of a form. Call it only once the caller is known."""
    allow_file(request, limit)
    try:
        if request.headers.get("content-type", "").startswith("multipart/form-data"):
            return await _file_of_form(request)
        return await request.body()
    except ClientDisconnect:
        raise Problem(
            400, "unreadable_body", message("file_cut_off", "The connection closed before the file's end.")
        ) from None


async def _file_of_form(request: Request) -> bytes:
    try:
        form = await request.form(max_files=1, max_fields=MAX_FORM_FIELDS)
    except HTTPException as error:
        if error.status_code != 400:
            raise
        raise Problem(
            400,
            "unreadable_body",
            message("form_unreadable", "The form cannot be read: {cause}", cause=error.detail),
        ) from None
    try:
        # Ignoring a `dry_run` here would store what was only to be tried.
        for name, part in form.multi_items():
            if not isinstance(part, UploadFile):
                raise invalid(
                    "body",
                    message(
                        "form_part_no_file",
                        "{name} is no file. Give options in the query, not in the form.",
                        name=repr(name[:60]),
                    ),
                )
        for part in form.values():
            if isinstance(part, UploadFile):
                return await part.read()
    finally:
        await form.close()
    raise invalid(
        "body", message("form_without_file", "The form holds no file. Send the file's bytes as the body.")
    )
