"""The dates that a report or an export covers."""

from datetime import date

from pydantic import Field

from app.core.city import DAY, City
from app.core.errors import invalid
from app.core.http.fields import Date, Input
from app.core.languages.messages import as_days, message
from app.core.time.spans import Span

USUAL_DAYS, MAX_DAYS = 30, 366


class Period(Input):
    first: Date | None = Field(None, description=f"{USUAL_DAYS} days back from `last` if left out.")
    last: Date | None = Field(None, description="Included. Tomorrow if left out.")

    def dates(self, city: City) -> tuple[date, date]:
        last = self.last or max(city.today() + DAY, self.first or date.min)
        first = self.first or last - (USUAL_DAYS - 1) * DAY
        if last < first:
            raise invalid(
                "last",
                message("last_before_first", "{last} is before first, {first}.", last=last, first=first),
            )
        if (last - first).days >= MAX_DAYS:
            raise invalid(
                "first",
                message(
                    "period_too_long",
                    "From {first} to {last} is over {days}. Ask for it in parts.",
                    first=first,
                    last=last,
                    days=as_days(MAX_DAYS),
                ),
            )
        return first, last

    def span(self, city: City) -> Span:
        first, last = self.dates(city)
        return city.midnight(first), city.midnight(last + DAY)
