"""Every way in which a call can fail, answered with a problem document."""

import logging
from typing import Any, cast

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from psycopg.errors import LockNotAvailable, ReadOnlySqlTransaction, UndefinedColumn, UndefinedTable
from pydantic_core import ErrorDetails
from sqlalchemy.exc import OperationalError, ProgrammingError
from sqlalchemy.exc import TimeoutError as PoolTimeout
from starlette.exceptions import HTTPException

from app.core.db.schema import NOT_MIGRATED
from app.core.error_codes import ErrorCode
from app.core.errors import Problem, TryAgain, about_field, not_found, validation_message
from app.core.http.idempotency import Reply
from app.core.http.routing import check_key, respond
from app.core.languages.messages import Message, joined, message, verbatim, with_full_stop
from app.core.limits.body_limit import BodyLimit

log = logging.getLogger(__name__)

MAX_ERRORS_LISTED = 100
MAX_ERRORS_IN_DETAIL = 3
_FOR_PROGRAMS = "/v1/", "/cds/", "/healthz", "/readyz", "/metrics"

READ_ONLY = message("database_read_only", "The database is read-only for now. Try again shortly.")
_HTTP_REFUSALS: dict[int, tuple[ErrorCode, Message]] = {
    400: (
        "unreadable_body",
        message("body_unreadable", "The body is not UTF-8 JSON, or is nested too deeply."),
    ),
    404: ("not_found", message("route_unknown", "There is no such route. They are listed at /docs.")),
    405: ("method_not_allowed", message("method_not_allowed", "This route does not take that method.")),
}


def refuse(request: Request, problem: Problem) -> Response:
    """A browser gets a page, except from the routes that are for programs."""
    reply = respond(Reply.refusing(problem))
    if "retry_after" in problem.extra:
        reply.headers["Retry-After"] = str(problem.extra["retry_after"])
    if "text/html" not in request.headers.get("accept", "") or request.scope["path"].startswith(
        _FOR_PROGRAMS
    ):
        return reply
    page: Response = request.app.state.refusal_page(request, problem)
    page.headers.update({name: reply.headers[name] for name in ["retry-after"] if name in reply.headers})
    return page


def _explain(error: dict[str, Any]) -> dict[str, str]:
    source, *path = error["loc"]
    given = error.get("input")
    if error["type"] == "json_invalid":
        cause = error["ctx"]["error"]
        detail = message(
            "body_not_json", "Not JSON: {cause} at character {position}.", cause=cause, position=path[0]
        )
        return {"field": "body", "detail": detail}
    if isinstance(given, bytes):
        detail = message(
            "body_needs_json_header", "Send JSON, with the header `Content-Type: application/json`."
        )
        return {"field": "body", "detail": detail}
    field = "".join(f"[{part}]" if isinstance(part, int) else f".{part[:60]}" for part in path)
    detail = validation_message(cast(ErrorDetails, error))
    if error["type"] == "extra_forbidden":
        detail = message("field_unknown", "There is no such field; check its spelling")
    elif error["type"] != "value_error" and isinstance(given, int | float | str):
        detail = message("fault_with_value", "{fault}; it is {value}", fault=detail, value=repr(given)[:40])
    return {"field": field.removeprefix(".") or source, "detail": with_full_stop(detail)}


async def _invalid_input(request: Request, invalid: RequestValidationError) -> Response:
    """FastAPI reads the body before the key is checked. A wrong key still comes first."""
    try:
        await check_key(request)
    except Problem as problem:
        return refuse(request, problem)
    for error in invalid.errors():
        if error["loc"][0] == "path":
            return refuse(
                request,
                not_found(
                    message(
                        "path_part_unknown",
                        "There is no such {name} as {value}.",
                        name=error["loc"][1],
                        value=repr(error["input"])[:60],
                    )
                ),
            )
    errors = [_explain(error) for error in invalid.errors()[:MAX_ERRORS_LISTED]]
    detail = joined(about_field(error["field"], error["detail"]) for error in errors[:MAX_ERRORS_IN_DETAIL])
    return refuse(request, Problem(422, "invalid", detail, errors=errors))


async def _http_error(request: Request, error: HTTPException) -> Response:
    code: ErrorCode = "body_too_large" if error.status_code == 413 else "invalid"
    fallback = code, verbatim(error.detail)
    response = refuse(request, Problem(error.status_code, *_HTTP_REFUSALS.get(error.status_code, fallback)))
    response.headers.update(error.headers or {})
    return response


async def _problem(request: Request, problem: Problem) -> Response:
    return refuse(request, problem)


async def _unavailable(request: Request, error: Exception) -> Response:
    if isinstance(error, OperationalError) and isinstance(error.orig, ReadOnlySqlTransaction):
        log.warning("The database is read-only")
        return refuse(request, Problem(503, "unavailable", READ_ONLY))
    if isinstance(error, OperationalError) and not isinstance(error.orig, LockNotAvailable):
        log.warning("The database does not answer: %s", error.orig)
        return refuse(
            request,
            Problem(
                503,
                "unavailable",
                message("database_unavailable", "The database does not answer. Try again shortly."),
            ),
        )
    return refuse(
        request,
        Problem(
            503,
            "busy",
            message("service_busy", "The service is busy, and nothing was changed. Try again shortly."),
        ),
    )


async def _behind(request: Request, error: ProgrammingError) -> Response:
    if not isinstance(error.orig, UndefinedTable | UndefinedColumn):
        raise error
    return refuse(request, Problem(503, "not_migrated", NOT_MIGRATED))


async def _fault(request: Request, error: Exception) -> Response:
    return refuse(
        request,
        Problem(
            500, "internal_error", message("service_failed", "The service failed. The fault is in its log.")
        ),
    )


def install(api: FastAPI) -> None:
    api.add_middleware(BodyLimit)
    api.exception_handler(Problem)(_problem)
    api.exception_handler(RequestValidationError)(_invalid_input)
    api.exception_handler(HTTPException)(_http_error)
    for passing in (OperationalError, PoolTimeout, TryAgain):
        api.exception_handler(passing)(_unavailable)
    api.exception_handler(ProgrammingError)(_behind)
    api.exception_handler(Exception)(_fault)
