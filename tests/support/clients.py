"""Callers of the HTTP API, for a service in this process or in others."""

import itertools
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime
from threading import Barrier

_numbers = itertools.count(1)


def ok(reply, status=200):
    assert reply.status_code == status, reply.text
    return reply.json()


def refused(reply, status, code, *words):
    """Checks the problem document, and that its detail holds each of the words."""
    assert (reply.status_code, reply.json().get("code")) == (status, code), reply.text
    assert reply.headers["content-type"] == "application/problem+json"
    for word in words:
        assert word in reply.json()["detail"], reply.text
    return reply.json()


def eventually(probe, seconds=180):
    """The probe's first true result. The limit only keeps a broken run from hanging."""
    give_up = time.monotonic() + seconds
    while not (result := probe()):
        assert time.monotonic() < give_up, "it never happened"
        time.sleep(0.1)
    return result


def at_once(calls):
    barrier = Barrier(len(calls))

    def run(call):
        barrier.wait()
        return call()

    with ThreadPoolExecutor(len(calls)) as pool:
        return list(pool.map(run, calls))


def most_at_once(bookings):
    spans = [[datetime.fromisoformat(booking[key]) for key in ("start", "end")] for booking in bookings]
    return max((sum(start <= instant < end for start, end in spans) for instant, _ in spans), default=0)


def hhmm(moment):
    return moment[11:16]


class Client:
    def __init__(self, http, key, day=None):
        self.http, self.key, self.day = http, key, day

    def call(self, method, path, body=None, headers=None, **query):
        headers = {"Authorization": f"Bearer {self.key}"} | (headers or {})
        return self.http.request(method, path, json=body, params=query or None, headers=headers)

    def get(self, path, **query):
        return self.call("GET", path, **query)

    def post(self, path, body=None, **more):
        return self.call("POST", path, body, **more)

    def put(self, path, body):
        return self.call("PUT", path, body)

    def patch(self, path, body, **query):
        return self.call("PATCH", path, body, **query)

    def delete(self, path, **query):
        return self.call("DELETE", path, **query)

    def all(self, path, **query):
        page = ok(self.get(path, **query))
        items = page["items"]
        while page["next"]:
            page = ok(self.get(path, **query | {"cursor": page["next"]}))
            items += page["items"]
        return items

    def at(self, time_of_day):
        """`09:30` on the client's usual date. A full time is left as it is."""
        return time_of_day if "T" in time_of_day else f"{self.day}T{time_of_day}"


class Carrier(Client):
    def vehicle(self, plate, **details):
        return ok(self.post("/v1/vehicles", {"plate": plate, **details}), 201)["plate"]

    def try_booking(self, area, start, minutes=20, **more):
        return self.post("/v1/bookings", {"area": area, "start": self.at(start), "minutes": minutes, **more})

    def book(self, *stay, **more):
        return ok(self.try_booking(*stay, **more), 201)

    def try_waiting(self, area, start, minutes=20, **more):
        return self.post(
            "/v1/waiting-list", {"area": area, "start": self.at(start), "minutes": minutes, **more}
        )

    def wait(self, *stay, **more):
        return ok(self.try_waiting(*stay, **more), 201)

    def try_tap(self, booking, action, **body):
        return self.post(f"/v1/bookings/{booking['id']}/{action}", body or None)

    def tap(self, booking, action, **body):
        return ok(self.try_tap(booking, action, **body))

    def wish(self, area, earliest, latest=None, minutes=20, **more):
        window = {"earliest": self.at(earliest), "latest": self.at(latest or earliest)}
        return {"area": area, **window, "minutes": minutes, **more}

    def try_request(self, *wish, **more):
        return self.post("/v1/requests", self.wish(*wish, **more))

    def request(self, *wish, **more):
        return ok(self.try_request(*wish, **more), 201)

    def answer(self, request):
        return ok(self.get(f"/v1/requests/{request['id']}"))

    def availability(self, area, **query):
        return ok(self.get(f"/v1/areas/{area}/availability", **{"date": self.day} | query))

    def windows(self, area, **query):
        return [
            (hhmm(free["start"]), hhmm(free["end"])) for free in self.availability(area, **query)["windows"]
        ]

    def tour(self, *stops, **more):
        return ok(self.post("/v1/tours", {"date": self.day, "stops": stops, **more}), 201)

    def series(self, area, earliest="07:00", latest="07:30", **more):
        rule = {"area": area, "earliest": earliest, "latest": latest, "minutes": 20, "until": "2027-03-19"}
        return ok(self.post("/v1/standing-requests", rule | more), 201)

    def slot(self, booking):
        """Its area and start as they are now, or null if it is cancelled."""
        now = ok(self.get(f"/v1/bookings/{booking['id']}"))
        return None if now["status"] == "cancelled" else (now["area"], hhmm(now["start"]))

    def events(self):
        return [event["type"] for event in self.all("/v1/events")]


class Council(Client):
    def change(self, area, confirm=True, **changes):
        return ok(self.patch(f"/v1/admin/areas/{area}", changes, confirm=confirm))

    def city(self, **settings):
        return ok(self.patch("/v1/admin/city", settings))

    def area(self, spots=1, mode="first_come", **more):
        code = more.pop("code", f"A{next(_numbers)}")
        body = {
            "code": code,
            "name": f"Street {code}",
            "spots": spots,
            "lat": 48.85,
            "lon": 2.35,
            "mode": mode,
        }
        return ok(self.post("/v1/admin/areas", body | more), 201)["code"]

    def nightly(self, spots=1, **more):
        return self.area(spots, "nightly", **more)

    def carrier(self):
        made = ok(self.post("/v1/admin/carriers", {"name": "Test carrier", "email": "vans@example.org"}), 201)
        carrier = Carrier(self.http, made["api_key"], self.day)
        carrier.id = made["id"]
        return carrier

    def warden(self):
        return self.key_for("warden")

    def key_for(self, role, **more):
        made = ok(self.post("/v1/admin/keys", {"role": role, "name": f"Test {role}"} | more), 201)
        client = Client(self.http, made["api_key"], self.day)
        client.id = made["id"]
        return client

    def try_closing(self, area, start, end, spots=None, **query):
        body = {"start": self.at(start), "end": self.at(end), "reason": "Roadworks", "spots": spots}
        return self.post(f"/v1/admin/areas/{area}/closures", body, **query)

    def close(self, *closure, **query):
        return ok(self.try_closing(*closure, **query), 201)

    def drives(self, table):
        items = [
            {"from": origin, "to": goal, "minutes": minutes} for (origin, goal), minutes in table.items()
        ]
        ok(self.put("/v1/admin/travel-times", {"items": items}))

    def quotas(self, *rules):
        ok(self.put("/v1/admin/quotas", {"items": rules}))

    def start_allocation(self, **order):
        return ok(self.post("/v1/admin/allocations", {"date": self.day} | order), 202)

    def allocation(self, started):
        return ok(self.get(f"/v1/admin/allocations/{started['id']}"))
