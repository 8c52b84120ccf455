"""The council's pages."""

from app.web.council import (
    area_files,
    areas,
    audit,
    carriers,
    closures,
    nights,
    rehearsal,
    reports,
    rules,
    settings,
    today,
)

PAGES = tuple(
    part.pages
    for part in (
        today,
        areas,
        closures,
        area_files,
        carriers,
        rehearsal,
        nights,
        reports,
        audit,
        settings,
        rules,
    )
)
