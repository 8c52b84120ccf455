"""A study's JSON file into a pydantic model, with faults told by key, row and id."""

from difflib import get_close_matches
from typing import Annotated, Any, TypeVar

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    StringConstraints,
    ValidationError,
    model_validator,
)
from pydantic_core import ErrorDetails

from app.core.http.fields import Storable
from app.formats.errors import BadFile, quoted
from app.formats.json_text import parse_json
from app.formats.text import MEGABYTE, check_size, decode

# Room for the largest case that either study takes, and still read within a second.
MAX_BYTES = 3 * MEGABYTE
MOST_FAULTS = 50
_RULES = {
    "greater_than_equal": "must be at least {ge:,g}",
    "less_than_equal": "must be at most {le:,.0f}",
    "finite_number": "must be a finite number",
    "float_type": "must be a number",
    "int_type": "must be a whole number",
    "bool_type": "must be true or false",
    "string_type": "must be text",
    "list_type": "must be a list",
    "dict_type": "must be an object",
    "model_type": "must be an object",
    "too_short": "must not be empty",
    "string_too_short": "must not be empty",
    "too_long": "may have {max_length:,} rows",
    "string_too_long": "may have {max_length} characters",
    "value_error": "cannot be used: {error}",
}

Whole = BeforeValidator(
    lambda value: int(value) if isinstance(value, float) and value.is_integer() else value
)
Id = Annotated[
    str,
    StringConstraints(strip_whitespace=True, min_length=1, max_length=64),
    Storable,
    BeforeValidator(lambda value: str(value) if type(value) is int else value),
]


class Entry(BaseModel):
    """An object in a file. A key that is `null` counts as absent."""

    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        known = [field.alias or name for name, field in cls.model_fields.items()]
        for key in given:
            if key not in known:
                similar = get_close_matches(key[:50].lower(), known, 1)
                advice = f"is {similar[0]!r} meant?" if similar else f"the keys here are {', '.join(known)}"
                raise ValueError(f"the key {quoted(key)} is unknown; {advice}")
        return {key: value for key, value in given.items() if value is not None}


Model = TypeVar("Model", bound=Entry)


def read_json(content: bytes, model: type[Model]) -> Model:
    check_size(len(content), MAX_BYTES)
    data = parse_json(decode(content))
    try:
        return model.model_validate(data)
    except ValidationError as error:
        raise BadFile(*(_told(fault, data) for fault in error.errors()[:MOST_FAULTS])) from None


def _told(fault: ErrorDetails, data: Any) -> str:
    places: list[str] = []
    for step in fault["loc"]:
        if isinstance(step, int):
            data = data[step]
            name = data.get("id", data.get("name")) if isinstance(data, dict) else None
            places[-1] += f", row {step + 1}" + ("" if name is None else f" ({quoted(name)})")
        else:
            data = data.get(step) if isinstance(data, dict) else None
            places.append(step if step.isidentifier() and len(step) < 40 else quoted(step))
    value, context = fault["input"], fault.get("ctx", {})
    if fault["type"] == "missing":
        return ": ".join([*places[:-1], f"the key {places[-1]!r} is missing; add it"])
    if fault["type"] == "value_error" and isinstance(value, dict):
        return ": ".join([*places, str(context["error"])])
    rule = _RULES[fault["type"]].format(**context) if fault["type"] in _RULES else "cannot be used"
    if isinstance(value, str) and "number" in rule:
        rule += ", without quotation marks"
    return f"{': '.join(places) or 'the file'} is {_shown(value)}; it {rule}"


def _shown(value: object) -> str:
    if isinstance(value, list):
        return f"a list of {len(value):,}"
    if isinstance(value, dict):
        return "an object"
    return "null" if value is None else str(value).lower() if isinstance(value, bool) else quoted(value)
