"""The council's pages."""

from app.web.pages import Pages

PAGES: tuple[Pages, ...] = ()
