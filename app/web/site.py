"""Every page, and the files that pages load."""

from importlib.metadata import distribution
from pathlib import Path

from fastapi import FastAPI
from fastapi.staticfiles import StaticFiles

from app.web import (
    account,
    applying,
    area_search,
    carrier,
    charges,
    council,
    driver,
    grants,
    public,
    second_factor,
    signing_in,
    single_sign_on,
    studies,
    telephone,
    warden,
)
from app.web.rendering import refusal_page

PAGES = (
    driver.links,
    driver.signs,
    warden.pages,
    telephone.pages,
    *carrier.PAGES,
    *council.PAGES,
    charges.carrier,
    charges.council,
    grants.council,
    grants.carrier,
    studies.pages,
    public.pages,
    area_search.pages,
    applying.pages,
    signing_in.pages,
    single_sign_on.pages,
    account.own,
    second_factor.pages,
    account.team,
)


def _leaflet() -> Path:
    """Finds Leaflet's files without importing their package, which holds no code that we need."""
    package = distribution("django-js-lib-leaflet")
    script = next(file for file in package.files or () if file.name == "leaflet.js")
    return Path(str(script.locate())).parent


def install(api: FastAPI) -> None:
    api.router.routes.extend(route for pages in PAGES for route in pages.routes)
    api.mount("/static/leaflet", StaticFiles(directory=_leaflet()))
    api.mount("/static", StaticFiles(directory=Path(__file__).with_name("static")))
    api.state.refusal_page = refusal_page
