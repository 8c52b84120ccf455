"""JSON from a user's file: bounded in depth, with no key given twice, and errors that name the line."""

import json
import re
from typing import Any

from app.core.languages.messages import message
from app.formats.errors import BadFile, quoted

MAX_DEPTH = 32
MAX_DIGITS = 30

_STRING_OR_BRACKET = re.compile(r'"(?:[^"\\]++|\\.)*+"?|[\[\]{}]', re.DOTALL)


def parse_json(text: str) -> Any:
    _check_depth(text)
    try:
        return json.loads(text, object_pairs_hook=_object, parse_int=_integer, strict=False)
    except json.JSONDecodeError as error:
        raise BadFile(
            message(
                "json_invalid",
                "line {line}, column {column}: not valid JSON: {cause}",
                line=error.lineno,
                column=error.colno,
                cause=error.msg,
            )
        ) from None


def _check_depth(text: str) -> None:
    depth = 0
    for token in _STRING_OR_BRACKET.finditer(text):
        depth += (token[0] in "[{") - (token[0] in "]}")
        if depth > MAX_DEPTH:
            line = text.count("\n", 0, token.start()) + 1
            raise BadFile(
                message(
                    "json_too_deep",
                    "line {line}: the JSON is nested more than {most} deep",
                    line=line,
                    most=MAX_DEPTH,
                )
            )


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    seen: dict[str, Any] = {}
    for key, value in pairs:
        if key in seen:
            raise BadFile(
                message(
                    "json_key_twice",
                    "the key {key} is given twice in the object that begins with {first}: {value}; keep one",
                    key=quoted(key),
                    first=quoted(pairs[0][0]),
                    value=quoted(pairs[0][1]),
                )
            )
        seen[key] = value
    return seen


def _integer(digits: str) -> int | float:
    # Python refuses very long integers outright. As floats they reach the check that names their field.
    return int(digits) if len(digits) <= MAX_DIGITS else float(digits)
