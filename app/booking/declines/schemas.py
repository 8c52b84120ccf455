from typing import Any, ClassVar

from pydantic import Field

from app.core.http.fields import Code, Input, Minutes, Moment


class InsteadIn(Input):
    area: Code
    start: Moment

    example: ClassVar[dict[str, Any]] = {"area": "PRATA-1", "start": "2027-03-15T09:20"}


class WiderIn(Input):
    wider_minutes: Minutes = Field(description="How much earlier or later than its window a stop may start.")

    example: ClassVar[dict[str, Any]] = {"wider_minutes": 30}
