"""What programs rely on, and the changes that would break them.

Commands and settings are written as JSON Schemas of input, so that one comparison serves for all.
"""

from collections import defaultdict
from enum import EnumType
from typing import Literal, get_args, get_origin

import typer.main

from app.api import create_api
from app.cli.main import cli
from app.core.settings import Settings

UPPER = "maximum", "exclusiveMaximum", "maxLength", "maxItems"
LOWER = "minimum", "exclusiveMinimum", "minLength", "minItems"


def today():
    return {
        "openapi": create_api().openapi(),
        "commands": _command(typer.main.get_command(cli)),
        "settings": Settings.model_json_schema(),
    }


def _choices(annotation):
    if isinstance(annotation, EnumType):
        return [member.value for member in annotation]
    if get_origin(annotation) is Literal:
        return list(get_args(annotation))
    return [choice for part in get_args(annotation) for choice in _choices(part)]


def _command(command):
    parts = {name: _command(each) for name, each in getattr(command, "commands", {}).items()}
    required, place = [], 0
    for parameter in command.params:
        names = [*parameter.opts, *parameter.secondary_opts]
        if parameter.param_type_name == "argument":
            names = [f"argument {(place := place + 1)}"]
        annotation = parameter.type_descriptor.annotation
        terms = {
            "type": "flag" if getattr(parameter, "is_flag", False) else "value",
            "enum": _choices(annotation) or None,
            "minimum": parameter.min,
            "maximum": parameter.max,
        }
        parts |= {name: {key: value for key, value in terms.items() if value is not None} for name in names}
        required += names[:1] * parameter.required
    return {"properties": parts, "required": required}


def _spread(schema, document, at, places, within=()):
    """Notes, for each place in a value, what any of its alternatives say there."""
    if (reference := schema.get("$ref")) and reference not in within:
        target = document
        for step in reference.split("/")[1:]:
            target = target[step]
        _spread(target, document, at, places, (*within, reference))
    for alternative in (each for word in ("anyOf", "oneOf", "allOf") for each in schema.get(word, ())):
        _spread(alternative, document, at, places, within)
    place = places[at]
    kinds = schema.get("type", [])
    place["type"].update([kinds] if isinstance(kinds, str) else kinds)
    place["value"].update(map(repr, schema.get("enum", [schema["const"]] if "const" in schema else [])))
    place["required"].update(schema.get("required", ()))
    for limit in {*UPPER, *LOWER} & schema.keys():
        place[limit].add(schema[limit])
    inner = schema.get("properties", {}) | {
        "[]": schema.get("items"),
        "*": schema.get("additionalProperties"),
    }
    for name, part in inner.items():
        if isinstance(part, dict):
            _spread(part, document, (*at, name), places, within)


def _places(interface):
    """By place, such as `("in", "POST /v1/bookings", "application/json", "area")`."""
    places, api = defaultdict(lambda: defaultdict(set)), interface["openapi"]
    for name in "commands", "settings":
        _spread(interface[name], interface[name], ("in", name), places)
    for path, operations in api["paths"].items():
        for method, operation in operations.items():
            route, body = f"{method.upper()} {path}", operation.get("requestBody", {})
            given = {f"{each['in']} {each['name']}": each for each in operation.get("parameters", ())}
            call = {
                "properties": {name: each.get("schema", {}) for name, each in given.items()} | _media(body),
                "required": [name for name, each in (given | {"body": body}).items() if each.get("required")],
            }
            replies = {
                status: {"properties": _media(reply)} for status, reply in operation["responses"].items()
            }
            _spread(call, api, ("in", route), places)
            _spread({"properties": replies}, api, ("out", route), places)
    return dict(places)


def _media(message):
    return {kind: content.get("schema", {}) for kind, content in message.get("content", {}).items()}


def breaks(old, new):
    """One line for each change that a program written for `old` could trip over."""
    before, after = _places(old), _places(new)
    found = []
    for at, was in before.items():
        if at in after:
            changes = _changes(was, after[at], is_input=at[0] == "in")
        else:
            changes = ["is gone"] if len(at) == 2 or at[:-1] in after else []
        found += [f"{' > '.join(at)} {change}" for change in changes]
    return found


def _changes(was, now, is_input):
    if now["value"] or not is_input:
        yield from (f"has lost the value {value}" for value in sorted(was["value"] - now["value"]))
    if not is_input:
        yield from (f"may now leave out {name}" for name in sorted(was["required"] - now["required"]))
        if was["type"]:
            yield from (f"may now be {kind}" for kind in sorted(now["type"] - was["type"]))
        return
    yield from (f"now requires {name}" for name in sorted(now["required"] - was["required"]))
    if now["type"]:
        taken = now["type"] | ({"integer"} if "number" in now["type"] else set())
        yield from (f"no longer takes {kind}" for kind in sorted(was["type"] - taken))
    if now["value"] and not was["value"]:
        yield "now takes only listed values"
    for limit in UPPER + LOWER:
        widest = max if limit in UPPER else min
        if now[limit] and (not was[limit] or widest(now[limit] | was[limit]) not in now[limit]):
            yield f"has a tighter {limit}"
