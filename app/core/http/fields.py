"""The types that bodies, queries and replies are made of."""

import re
import unicodedata
from datetime import date, datetime, time
from typing import Annotated, Any, ClassVar, Literal, Self, TypeVar, get_args

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    StringConstraints,
    WithJsonSchema,
    WrapValidator,
    model_validator,
)

from app.core.languages.messages import Message, message

Row = TypeVar("Row")

# Wide enough for any use, and far from where date arithmetic overflows.
YEARS = range(1980, 2200)
MAX_STAY_MINUTES = 1440

_UNSTORABLE = re.compile("[\x00\ud800-\udfff]")
_MOMENT = re.compile(r"\d{4}-?\d\d-?\d\d[T ]\d\d:?\d\d.*", re.ASCII)
_LOST_PLUS = re.compile(r"(?<=:\d\d) (?=\d\d:\d\d$)")


def storable(value: Any) -> Any:
    if isinstance(value, str) and _UNSTORABLE.search(value):
        raise ValueError(message("text_not_storable", "text may not hold a NUL or a lone surrogate"))
    return value


def _shown(value: Any) -> str:
    return repr(value[:40]) if isinstance(value, str) else message("the_value", "the value")


def _number(value: Any) -> Any:
    if isinstance(value, bool | str):
        raise ValueError(message("not_a_number", "{value} is not a number", value=_shown(value)))
    return value


def _in_range(day: date) -> None:
    if day.year not in YEARS:
        raise ValueError(
            message(
                "year_out_of_range",
                "the year {year} is not from {first} to {last}",
                year=day.year,
                first=YEARS[0],
                last=YEARS[-1],
            )
        )


def _moment(value: Any) -> datetime:
    text = value.isoformat() if isinstance(value, datetime) else value
    try:
        if not (isinstance(text, str) and _MOMENT.fullmatch(text.upper())):
            raise ValueError
        # In a query, the + of an offset that was not escaped arrives as a space.
        moment = datetime.fromisoformat(_LOST_PLUS.sub("+", text.upper()))
    except ValueError:
        raise ValueError(
            message(
                "not_an_instant",
                "{value} is not an ISO 8601 time such as 2027-03-15T09:30",
                value=_shown(value),
            )
        ) from None
    offset = moment.utcoffset()
    if moment.second or moment.microsecond or (offset and offset.total_seconds() % 60):
        raise ValueError(
            message(
                "not_a_whole_minute",
                "{value} is not a whole minute; leave out the seconds",
                value=_shown(text),
            )
        )
    _in_range(moment)
    return moment


def _date(value: Any) -> date:
    try:
        day = value if type(value) is date else date.fromisoformat(value)
    except (TypeError, ValueError):
        raise ValueError(
            message("not_a_date", "{value} is not a date such as 2027-03-15", value=_shown(value))
        ) from None
    _in_range(day)
    return day


def _time_of_day(value: Any) -> time:
    if isinstance(value, time):
        return value
    match = isinstance(value, str) and re.fullmatch(r"([01]?\d|2[0-3]):([0-5]\d)(:00)?", value, re.ASCII)
    if not match:
        raise ValueError(
            message(
                "not_a_time_of_day", "{value} is not a time of day from 00:00 to 23:59", value=_shown(value)
            )
        )
    return time(int(match[1]), int(match[2]))


def normal_plate(typed: str) -> str:
    """Letters and digits alone, in upper case: `ab-123 cd` is `AB123CD`."""
    plate = "".join(filter(str.isalnum, unicodedata.normalize("NFKC", typed).upper()))
    if not 1 <= len(plate) <= 16:
        raise ValueError(
            message(
                "not_a_plate",
                "{value} is not a plate: it needs 1 to 16 letters or digits",
                value=_shown(typed),
            )
        )
    return plate


def _code(code: str) -> str:
    if not code.isprintable() or "/" in code or not code.strip("."):
        raise ValueError(
            message(
                "not_a_code",
                "{value} cannot be part of an address: use no slash or control character",
                value=_shown(code),
            )
        )
    return code


def _any_case(day: Any) -> Any:
    return day.capitalize() if isinstance(day, str) else day


def _text(longest: int, shortest: int = 1, *, strip: bool = True) -> StringConstraints:
    return StringConstraints(strip_whitespace=strip, min_length=shortest, max_length=longest)


Storable = BeforeValidator(storable)
Numeric = BeforeValidator(_number)

# For a reply's field that holds a message. A plain `str` field would keep only its English.
Worded = Annotated[str, WrapValidator(lambda text, plain: text if isinstance(text, Message) else plain(text))]

Name = Annotated[str, _text(200), Storable]
Note = Annotated[str, _text(1000), Storable]
Reference = Annotated[str, _text(200, 0, strip=False), Storable]
Code = Annotated[str, _text(64), Storable, AfterValidator(_code)]
Kind = Annotated[str, _text(40), Storable, AfterValidator(str.casefold)]
Plate = Annotated[str, _text(40), Storable, AfterValidator(normal_plate)]
# A stay that is merely too long is refused later, with its area's own limit.
StayMinutes = Annotated[int, Field(ge=1, le=1_000_000), Numeric]
Minutes = Annotated[int, Field(ge=0, le=1440), Numeric]
Latitude = Annotated[float, Field(ge=-90, le=90), Numeric]
Longitude = Annotated[float, Field(ge=-180, le=180), Numeric]
VehicleLength = Annotated[float, Field(gt=0, le=50), Numeric]
Date = Annotated[date, BeforeValidator(_date)]
Weekday = Literal["Mo", "Tu", "We", "Th", "Fr", "Sa", "Su"]
WEEKDAYS: tuple[Weekday, ...] = get_args(Weekday)
Weekdays = Annotated[list[Annotated[Weekday, BeforeValidator(_any_case)]], Field(min_length=1, max_length=7)]
TimeOfDay = Annotated[
    time,
    BeforeValidator(_time_of_day),
    PlainSerializer(lambda value: f"{value:%H:%M}", return_type=str),
    WithJsonSchema({"type": "string", "pattern": r"^\d\d?:\d\d$"}),
]
Moment = Annotated[
    datetime,
    BeforeValidator(_moment),
    WithJsonSchema(
        {"type": "string", "description": "ISO 8601, a whole minute. City time without an offset."}
    ),
]
LocalTime = Annotated[
    datetime,
    PlainSerializer(lambda value: value.isoformat(timespec="seconds"), return_type=str, when_used="json"),
    WithJsonSchema({"type": "string", "format": "date-time"}),
]


class Shape(BaseModel):
    """A body or a reply. `example` is shown on the OpenAPI page."""

    example: ClassVar[dict[str, Any]]


class Input(Shape):
    """The fields named in `private`, at any depth, stay out of the audit trail."""

    private: ClassVar[frozenset[str]] = frozenset({"plate", "vehicle", "email", "reference", "note", "url"})

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class Patch(Input):
    """Changes the fields that it names. Null is taken only by those that are `clearable`."""

    clearable: ClassVar[frozenset[str]] = frozenset()

    @model_validator(mode="after")
    def _no_stray_null(self) -> Self:
        for name in sorted(self.model_fields_set - self.clearable):
            if getattr(self, name) is None:
                raise ValueError(
                    message(
                        "cannot_be_null", "{name} cannot be null; leave it out to keep it as it is", name=name
                    )
                )
        return self

    def changes(self) -> dict[str, Any]:
        return self.model_dump(include=self.model_fields_set)

    def apply_to(self, row: Row) -> Row:
        for name, value in self.changes().items():
            setattr(row, name, value)
        return row
