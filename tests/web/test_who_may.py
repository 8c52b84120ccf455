"""Every route and page, as each role and as another carrier.

Who may use what is stated here by address, apart from the code. An address that is not covered fails.
"""

import re
from urllib.parse import urljoin

from sqlalchemy import select

from app.api import ROUTERS
from app.core.db.database import transaction
from app.operations import tables
from tests.support.clients import Client
from tests.support.crawling import ROUTES, Explorer
from tests.support.depth import DEEP
from tests.support.pages import values_of

KEYS = {"admin", "carrier", "warden", "sensor", "viewer"}
ANYBODY = KEYS | {"anybody"}
# The first that matches holds.
MAY = {
    r"GET (/v1/admin/.*|/council(/.*)?|/metrics|/cds/(events|metrics)/.*)": {"admin", "viewer"},
    r"GET (/v1/enforcement/.*|/warden(/.*)?)": {"admin", "warden", "viewer"},
    r"GET /people": {"admin", "carrier", "viewer"},
    r"/v1/admin/.*|/council(/.*)?": {"admin"},
    r"POST /cds/events/.*": {"admin", "sensor"},
    r"/v1/enforcement/.*|/warden(/.*)?": {"admin", "warden"},
    r"GET /v1/(areas(/.*)?|search/areas)": KEYS,
    r"/v1/.*|/carrier(/.*)?": {"carrier"},
    r"/people(/.*)?": {"admin", "carrier"},
    r"/account(/.*)?": {"admin", "carrier", "warden", "viewer"},
    r"/(apply(/\{id:uuid\})?|login(/.*)?|logout|forgot|healthz|readyz)?": ANYBODY,
    r"/(stay|drive|password|calendar)/\{token\}(\.ics)?": ANYBODY,
    r"/(areas|sign|language)/\{code\}": ANYBODY,
    r"GET /(about|area-search(/positions)?)": ANYBODY,
    r"GET /cds/curbs/.*|/cds/\{rest:path\}|GET /(docs|openapi.json).*": ANYBODY,
}
NOBODYS = "01a3f2c4-6b10-7c55-9d1e-2f6a8b0c4d11"


def every_route(routes):
    for route in routes:
        if included := getattr(route, "original_router", None):
            yield from every_route(included.routes)
        elif not route.path.startswith("/static"):
            yield from ((method, route.path) for method in route.methods - {"HEAD"})


def allowed(method, path):
    for pattern, roles in MAY.items():
        if re.fullmatch(pattern, path) or re.fullmatch(pattern, f"{method} {path}"):
            return roles
    raise AssertionError(f"Say in MAY who may use {method} {path}")


def filled(path, value):
    return re.sub(r"\{[^}]+\}", value, path)


def test_each_role_gets_in_only_where_it_may(http, council, carrier, warden, people, visitor):
    callers = {"admin": council, "carrier": carrier, "warden": warden, "anybody": Client(http, "none")}
    callers |= {role: council.key_for(role) for role in ("sensor", "viewer")}
    people = people | {"viewer": visitor().signed_in("viewer")}
    pages, routes = {route.path for route in ROUTES}, list(every_route(http.app.routes))
    assert len(routes) > sum(len(router.handlers) for router in ROUTERS) + len(ROUTES)
    tokens = {
        role: each.get("/apply").html.select_one("[name=csrf]")["value"] for role, each in people.items()
    }
    for method, path in routes:
        may, url = allowed(method, path), filled(path, NOBODYS)
        if may is ANYBODY:
            continue
        # No key opens a page, and no session opens a route, so only a deep run tries more than one there.
        keyed = {"admin": council} if path in pages and not DEEP else callers
        signed_in = (
            people
            if path in pages or DEEP
            else {role: people[role] for role in sorted(may & people.keys())[:1]}
        )
        for role, caller in keyed.items():
            reply = http.request(
                method, url, headers={"Authorization": f"Bearer {caller.key}"}, follow_redirects=False
            )
            shut = [303] if path in pages else [401, 403]
            assert (reply.status_code in shut) == (path in pages or role not in may), (role, method, path)
        for role, person in signed_in.items():
            form = {"csrf": tokens[role]} if method == "POST" else None
            reply = person.http.request(method, url, data=form, follow_redirects=False)
            shut = reply.status_code in (401, 403) or reply.headers.get("location", "").startswith("/login")
            assert shut == (path not in pages or role not in may), (role, method, path)
            if method == "POST" and path in pages and role in may:
                assert person.http.post(url).status_code == 403, (role, path)


def everything():
    with transaction() as db:
        own = [table for name, table in tables.metadata.tables.items() if "carrier_id" in table.c]
        kept = {table: [column for column in table.c if column.name != "used_at"] for table in own}
        return {
            table.name: db.execute(select(*kept[table]).order_by(*table.primary_key)).all() for table in own
        }


def test_another_carriers_objects_are_not_there(http, full_city, visitor):
    owner, rival = full_city["carrier"], full_city["admin"].council.carrier()
    theirs, stranger = owner.carrier, visitor().signed_in("carrier", rival.id)
    visitor().signed_in("carrier", theirs.id)
    token = stranger.get("/apply").html.select_one("[name=csrf]")["value"]
    pages, forms, before = owner.crawl(), owner.forms(), everything()

    ids = [
        next(str(row.id) for row in before[table] if str(row.carrier_id) == theirs.id)
        for table in (
            "bookings",
            "requests",
            "series",
            "tours",
            "tour_requests",
            "tour_series",
            "waits",
            "webhooks",
            "links",
        )
    ] + [theirs.all("/v1/calendars")[0]["id"]]
    operations = http.app.openapi()["paths"]
    for method, path in every_route(http.app.routes):
        if path.startswith("/v1") and allowed(method, path) == {"carrier"} and "{" in path:
            content = operations[path][method.lower()].get("requestBody", {}).get("content", {})
            body = content.get("application/json", {}).get("example")
            for value in ["AB000"] if "{plate}" in path else ids:
                assert rival.call(method, filled(path, value), body).status_code == 404, (method, path)

    for route, seen in pages.items():
        if route.startswith(("/carrier", "/people")):
            for page in (stranger.get(page.url) for page in seen):
                hidden = [
                    each for each in (*ids, "AB001", "hooks.example") if each not in str(page.reply.url)
                ]
                assert page.status == 404 or not re.search(r"\{(id|plate)", route), route
                assert not any(secret in page.reply.text for secret in hidden), route
    for (method, route), (page, form) in forms.items():
        if method == "POST" and re.search(r"\{(id|plate)", route):
            url = urljoin(page.url, form.get("action", ""))
            assert stranger.http.post(url, data=values_of(form) | {"csrf": token}).status_code == 404, route
    assert everything() == before


def test_a_viewer_opens_every_page_of_the_council_and_is_offered_no_change(http, full_city):
    viewer = Explorer(http, ["/council"], ("/council",)).signed_in("viewer")
    seen = viewer.crawl()
    assert seen.keys() >= {route for route in full_city["admin"].crawl() if route.startswith("/council")}
    for page in (page for pages in seen.values() for page in pages):
        assert page.status == 200, page.url
        offered = [
            button.find_parent("form")["action"]
            for button in page.html.select("form[method=post] button")
            if not button.find_parent("fieldset", disabled=True)
        ]
        assert [
            action for action in offered if not action.startswith(("/logout", "/account", "/apply"))
        ] == []
