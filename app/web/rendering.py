"""Renders a page. Users' text is always escaped, and a page loads nothing but map tiles from another site."""

from pathlib import Path
from typing import Any

from fastapi import Request, Response
from fastapi.responses import HTMLResponse
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from app.core.city import City
from app.core.errors import Problem
from app.core.languages import language
from app.core.settings import settings
from app.web import area_picker, cookies, filters, maps, navigation

TEMPLATES = Path(__file__).with_name("templates")

HEADERS = {
    # A link's address is its secret.
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-store",
    "X-Content-Type-Options": "nosniff",
}
_POLICY = (
    "default-src 'none'; style-src 'self'; script-src 'self'; form-action 'self'; base-uri 'none'; "
    "frame-ancestors 'none'; connect-src 'self'; img-src 'self' data:"
)

_templates = Environment(
    loader=FileSystemLoader(TEMPLATES),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    extensions=["jinja2.ext.i18n"],
)
_templates.install_gettext_callables(language._, language.ngettext, newstyle=True)  # type: ignore[attr-defined]
_templates.filters.update(filters.FILTERS)
_templates.globals.update(
    languages=language.languages,
    language=language.current,
    menu=navigation.menu,
    settings=settings,
    area_label=area_picker.label,
    map_options=maps.map_options,
    tiles_of=maps.tiles_of,
)


def _policy(city: City | None) -> str:
    tiles = maps.tiles_of(city)
    return f"{_POLICY} {tiles.origin}" if tiles else _POLICY


def render(template: str, status: int, /, **values: Any) -> HTMLResponse:
    headers = HEADERS | {
        "Content-Security-Policy": _policy(values["city"]),
        "Content-Language": language.current(),
    }
    return HTMLResponse(_templates.get_template(template).render(values), status, headers)


def browser_language(http: Request, *, by_account: bool = True) -> str:
    """The account's, or else the one chosen on this browser, or else the browser's own."""
    for chosen in by_account and getattr(http.state, "language", None), http.cookies.get(cookies.LANGUAGE):
        if chosen and chosen in language.languages():
            return str(chosen)
    return language.preferred(http.headers.get("accept-language", ""))


def refusal_page(http: Request, problem: Problem) -> Response:
    """Needs no database, which may be what has failed."""
    with language.speaking(browser_language(http)):
        return render("refusal.html", problem.status, problem=problem, visit=None, city=None)
