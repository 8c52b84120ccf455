"""The council's pages."""

from app.web.council import (
    area_files,
    areas,
    audit,
    bookings,
    capacity,
    carriers,
    closures,
    many_areas,
    nights,
    objectives,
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
        capacity,
        objectives,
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
