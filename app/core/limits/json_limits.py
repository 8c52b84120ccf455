"""Measures a JSON body before it is parsed. Parsed, 8 MB of `[]` would take 200 MB, and its errors more."""

import json
import re
from typing import Any

from pydantic import BaseModel

from app.core.errors import Problem, invalid
from app.core.languages.messages import message

MAX_DEPTH = 32
MAX_FIELDS = 200
# So many cost little, and a list that is merely too long is better refused by its own rule.
ALWAYS_READ = 20_000

_TOKEN = re.compile(r'"[^"]*"?|[\[\]{},]')
# A value's comma, its name, and its text or its closing bracket and opening one.
_TOKENS_A_VALUE = 4


def most_values(model: type[BaseModel]) -> int:
    """What the largest valid body holds, and some more."""
    document = model.model_json_schema()

    def size(schema: dict[str, Any]) -> int:
        if "$ref" in schema:
            return size(document["$defs"][schema["$ref"].rpartition("/")[2]])
        items: int = schema.get("maxItems", 0) * size(schema["items"]) if "items" in schema else 0
        fields = sum(map(size, schema.get("properties", {}).values()))
        return max(map(size, schema.get("anyOf", ())), default=1 + items + fields)

    return size(document) + ALWAYS_READ


def is_plain(body: bytes) -> bool:
    """Whether it is too small to be worth measuring."""
    return len(body) <= ALWAYS_READ and body.count(b"[") + body.count(b"{") <= MAX_DEPTH


def check_json(body: bytes, most: int) -> None:
    """Stops at the first excess. What is not JSON at all is left to the parser."""
    text = body.decode(json.detect_encoding(body), "replace").replace("\\\\", "").replace('\\"', "")
    values = 0
    # For each open object, its commas so far. An open list has None.
    within: list[int | None] = []
    for number, token in enumerate(_TOKEN.finditer(text)):
        mark = text[token.start()]
        if mark in "[{":
            values += 1
            within.append(0 if mark == "{" else None)
            if len(within) > MAX_DEPTH:
                raise Problem(
                    400,
                    "unreadable_body",
                    message("body_too_deep", "The body is nested over {most} levels deep.", most=MAX_DEPTH),
                )
        elif mark == ",":
            values += 1
            if within and (commas := within[-1]) is not None:
                within[-1] = commas + 1
                if commas + 1 >= MAX_FIELDS:
                    raise invalid(
                        "body",
                        message(
                            "body_too_many_fields", "An object in it has over {most} fields.", most=MAX_FIELDS
                        ),
                    )
        elif mark != '"' and within:
            within.pop()
        if values > most or number > _TOKENS_A_VALUE * most:
            detail = message(
                "body_too_many_values",
                "It holds over {most} values, more than this route takes. Send long lists in parts.",
                most=most,
            )
            raise invalid("body", detail)
