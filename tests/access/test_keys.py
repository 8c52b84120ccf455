"""Keys that only read, keys that end, and how many things a carrier may have."""

import pytest

from app.council.carriers.caps import CAPS, Capped
from tests.support.clients import at_once, ok, refused


def test_a_viewer_reads_reports_and_changes_nothing(council, carrier):
    viewer, area = council.key_for("viewer"), council.area()
    carrier.book(area, "10:00")
    for path in "/v1/admin/reports/usage", "/v1/admin/bookings", "/v1/admin/audit", f"/v1/areas/{area}":
        assert ok(viewer.get(path)) == ok(council.get(path))
    refused(viewer.patch("/v1/admin/city", {"name": "Mine"}), 403, "forbidden", "viewer")
    refused(viewer.post("/v1/admin/keys", {"role": "admin", "name": "Mine"}), 403, "forbidden")
    refused(viewer.get("/v1/bookings"), 403, "forbidden")


def test_a_key_is_a_401_from_the_minute_at_which_it_expires(council, time):
    key = council.key_for("warden", expires="2027-03-15T13:00")
    time.set("2027-03-15T12:59:59")
    ok(key.get("/v1/areas"))
    time.set("2027-03-15T13:00")
    refused(key.get("/v1/areas"), 401, "unauthorized", "expired at 2027-03-15 13:00")
    own, listed = council.all("/v1/admin/keys")
    assert (listed["expires"], listed["made_by"], listed["last_used_at"]) == (
        "2027-03-15T13:00:00+01:00",
        own["id"],
        "2027-03-15T12:59:59+01:00",
    )
    late = {"role": "viewer", "name": "Late", "expires": "2027-03-14T13:00"}
    refused(council.post("/v1/admin/keys", late), 422, "in_the_past", "expires")


def test_the_cap_on_keys_holds_for_calls_at_once_and_an_ended_key_makes_room(council, carrier):
    new = {"role": "carrier", "name": "More", "carrier": carrier.id}
    replies = at_once([lambda: council.post("/v1/admin/keys", new)] * 24)
    assert sorted(reply.status_code for reply in replies) == [201] * 19 + [409] * 5
    refused(council.post("/v1/admin/keys", new), 409, "cap_reached", "at most 20 working keys")
    ok(council.delete(f"/v1/admin/keys/{council.all('/v1/admin/keys')[-1]['id']}"))
    ok(council.post("/v1/admin/keys", new), 201)


@pytest.mark.parametrize("what", [Capped.VEHICLES, Capped.SERIES, Capped.CALENDARS, Capped.REQUESTS])
def test_each_cap_is_one_carriers_own_and_counts_what_is_live(council, carrier, rival, monkeypatch, what):
    monkeypatch.setitem(CAPS, what, 2)
    area, plates = council.nightly(), iter("ABCDEF")
    series = {"area": area, "earliest": "07:00", "latest": "07:00", "minutes": 20, "until": "2027-03-19"}
    path, body = {
        Capped.VEHICLES: ("/v1/vehicles", lambda: {"plate": next(plates)}),
        Capped.SERIES: ("/v1/standing-requests", lambda: series),
        Capped.CALENDARS: ("/v1/calendars", dict),
        Capped.REQUESTS: ("/v1/requests", lambda: carrier.wish(area, "09:00")),
    }[what]
    first, _ = (ok(carrier.post(path, body()), 201) for _ in range(2))
    refused(carrier.post(path, body()), 409, "cap_reached", "at most 2")
    assert len(carrier.all(path)) == 2
    ok(rival.post(path, body()), 201)
    ok(carrier.delete(f"{path}/{first.get('plate', first['id'])}"))
    ok(carrier.post(path, body()), 201)
    if what is Capped.REQUESTS:
        refused(rival.post("/v1/standing-requests", series), 409, "cap_reached", "pending requests")
