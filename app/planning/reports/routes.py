from typing import Annotated

from fastapi import Query

from app.core.http.periods import Period
from app.core.http.routing import Router
from app.core.identity.auth import Call, Role
from app.council.areas.schemas import Stored
from app.planning.reports import spots, suggestions, usage
from app.planning.reports.schemas import AreaPeriod, ForecastOut, SpotsOut, Suggestions, UsageOut, UsageQuery
from app.planning.reports.street import forecast_report

council = Router("Council: reports", Role.ADMIN, prefix="/v1/admin")


@council.get("/reports/usage")
def report_usage(call: Call, query: Annotated[UsageQuery, Query()]) -> UsageOut:
    """Occupancy, shift, demand turned away, no-shows and overstays: by area, hour or carrier."""
    return usage.usage(call.db, call.city, query)


@council.get("/reports/spots")
def report_spots(call: Call, query: Annotated[AreaPeriod, Query()]) -> SpotsOut:
    """Which areas need more spots, or fewer."""
    return spots.spot_advice(call.db, call.city, query)


@council.get("/reports/forecast")
def report_forecast(call: Call, query: Annotated[AreaPeriod, Query()]) -> ForecastOut:
    """The vans that the nights expected to find their area full, against those that did."""
    return forecast_report(call.db, call.city, query)


@council.get("/suggestions")
def list_suggestions(call: Call, query: Annotated[Period, Query()]) -> Suggestions:
    """Travel times, longest stays, lateness and overstaying that would fit the check-ins better."""
    return suggestions.suggest(call.db, call.city, query)


@council.post("/suggestions/accept", status=200)
def accept_suggestions(call: Call, body: Suggestions) -> Stored:
    return Stored(count=suggestions.accept(call.db, body))
