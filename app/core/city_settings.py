"""The council's settings, each declared once with its limits and its default.

The table `city`, the API's bodies and the checks of the settings form are all derived from this class. A new
setting also needs a migration, an input in `council/settings/city.html`, and a row in the manual.
"""

import re
from dataclasses import dataclass
from datetime import date, time
from functools import cache
from typing import Annotated, get_args, get_type_hints
from zoneinfo import available_timezones

from pydantic import AfterValidator, Field, StrictBool

from app.core.http.fields import Date, Minutes, Name, Note, Numeric, TimeOfDay
from app.core.languages.messages import message
from app.core.time.public_holidays import valid_region
from app.engine.allocation.problem import Method
from app.engine.street.model import MAX_CAUTION, MAX_LATENESS


@cache
def _zones() -> dict[str, str]:
    return {name.lower(): name for name in available_timezones() - {"localtime", "Factory"}}


def _zone(name: str) -> str:
    if name.lower() not in _zones():
        raise ValueError(
            message(
                "not_a_time_zone", "{name} is not an IANA time zone such as Europe/Paris", name=repr(name)
            )
        )
    return _zones()[name.lower()]


def _in_order(days: list[date]) -> list[date]:
    return sorted(set(days))


# Nothing but a name and a port, since a tile server's host is written into a header.
_HOST = r"[a-zA-Z0-9][a-zA-Z0-9.-]*(:[0-9]{1,5})?"


def _web_page(url: str) -> str:
    if not (re.fullmatch(rf"https?://{_HOST}([/?#]\S*)?", url) and url.isprintable()):
        raise ValueError(
            message("not_a_web_page", "give the whole address, such as https://www.example.org/page")
        )
    return url


def _tiles(url: str) -> str:
    blanks = set(re.findall(r"\{[^}]*\}?", url.replace("{-y}", "{y}"))) - {"{s}", "{r}"}
    if blanks != {"{z}", "{x}", "{y}"} or not re.fullmatch(rf"https?://(\{{s\}}\.)?{_HOST}/[!-~]+", url):
        raise ValueError(
            message(
                "not_a_tile_address",
                "give an address such as {example}, with any key filled in",
                example="https://tiles.example.org/{z}/{x}/{y}.png",
            )
        )
    return url


WebPage = Annotated[Note, AfterValidator(_web_page)]
Caution = Annotated[float, Field(ge=0, le=MAX_CAUTION), Numeric]


@dataclass(frozen=True, slots=True, kw_only=True)
class CitySettings:
    """A setting that may be `None` can be cleared."""

    name: Name = "Our city"
    time_zone: Annotated[Name, AfterValidator(_zone)] = "UTC"
    contact: Annotated[Note | None, Field(description="How the public reaches the council.")] = None
    privacy_url: Annotated[WebPage | None, Field(description="The council's privacy notice.")] = None
    accessibility_url: Annotated[WebPage | None, Field(description="Its accessibility statement.")] = None
    tile_url: Annotated[
        Annotated[Note, AfterValidator(_tiles)] | None,
        Field(description="Where maps get their streets. If null, `BAYBOOK_TILE_URL` holds."),
    ] = None
    tile_credit: Annotated[Name | None, Field(description="The credit that `tile_url` asks for.")] = None
    tile_credit_url: Annotated[WebPage | None, Field(description="The page that it links to.")] = None
    country: Annotated[
        Annotated[Name, AfterValidator(valid_region)] | None,
        Field(
            description="Whose public holidays `PH` means: a country such as FR, or a region such as GB-ENG. "
            "Without it, the country that each area lies in."
        ),
    ] = None
    local_holidays: Annotated[
        Annotated[list[Date], Field(max_length=400), AfterValidator(_in_order)] | None,
        Field(description="Further dates that count as public holidays."),
    ] = None
    cutoff: Annotated[TimeOfDay, Field(description="When requests close, on the day before.")] = time(22)
    results_due: Annotated[TimeOfDay | None, Field(description="An hour after the cutoff if null.")] = None
    horizon_days: Annotated[int, Field(ge=1, le=366), Numeric] = 30
    overhang_minutes: Annotated[
        Minutes,
        Field(description="How far a first-come stay may run into a date that is still to be allocated."),
    ] = 60
    method: Annotated[Method, Field(description="How the night solves an area that names no method.")] = (
        Method.AUTO
    )
    caution: Annotated[
        Caution, Field(description="The minutes of shift that it is worth to spare one van a full area.")
    ] = 0
    lateness_minutes: Annotated[
        float,
        Field(ge=0, le=MAX_LATENESS, description="The deviation of arrivals from their slots."),
        Numeric,
    ] = 10
    overstay_percent: Annotated[
        int,
        Field(ge=-50, le=200, description="By how much the mean stay exceeds its booked length."),
        Numeric,
    ] = 0
    stay_spread_percent: Annotated[
        int, Field(ge=0, le=100, description="How much real stays vary around that mean."), Numeric
    ] = 25
    share_declines: Annotated[
        StrictBool,
        Field(
            description="Share a short kerb between carriers by minutes. If false, the fewest "
            "requests are declined."
        ),
    ] = True
    share_shift: Annotated[
        StrictBool, Field(description="A carrier bears the shift that its own excess or strictness causes.")
    ] = False
    fairness_factor: Annotated[
        int,
        Field(
            ge=1,
            le=10,
            description="The most that recent shifts and declines multiply a carrier's weights by. 1 is off.",
        ),
        Numeric,
    ] = 1
    fairness_days: Annotated[int, Field(ge=1, le=90), Numeric] = 28
    move_minutes: Annotated[
        Minutes, Field(description="How far a change to the street may shift a booking.")
    ] = 240
    move_metres: Annotated[
        int,
        Field(
            ge=0,
            le=3000,
            description="How far away the area may be that it moves a booking to. 0 allows no other area.",
        ),
        Numeric,
    ] = 500
    notice_minutes: Annotated[
        Minutes, Field(description="A booking is never moved earlier to a start that is sooner than this.")
    ] = 30
    speed_kmh: Annotated[float, Field(ge=1, le=130), Numeric] = 20
    detour_factor: Annotated[float, Field(ge=1, le=5), Numeric] = 1.3
    default_travel_minutes: Minutes = 10
    margin_minutes: Minutes = 0
    walk_metres: Annotated[int, Field(ge=1, le=2000), Numeric] = 200
    walk_kmh: Annotated[float, Field(ge=1, le=10), Numeric] = 4.5
    check_in_minutes: Annotated[
        int, Field(ge=0, le=120, description="How long before its start a stay can be checked in."), Numeric
    ] = 10
    no_show_minutes: Annotated[
        int,
        Field(
            ge=1,
            le=120,
            description="How long after its start an unclaimed stay is released, where check-in is required.",
        ),
        Numeric,
    ] = 10
    no_show_limit: Annotated[
        Annotated[int, Field(ge=1, le=100_000), Numeric] | None,
        Field(description="This many no-shows within `no_show_days` limit a carrier for as many days."),
    ] = None
    no_show_days: Annotated[int, Field(ge=1, le=366), Numeric] = 30
    late_cancel_minutes: Annotated[
        Minutes | None,
        Field(
            description="Cancelling less than so long before the start counts like a no-show. Null is off."
        ),
    ] = None
    require_vehicle: Annotated[StrictBool, Field(description="Whether every stay must name a plate.")] = False
    tight_minutes: Annotated[
        Minutes, Field(description="A request is tight, for quotas, if its shift limit or window is shorter.")
    ] = 10
    approve_confirmed: Annotated[
        StrictBool, Field(description="Whether an applicant is let in once its e-mail address is confirmed.")
    ] = False
    starter_minutes: Annotated[
        Minutes, Field(description="The minutes a day that such a carrier may book, and may request.")
    ] = 120
    starter_bookings: Annotated[
        int, Field(ge=1, le=1000, description="Its open bookings, and its requests a day."), Numeric
    ] = 6
    retention_days: Annotated[
        Annotated[int, Field(ge=7, le=3660), Numeric] | None,
        Field(description="After this, plates, references and contacts are removed. Null keeps them."),
    ] = 365
    staff_passwords: Annotated[
        StrictBool, Field(description="False leaves staff only single sign-on, where that is set up.")
    ] = True
    require_second_factor: Annotated[
        StrictBool, Field(description="Whether staff who sign in by password need a code too.")
    ] = False


# By name: the plain type of each setting, such as `int | None`.
PLAIN_TYPES = get_type_hints(CitySettings)
CLEARABLE = frozenset(name for name, kind in PLAIN_TYPES.items() if type(None) in get_args(kind))
