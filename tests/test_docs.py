"""The manual agrees with the code where a program can tell."""

import re
from dataclasses import fields
from pathlib import Path
from typing import get_args

import pytest

from app.core.city_settings import CitySettings
from app.core.error_codes import ErrorCode
from app.core.settings import Settings

ROOT = Path(__file__).parents[1]
PAGES = [*ROOT.glob("*.md"), *(ROOT / "docs").rglob("*.md")]


def first_column(page):
    rows = re.findall(r"^\| (`.*?) \|", (ROOT / "docs" / page).read_text(), re.MULTILINE)
    return sorted(name for row in rows for name in re.findall(r"`(\w+)`", row))


def test_every_error_code_is_explained_once_and_used():
    assert first_column("reference/errors.md") == sorted(get_args(ErrorCode))
    source = "".join(path.read_text() for path in (ROOT / "app").rglob("*.py") if path.stem != "error_codes")
    assert [code for code in get_args(ErrorCode) if f'"{code}"' not in source] == []


def test_every_setting_is_on_the_page_of_settings():
    names = [field.name for field in fields(CitySettings)] + [
        f"BAYBOOK_{name.upper()}" for name in Settings.model_fields
    ]
    assert first_column("reference/settings.md") == sorted(names)


def test_every_setting_of_the_city_has_an_input():
    pages = ROOT / "app/web/templates/council/settings"
    form = (pages / "city.html").read_text() + (pages / "map.html").read_text()
    assert [field.name for field in fields(CitySettings) if f'"{field.name}"' not in form] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_and_named_files_exist(page):
    text = page.read_text()
    for target, _, anchor in (link.partition("#") for link in re.findall(r"\]\((?!https?:)([^)]+)\)", text)):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings], (
                anchor
            )
    for path in re.findall(
        r"`((?:app|tests|worker|scripts|benchmarks|migrations|examples)/[a-z_./0-9-]*)`", text
    ):
        assert (ROOT / path).exists(), path


def test_the_contents_lead_to_every_page():
    contents = (ROOT / "docs/README.md").read_text()
    pages = [page.relative_to(ROOT / "docs").as_posix() for page in PAGES if page.parent != ROOT]
    assert [page for page in pages if page != "README.md" and f"]({page})" not in contents] == []
