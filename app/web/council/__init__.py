"""The council's pages."""

from app.web.council import (
    area_files,
    areas,
    audit,
    bookings,
    carriers,
    closures,
    many_areas,
    nights,
    rehearsal,
    reports,
    rules,
    settings,
    street_map,
    tariffs,
    today,
)

PAGES = tuple(
    part.pages
    for part in (
        today,
        areas,
        closures,
        many_areas,
        area_files,
        bookings,
        carriers,
        rehearsal,
        nights,
        reports,
        audit,
        settings,
        street_map,
        rules,
        tariffs,
    )
)
