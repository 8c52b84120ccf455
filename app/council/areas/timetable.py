"""What an area's hours come to: the coming week, and the coming holidays."""

from datetime import date
from typing import Any, ClassVar, Self

from pydantic import Field

from app.core.city import DAY, City
from app.core.http.fields import Shape, Worded
from app.core.languages import language
from app.council.areas.hours import holidays_at, times_on
from app.council.areas.hours_text import WEEKDAYS, as_meant
from app.council.areas.models import Area
from app.council.areas.places import position

YEAR = 365 * DAY


class OpenDay(Shape):
    date: date
    weekday: str
    open: list[str] = Field(description="Periods in city time. Empty where it is closed all day.")
    holiday: Worded | None = Field(description="Its name, if the date is a public holiday.")


class Timetable(Shape):
    hours_read_as: str = Field(description="The hours as they are understood, in OpenStreetMap's syntax.")
    week: list[OpenDay] = Field(description="The seven dates from today, without closures.")
    holidays: list[OpenDay] = Field(description="The public holidays of the coming year.")

    example: ClassVar[dict[str, Any]] = {
        "hours_read_as": "Mo-Sa 07:00-20:00",
        "week": [{"date": "2027-03-15", "weekday": "Mo", "open": ["07:00-20:00"], "holiday": None}],
        "holidays": [{"date": "2027-03-26", "weekday": "Fr", "open": [], "holiday": "Good Friday"}],
    }

    @classmethod
    def of_hours(cls, area: Area, city: City) -> Self:
        today = city.today()
        holidays = holidays_at(city, position(area)).between(today, today + YEAR, language.current())

        def shown(day: date) -> OpenDay:
            times, weekday = times_on(area, city, day), WEEKDAYS[day.weekday()]
            return OpenDay(date=day, weekday=weekday, open=times, holiday=holidays.get(day))

        week = [shown(today + ahead * DAY) for ahead in range(7)]
        return cls(hours_read_as=as_meant(area.hours), week=week, holidays=list(map(shown, holidays)))
