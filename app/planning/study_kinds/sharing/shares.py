"""A share as people write it."""

from typing import Annotated, Any

from pydantic import BeforeValidator

from app.formats.cells import number
from app.formats.errors import bad_cell


def read_share(name: str, text: str) -> float:
    """`0.8`, `80 %` or `2/3`. Floors round up, so two thirds must not have to be written as 0.667."""
    if text.endswith("%"):
        return float(number(name, text[:-1].strip()) / 100)
    above, slash, below = text.partition("/")
    divisor = number(name, below.strip()) if slash else 1
    if not divisor:
        raise bad_cell(name, text, "write a share such as 0.8, 80% or 2/3")
    return float(number(name, above.strip()) / divisor)


def _typed(value: Any) -> Any:
    return read_share("the share", value.strip()) if isinstance(value, str) else value


Share = Annotated[float, BeforeValidator(_typed)]
