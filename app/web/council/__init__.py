"""The council's pages."""

from app.web.council import (
    area_files,
    areas,
    audit,
    carriers,
    closures,
    nights,
    reports,
    rules,
    settings,
    today,
)

PAGES = tuple(
    part.pages
    for part in (today, areas, closures, area_files, carriers, nights, reports, audit, settings, rules)
)
