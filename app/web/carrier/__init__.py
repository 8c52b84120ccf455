"""The dispatcher's pages."""

from app.web.carrier import bookings, connections, day, requests, spreadsheets, standing, tours, vehicles
from app.web.pages import Pages

PAGES: tuple[Pages, ...] = (
    day.pages,
    bookings.pages,
    requests.pages,
    spreadsheets.pages,
    standing.pages,
    tours.pages,
    vehicles.pages,
    connections.pages,
)
