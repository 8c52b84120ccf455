from collections.abc import Sequence
from datetime import date, time
from typing import Annotated, Any, ClassVar, Literal, Self
from uuid import UUID

from pydantic import Field, StrictBool, model_validator

from app.booking.requests.schemas import Terms, TermsPatch
from app.booking.standing.models import Series
from app.core.http.fields import WEEKDAYS, Code, Date, Shape, TimeOfDay, Weekdays, Worded
from app.core.languages.messages import message, restored

# A year and a bit, so that a series can be renewed ahead of its end.
MAX_DAYS = 400
# A window over midnight that is any longer is more likely a slip.
LONGEST_NIGHT_HOURS = 14

Dates = Annotated[list[Date], Field(max_length=MAX_DAYS)]


def check_times(earliest: time, latest: time) -> None:
    hours_back = earliest.hour - latest.hour + (earliest.minute - latest.minute) / 60
    if 0 < hours_back < 24 - LONGEST_NIGHT_HOURS:
        raise ValueError(
            message(
                "series_latest_before_earliest",
                "latest ({latest}) is before earliest ({earliest})",
                latest=latest.strftime("%H:%M"),
                earliest=earliest.strftime("%H:%M"),
            )
        )


def check_dates(since: date | None, until: date) -> None:
    if since and until < since:
        raise ValueError(
            message(
                "series_until_before_since",
                "until ({until}) is before since ({since})",
                until=until,
                since=since,
            )
        )


class SeriesIn(Terms):
    earliest: TimeOfDay = Field(description="The earliest start wished for, in city time on each date.")
    latest: TimeOfDay = Field(
        description=f"On the next date, if that is at most {LONGEST_NIGHT_HOURS} hours later."
    )
    weekdays: Weekdays = Field(list(WEEKDAYS[:5]))
    since: Date | None = Field(None, description="The first date. Tomorrow if left out.")
    until: Date = Field(description=f"The last date, at most {MAX_DAYS} days ahead.")
    exceptions: Dates = Field([], description="Dates to leave out.")
    on_holidays: StrictBool = Field(False, description="Whether to ask on public holidays too.")

    example: ClassVar[dict[str, Any]] = {
        "area": "AUREA-2",
        "earliest": "07:00",
        "latest": "07:30",
        "minutes": 20,
        "vehicle": "AB-123-CD",
        "weekdays": ["Mo", "Tu", "We", "Th", "Fr"],
        "until": "2027-06-30",
        "exceptions": ["2027-04-12"],
    }

    @model_validator(mode="before")
    @classmethod
    def _ends(cls, sent: Any) -> Any:
        if isinstance(sent, dict) and sent.get("until") is None:
            raise ValueError(
                message("series_needs_end", "a series needs an end; give its last date as until")
            )
        return sent

    @model_validator(mode="after")
    def _forwards(self) -> Self:
        check_times(self.earliest, self.latest)
        check_dates(self.since, self.until)
        return self


class SeriesPatch(TermsPatch):
    earliest: TimeOfDay | None = None
    latest: TimeOfDay | None = None
    weekdays: Weekdays | None = None
    since: Date | None = None
    until: Date | None = None
    exceptions: Dates | None = None
    on_holidays: StrictBool | None = None

    example: ClassVar[dict[str, Any]] = {"latest": "07:45", "until": "2027-09-30"}


class Skipped(Shape):
    date: date
    reason: Worded


class SeriesOut(SeriesIn):
    area: Code = Field(description="For a place, the nearest area.")
    id: UUID
    status: Literal["active", "ended"]
    skipped: list[Skipped] = Field(
        description="Dates of the rule that got no request, apart from exceptions."
    )
    warnings: list[Worded] = Field(description="Only in the reply to setting it up or changing it.")

    example: ClassVar[dict[str, Any]] = SeriesIn(**SeriesIn.example).model_dump(mode="json") | {
        "id": "01a3f2c5-5fa0-7289-9bec-3a4b5c6d7eaa",
        "since": "2027-03-15",
        "status": "active",
        "skipped": [{"date": "2027-03-26", "reason": "It is a public holiday."}],
        "warnings": [],
    }

    @model_validator(mode="after")
    def _one_place(self) -> Self:
        """A reply has both."""
        return self

    @classmethod
    def of(cls, series: Series, today: date, warnings: Sequence[str] = ()) -> Self:
        over = series.ended_at is not None or series.rule["until"] < str(today)
        skipped = [
            each | {"reason": restored(each["reason"], each.get("message"))} for each in series.skipped
        ]
        shown = {"id": series.id, "status": "ended" if over else "active", "skipped": skipped}
        return cls.model_validate(series.rule | shown | {"warnings": list(warnings)})
