"""Programs written for a stored version still work: nothing is dropped, and no new input is required."""

import copy
import json

import pytest

from tests.compatibility import interface
from tests.support.databases import VERSIONS


@pytest.fixture(scope="module")
def today():
    return json.loads(json.dumps(interface.today()))


@pytest.mark.parametrize("stored", VERSIONS, ids=lambda folder: folder.name)
def test_routes_commands_and_settings_are_kept(stored, today):
    old = {name: json.loads((stored / f"{name}.json").read_text()) for name in today}
    assert interface.breaks(old, today) == []


def changed(document, path, value):
    """A copy with one thing set, or with `None` taken out."""
    inner = document = copy.deepcopy(document)
    *steps, last = path.replace("#", "openapi components schemas").split()
    for step in steps:
        inner = inner[step]
    if value is None:
        del inner[last]
    else:
        inner[last] = value
    return document


@pytest.mark.parametrize(
    ("path", "value", "words"),
    [
        ("openapi paths /v1/bookings/{id} delete", None, "DELETE /v1/bookings/{id} is gone"),
        ("openapi paths /v1/bookings get parameters", [], "query date is gone"),
        ("# BookingOut properties end", None, "items > [] > end is gone"),
        ("# BookingOut properties end", {"type": ["string", "null"]}, "end may now be null"),
        ("# BookingOut required", ["id"], "may now leave out start"),
        ("# BookingOut properties status", {"enum": ["confirmed"]}, "has lost the value 'no_show'"),
        ("# BookingIn properties reference", None, "reference is gone"),
        ("# BookingIn required", ["area", "start", "minutes", "vehicle"], "now requires vehicle"),
        ("# BookingIn properties minutes maximum", 5, "minutes has a tighter maximum"),
        ("# BookingIn properties minutes type", "string", "minutes no longer takes integer"),
        ("commands properties admin-key", None, "admin-key is gone"),
        ("commands properties serve properties --demo", None, "serve > --demo is gone"),
        ("commands properties serve required", ["--port"], "serve now requires --port"),
        ("commands properties solve properties --method enum", ["auto"], "has lost the value 'cbc'"),
        ("settings properties broker_url", None, "broker_url is gone"),
    ],
)
def test_each_kind_of_break_is_noticed(today, path, value, words):
    assert words in "\n".join(interface.breaks(today, changed(today, path, value)))


@pytest.mark.parametrize(
    ("path", "value"),
    [
        ("# BookingIn properties trailer", {"properties": {"metres": {}}, "required": ["metres"]}),
        ("# BookingIn properties minutes maximum", 10**9),
        ("# BookingOut properties colour", {"type": "string"}),
        ("commands properties serve properties --quiet", {"type": "flag"}),
    ],
)
def test_additions_break_nothing(today, path, value):
    assert interface.breaks(today, changed(today, path, value)) == []
