"""The dispatcher's pages."""

from app.web.carrier import (
    bookings,
    connections,
    day,
    remedies,
    requests,
    rounds,
    spreadsheets,
    standing,
    tour_requests,
    tours,
    vehicles,
)
from app.web.pages import Pages

PAGES: tuple[Pages, ...] = (
    day.pages,
    remedies.pages,
    rounds.pages,
    bookings.pages,
    requests.pages,
    spreadsheets.pages,
    standing.pages,
    tours.pages,
    tour_requests.pages,
    vehicles.pages,
    connections.pages,
)
