"""A town too small for its carriers, so that they fight over every spot and van."""

import itertools
import json
import random
import threading
from collections.abc import Sequence
from datetime import date, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import httpx

from benchmarks.drill.clients import Caller, Json, Poller, Record

NIGHTLY, FIRST_COME = {"N1": 1, "N2": 2, "N3": 2}, {"F1": 1, "F2": 2}
SPOTS = NIGHTLY | FIRST_COME
DRIVE_MINUTES = 5
CARRIERS, DISPATCHERS_EACH, VANS_EACH = 2, 4, 4
# Stays start in these minutes of the day.
MORNING = range(8 * 60, 11 * 60, 5)
PER_MINUTE = 3
# The receiver turns away this share of events the first time.
TURNED_AWAY = 0.05
FAIR_REFUSALS = {"area_full", "vehicle_busy", "not_open_yet", "requests_closed"}


class Receiver(ThreadingHTTPServer):
    def __init__(self, record: Record, seed: int) -> None:
        draw, tried = random.Random(seed), set[str]()

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self) -> None:
                length = int(self.headers.get("content-length", 0))
                if not length or len(body := self.rfile.read(length)) < length:
                    return
                event_id = self.headers["webhook-id"]
                refusing = event_id not in tried and draw.random() < TURNED_AWAY
                tried.add(event_id)
                if not refusing:
                    record.pushed.append((event_id, json.loads(body)))
                self.send_response(500 if refusing else 204)
                self.end_headers()

            def log_message(self, *arguments: object) -> None:
                pass

        super().__init__(("127.0.0.1", 0), Handler)
        threading.Thread(target=self.serve_forever, args=(0.05,), daemon=True).start()

    def handle_error(self, *call: object) -> None:
        """Senders are killed in mid-call."""


class Town:
    """Requests go to `day`, which moves on with each night, and to `tomorrow`, which the cutoff closes."""

    def __init__(self, apis: Sequence[httpx.Client], admin_key: str, tomorrow: date, seed: int) -> None:
        self.record, self.tomorrow, self.day = Record(), tomorrow, tomorrow + timedelta(days=1)
        self.receiver, self.dispatchers, self.pollers = Receiver(self.record, seed), [], []
        self.council = council = Caller(apis, admin_key, self.record, f"{seed} council")
        council.must("PATCH", "/v1/admin/city", {"horizon_days": 366})
        for code, spots in SPOTS.items():
            mode = "nightly" if code in NIGHTLY else "first_come"
            area = {"code": code, "name": code, "spots": spots, "lat": 48.85, "lon": 2.35, "mode": mode}
            council.must("POST", "/v1/admin/areas", area)
        drives = [{"from": a, "to": b, "minutes": DRIVE_MINUTES} for a, b in itertools.permutations(SPOTS, 2)]
        council.must("PUT", "/v1/admin/travel-times", {"items": drives})
        council.must("PUT", "/v1/admin/tariffs", {"currency": "EUR", "items": [{"per_minute": PER_MINUTE}]})
        for number in range(CARRIERS):
            carrier = {"name": f"Carrier {number}", "email": f"carrier{number}@example.org"}
            key = council.must("POST", "/v1/admin/carriers", carrier)["api_key"]
            office = Caller(apis, key, self.record, f"{seed} office {number}")
            office.must("POST", "/v1/webhooks", {"url": f"http://127.0.0.1:{self.receiver.server_port}/"})
            vans = [f"VAN{number}{van}" for van in range(VANS_EACH)]
            for plate in vans:
                office.must("POST", "/v1/vehicles", {"plate": plate})
            self.pollers.append(Poller(office))
            for name in (f"{number}.{desk}" for desk in range(DISPATCHERS_EACH)):
                caller = Caller(apis, key, self.record, f"{seed} {name}")
                self.dispatchers.append(Dispatcher(self, caller, name, vans))

    def start_night(self, method: str = "auto", seconds: float = 0.5) -> None:
        order = {"date": str(self.day), "method": method, "seconds": seconds}
        self.council.must("POST", "/v1/admin/allocations", order)
        self.day += timedelta(days=1)

    def pass_the_cutoff(self) -> None:
        self.council.must("PATCH", "/v1/admin/city", {"cutoff": "06:00"})

    def close(self) -> None:
        self.receiver.shutdown()
        self.receiver.server_close()


class Dispatcher:
    """Touches only its own bookings and requests, so it knows exactly what each must look like."""

    def __init__(self, town: Town, caller: Caller, name: str, vans: list[str]) -> None:
        self.town, self.caller, self.vans = town, caller, vans
        self.draw, self.record = caller.draw, caller.record
        self.references = (f"{name}-{number}" for number in itertools.count())
        self.bookings, self.requests = list[Json](), list[Json]()

    def step(self) -> None:
        acts = self.book, self.change, self.cancel, self.request, self.withdraw
        self.draw.choices(acts, weights=(7, 4, 2, 6, 1))[0]()

    def _write(self, act: str, method: str, path: str, body: Json | None = None) -> Json | None:
        reply = self.caller.call(method, path, body)
        self.record.calls.append(act if reply.is_success else "refused")
        if not reply.is_success and reply.json()["code"] not in FAIR_REFUSALS:
            self.record.surprises.append(f"{method} {path}: {reply.text}")
        return reply.json() if reply.is_success else None

    def _stay(self) -> Json:
        """Also on the date whose night is running, where the vans' diaries then change under the solver."""
        day = self.town.day - timedelta(days=self.draw.randrange(2))
        area = self.draw.choice([*FIRST_COME, *FIRST_COME, *(NIGHTLY if day < self.town.day else ())])
        return {"area": area, "start": _at(day, self.draw.choice(MORNING)), "vehicle": self._van()}

    def _van(self) -> str | None:
        return self.draw.choice([*self.vans, None, None])

    def book(self) -> None:
        stay = self._stay() | {"minutes": 20, "reference": next(self.references)}
        if made := self._write("booked", "POST", "/v1/bookings", stay):
            expected = stay | {"id": made["id"], "status": "confirmed", "version": 1}
            self.record.bookings[stay["reference"]] = expected
            self.bookings.append(expected)

    def change(self) -> None:
        if self.bookings:
            booking = self.draw.choice(self.bookings[-5:])
            patch = self._stay() | {"minutes": 35 - booking["minutes"]}
            if self._write("changed", "PATCH", f"/v1/bookings/{booking['id']}", patch):
                booking.update(patch, version=booking["version"] + 1)

    def cancel(self) -> None:
        if self.bookings:
            booking = self.bookings.pop(-self.draw.randint(1, min(5, len(self.bookings))))
            if self._write("cancelled", "DELETE", f"/v1/bookings/{booking['id']}"):
                booking.update(status="cancelled", version=booking["version"] + 1)

    def request(self) -> None:
        day = self.town.tomorrow if self.draw.random() < 0.05 else self.town.day
        earliest = self.draw.choice(MORNING)
        wish = {
            "area": self.draw.choice(list(NIGHTLY)),
            "earliest": _at(day, earliest),
            "latest": _at(day, earliest + 10),
            "minutes": self.draw.randint(15, 40),
            "vehicle": self._van(),
            "max_shift_minutes": self.draw.choice([0, 60, None]),
            "reference": next(self.references),
        }
        if made := self._write("requested", "POST", "/v1/requests", wish):
            self.record.requests[wish["reference"]] = expected = wish | {"id": made["id"]}
            self.requests.append(expected)

    def withdraw(self) -> None:
        if self.requests:
            request = self.requests.pop(-self.draw.randint(1, min(10, len(self.requests))))
            if self._write("withdrawn", "DELETE", f"/v1/requests/{request['id']}"):
                request["status"] = "withdrawn"


def _at(day: date, minute: int) -> str:
    return f"{day}T{minute // 60:02}:{minute % 60:02}"
