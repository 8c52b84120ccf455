"""What all of CDS has in common: versions, times, ids, the envelope and errors."""

import json
import re
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Annotated, Any
from uuid import UUID, uuid5

from pydantic import Field

from app.core.db.database import Json
from app.core.errors import Problem
from app.core.http.fields import YEARS
from app.core.http.idempotency import Reply
from app.core.languages.messages import verbatim

VERSION = "1.1.0"
JSON, CSV = "application/vnd.cds+json", "application/vnd.cds+csv"
# ISO 4217's code for "no currency". The envelope must name one, even while there are no tariffs.
CURRENCY = "XXX"

_PLAIN = {"*/*", "application/*", "application/json"}
_ALSO_TAKEN = {JSON: _PLAIN, CSV: _PLAIN | {"text/*", "text/csv"}}
_EPOCH, _MILLISECOND = datetime(1970, 1, 1, tzinfo=UTC), timedelta(milliseconds=1)
# Every published id depends on this, so it must never change.
_NAMESPACE = UUID("6f1c0b52-3a0e-4d57-9c43-b1a7e25d80c4")


def milliseconds(instant: datetime) -> int:
    return (instant - _EPOCH) // _MILLISECOND


def instant_of(timestamp: int) -> datetime:
    return _EPOCH + timestamp * _MILLISECOND


Timestamp = Annotated[
    int,
    Field(
        ge=0,
        lt=milliseconds(datetime(YEARS.stop, 1, 1, tzinfo=UTC)),
        description="Milliseconds since 1970, in UTC.",
    ),
]


def stable_id(*parts: Any) -> UUID:
    return uuid5(_NAMESPACE, json.dumps(parts, sort_keys=True, default=str))


def present(fields: Json) -> Json:
    """The schemas allow no null: what is not known is left out."""
    return {name: value for name, value in fields.items() if value is not None}


def versioned(media_type: str) -> str:
    return f"{media_type};version=1.1"


def require_acceptable(accept: str, media_type: str) -> None:
    for wish in accept.lower().split(",") if accept.strip() else ["*/*"]:
        kind, *rest = (part.strip() for part in wish.split(";"))
        options = {name.strip(): value.strip(' "') for name, _, value in (p.partition("=") for p in rest)}
        ours = kind == media_type and re.fullmatch(r"1\.1(\.\d+)?", options.get("version", "1.1"))
        if (ours or kind in _ALSO_TAKEN[media_type]) and not re.fullmatch(r"0\.?0*", options.get("q", "1")):
            return
    detail = f"{accept[:200]!r} is not served here. Send `Accept: {versioned(media_type)}`."
    raise Problem(406, "not_acceptable", verbatim(detail))


@dataclass(frozen=True, slots=True)
class Found:
    """An envelope's `data`. A list has the `cursor` of its next page, unless it ends here."""

    data: Json
    updated: datetime
    cursor: str | None = None


def error_of(problem: Problem) -> Json:
    details = problem.extra.get("fields") or ([problem.field] if problem.field else [])
    code = "bad_param" if problem.code == "invalid" else problem.code
    return {"error": code, "error_description": problem.document()["detail"], "error_details": details}


def refusal(problem: Problem) -> Reply:
    # The specification has no 403 or 422: a key without the right is a 401, and bad input a 400.
    status = {403: 401, 422: 400}.get(problem.status, problem.status)
    return Reply(status, json.dumps(error_of(problem)))
