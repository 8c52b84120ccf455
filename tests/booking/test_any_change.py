"""Every change to the street, the calendar and the fleet, in any order, with series, tours and waits present.

`test_any_order` does the same for what happens on the kerb, minute by minute.
"""

from datetime import date, datetime, timedelta
from itertools import pairwise
from math import ceil
from zoneinfo import ZoneInfo

from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule, run_state_machine_as_test

from tests.support.clients import ok
from tests.support.mail_server import posted

MINUTE = timedelta(minutes=1)
DRIVE, MARGIN, NOTICE, WALK_METRES = 4 * MINUTE, 10 * MINUTE, 30 * MINUTE, 150
# By area: its latitude, and its distance from the tour's door.
STREET = {"A": (48.85, 0), "B": (48.851, 111), "N": (48.853, 334)}
# What each text means, written out apart from the code that reads it.
HOURS = {
    "24/7": lambda at, holiday: True,
    "09:00-17:00": lambda at, holiday: 9 <= at.hour < 17,
    "Mo, We, Th 06:00-20:00": lambda at, holiday: at.weekday() in (0, 2, 3) and 6 <= at.hour < 20,
    "PH off; 07:00-11:00, 13:00-19:00": lambda at, holiday: (
        not holiday and (7 <= at.hour < 11 or 13 <= at.hour < 19)
    ),
    "22:00-10:00": lambda at, holiday: not 10 <= at.hour < 22,
}
NATIONAL = {"FR": set(), "IE": {date(2027, 3, 17)}}
AREA, ONE_OF_TWO, PICK = st.sampled_from(list(STREET)), st.integers(0, 1), st.integers(0, 30)
DAY, HOUR = st.sampled_from([16, 16, 17]), st.sampled_from(["08:00", "10:00", "10:30", "14:00"])
AREAS = st.lists(AREA, min_size=1, max_size=2)
DURING = st.sampled_from([("00:00", "23:59"), ("09:00", "10:30"), ("10:15", "15:00")])
WHY = {"reason": "By telephone"}


def span(item, first="start", last="end"):
    return datetime.fromisoformat(item[first]), datetime.fromisoformat(item[last])


def minutes_of(start, end):
    return [start + step * MINUTE for step in range((end - start) // MINUTE)]


def test_rules_and_terms_hold_and_carriers_are_told_through_any_changes(council, time, wipe, work):
    reached = set()

    class Street(RuleBasedStateMachine):
        @initialize()
        def city(self):
            time.set("2027-03-15T12:00")
            council.key = wipe()
            council.city(country="FR", horizon_days=2)
            for code, (lat, _) in STREET.items():
                council.area(
                    2 - (code == "B"), "nightly" if code == "N" else "first_come", code=code, lat=lat
                )
            council.drives({(a, b): DRIVE // MINUTE for a in STREET for b in STREET if a != b})
            self.carriers, self.closures = [council.carrier(), council.carrier()], []
            for carrier in self.carriers:
                carrier.vehicle("V1"), carrier.vehicle("V2")
                carrier.series("N", "08:00", "08:30", vehicle="V2", max_shift_minutes=45)
                carrier.book("A", "2027-03-17T10:00", vehicle="V1")
            one, other = self.carriers
            self.tour_starts, self.client_latest = (
                datetime.fromisoformat(f"2027-03-16T{at}+01:00") for at in ("10:00", "13:00")
            )
            stops = [
                {"lat": 48.85, "lon": 2.35, "walk_metres": WALK_METRES, "minutes": 20},
                {"area": "B", "minutes": 20, "latest": self.client_latest.isoformat()},
            ]
            start = dict.fromkeys(["earliest", "latest"], self.tour_starts.isoformat())
            one.tour(*stops, vehicle="V1", start=start, margin_minutes=MARGIN // MINUTE)
            other.book("B", "14:00")
            one.wait("B", "14:00", vehicle="V1", max_shift_minutes=10)
            other.request("N", "2027-03-17T12:00", vehicle="V1")
            self.stays, self.mails = {}, {}
            self.holds(by_council=False)
            self.ask("bookings", 1, "A", 16, "14:00")

        def did(self, action, reply, by_council=True):
            assert reply.status_code in (200, 201, 404, 409, 422), reply.text
            reached.add((action, reply.is_success))
            self.holds(by_council)

        @rule(
            route=st.sampled_from(["bookings", "waiting-list", "requests"]),
            who=ONE_OF_TWO,
            area=AREA,
            day=DAY,
            hour=HOUR,
        )
        def ask(self, route, who, area, day, hour):
            times = dict.fromkeys(
                ["earliest", "latest"] if route == "requests" else ["start"], f"2027-03-{day}T{hour}"
            )
            body = {"area": area, "minutes": 20, "vehicle": "V1"} | times
            self.did("ask", self.carriers[who].post(f"/v1/{route}", body), by_council=False)

        @rule(areas=AREAS, hours=st.sampled_from(list(HOURS)))
        def hours(self, areas, hours):
            body = {"areas": areas, "changes": {"hours": hours}}
            self.did("hours", asked := council.patch("/v1/admin/areas", body))
            if not asked.is_success:
                self.did("hours", council.patch("/v1/admin/areas", body, confirm=True))
                for fate in asked.json()["fates"]:
                    now = self.stays[fate["booking"]]
                    slot = (now["area"], now["end"]) if now["status"] == "confirmed" else (None, None)
                    assert slot == (fate["area"], fate["end"])

        @rule(area=AREA, change=st.sampled_from([{"mode": "nightly"}, {"mode": "first_come"}, {"spots": 1}]))
        def mode(self, area, change):
            self.did("mode", council.patch(f"/v1/admin/areas/{area}", change, confirm=True))

        @rule(zone=st.sampled_from(["Europe/Paris", "Europe/London", "Asia/Dubai"]))
        def zone(self, zone):
            self.did("zone", council.patch("/v1/admin/city", {"time_zone": zone}, confirm=True))

        @rule(
            country=st.sampled_from(list(NATIONAL)),
            local=st.sampled_from([None, ["2027-03-16"], ["2027-03-18"]]),
        )
        def holidays(self, country, local):
            body = {"country": country, "local_holidays": local}
            self.did("holidays", council.patch("/v1/admin/city", body, confirm=True))

        @rule(areas=AREAS, day=DAY, spots=st.sampled_from([1, None]), during=DURING)
        def close(self, areas, day, during, spots):
            start, end = (f"2027-03-{day}T{at}" for at in during)
            body = WHY | {"areas": areas, "start": start, "end": end, "spots": spots}
            reply = council.post("/v1/admin/closures", body, confirm=True)
            self.closures += reply.json().get("closures", [])
            self.did("close", reply)

        @rule(index=PICK)
        def lift(self, index):
            if self.closures:
                closure = self.closures.pop(index % len(self.closures))
                self.did(
                    "lift", council.delete(f"/v1/admin/areas/{closure['area']}/closures/{closure['id']}")
                )

        @rule(area=AREA, back=st.booleans())
        def retire(self, area, back):
            path = f"/v1/admin/areas/{area}"
            self.did(
                "retire", council.post(f"{path}/restore") if back else council.delete(path, confirm=True)
            )

        @rule(who=ONE_OF_TWO, van=st.sampled_from(["V1", "V2"]))
        def remove_vehicle(self, who, van):
            self.did("remove", self.carriers[who].delete(f"/v1/vehicles/{van}"), by_council=False)

        @rule(index=PICK, area=AREA, by=st.sampled_from([-120, -15, 15, 200, None]))
        def council_moves(self, index, area, by):
            booking = list(self.stays.values())[index % len(self.stays)]
            path = f"/v1/admin/bookings/{booking['id']}"
            if by is None:
                self.did("cancel", council.delete(path, **WHY))
            else:
                start = (span(booking)[0] + by * MINUTE).isoformat()
                self.did("move", council.patch(path, WHY | {"area": area, "start": start}))

        @rule(hours=st.sampled_from([1, 10, 11]))
        def time_passes(self, hours):
            if time.now < datetime.fromisoformat("2027-03-16T09:00Z"):
                time.advance(hours=hours, minutes=-5)
                work()
                self.holds(by_council=False)

        def holds(self, by_council):
            self.settings = ok(council.get("/v1/admin/city"))
            self.local = ZoneInfo(self.settings["time_zone"])
            self.areas = {each["code"]: each for each in council.all("/v1/areas")}
            before, self.stays = self.stays, {each["id"]: each for each in council.all("/v1/admin/bookings")}
            live = [
                each
                for each in self.stays.values()
                if each["status"] == "confirmed" and span(each)[1] > time.now
            ]
            requests = {each["id"]: each for each in council.all("/v1/admin/requests")}
            self.the_kerbs_rules_hold(live)
            self.their_terms_hold(live, before, requests)
            for carrier in self.carriers:
                self.each_request_could_be_sent(carrier, requests.values())
                self.it_was_told(carrier, before, by_council)

        def is_holiday(self, day):
            return day in NATIONAL[self.settings["country"]] or str(day) in (
                self.settings["local_holidays"] or ()
            )

        def is_open(self, code, instant):
            at = instant.astimezone(self.local)
            return code in self.areas and HOURS[self.areas[code]["hours"]](at, self.is_holiday(at.date()))

        def the_kerbs_rules_hold(self, live):
            for booking in live:
                for instant in minutes_of(max(time.now, span(booking)[0]), span(booking)[1]):
                    assert self.is_open(booking["area"], instant), booking
                    stays, closed = (
                        [
                            each
                            for each in items
                            if each["area"] == booking["area"] and span(each)[0] <= instant < span(each)[1]
                        ]
                        for items in (live, self.closures)
                    )
                    assert len(stays) <= self.areas[booking["area"]]["spots"] - sum(
                        each["spots"] or 9 for each in closed
                    )
            for van in {(each["carrier"], each["vehicle"]) for each in live if each["vehicle"]}:
                for one, following in pairwise(
                    each for each in live if (each["carrier"], each["vehicle"]) == van
                ):
                    margin = MARGIN * bool(one["tour"] and following["tour"])
                    assert (
                        span(one)[1] + DRIVE * (one["area"] != following["area"]) + margin
                        <= span(following)[0]
                    )

        def their_terms_hold(self, live, before, requests):
            if len(before) == 0:
                self.stops = [each["id"] for each in live if each["tour"]]
            for booking in live:
                start, old = span(booking)[0], before.get(booking["id"])
                if old and old["status"] == "confirmed" and start < span(old)[0]:
                    assert start >= time.now + NOTICE
                if (request := requests.get(booking["request"])) and request["max_shift_minutes"]:
                    (earliest, latest), reach = (
                        span(request, "earliest", "latest"),
                        request["max_shift_minutes"] * MINUTE,
                    )
                    assert earliest - reach <= start <= latest + reach
                if booking["tour"]:
                    assert start >= self.tour_starts
                if booking["id"] == self.stops[0] and start > time.now:
                    metres = STREET[booking["area"]][1]
                    assert metres <= WALK_METRES and booking["minutes"] == 20 + ceil(2 * metres / 75)
                if booking["id"] == self.stops[1]:
                    assert start <= self.client_latest

        def each_request_could_be_sent(self, carrier, requests):
            vans = {each["plate"] for each in carrier.all("/v1/vehicles")}
            own = [each for each in requests if each["carrier"] == carrier.id]
            for request in (each for each in own if each["status"] == "pending"):
                earliest, latest = span(request, "earliest", "latest")
                assert any(self.is_open(request["area"], at) for at in minutes_of(earliest, latest + MINUTE))
                assert self.areas[request["area"]]["mode"] == "nightly" and request["vehicle"] in vans
                assert not request["series"] or request["earliest"][11:16] == "08:00"
            for wait in carrier.all("/v1/waiting-list", status="waiting"):
                assert wait["area"] in self.areas and wait["vehicle"] in vans
            (series,) = carrier.all("/v1/standing-requests")
            if series["status"] == "active":
                asked = {each["date"] for each in own if each["series"]}
                for day in date(2027, 3, 18), date(2027, 3, 19):
                    assert (str(day) in asked) != (str(day) in [each["date"] for each in series["skipped"]])
                    at_eight = datetime(2027, 3, day.day, 8, tzinfo=self.local)
                    can = self.is_open("N", at_eight) and self.areas["N"]["mode"] == "nightly"
                    assert str(day) in asked or not can or self.is_holiday(day)

        def it_was_told(self, carrier, before, by_council):
            events = carrier.all("/v1/events", limit=1000)
            reached.update((event["type"], True) for event in events)
            told = {
                each["data"]["id"]: each["data"] for each in events if each["type"].startswith("booking.")
            }
            own = {key: each for key, each in self.stays.items() if each["carrier"] == carrier.id}

            def gist(booking):
                return booking and (booking["area"], span(booking), booking["status"], booking["version"])

            assert {key: gist(each) for key, each in told.items()} == {
                key: gist(each) for key, each in own.items()
            }
            mails, seen = posted(carrier), self.mails.get(carrier.id, 0)
            self.mails[carrier.id] = len(mails)
            for key, booking in own.items():
                if by_council and gist(booking) != gist(before.get(key)):
                    start = span(booking)[0].astimezone(self.local)
                    assert f"{start:%Y-%m-%d %H:%M}" in "".join(mails[seen:]), booking

    limits = settings(
        max_examples=12,
        stateful_step_count=15,
        deadline=None,
        derandomize=True,
        database=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    # One order is written out, so that each kind of change has an effect whatever is drawn.
    street = Street()
    street.city()
    street.ask("waiting-list", 1, "A", 17, "10:00")
    street.council_moves(0, "A", -120)
    street.council_moves(2, "A", 15)
    street.close(["A", "B"], 16, ("09:00", "10:30"), None)
    street.lift(0)
    street.hours(["B", "N"], "22:00-10:00")
    street.zone("Europe/London")
    street.holidays("IE", ["2027-03-18"])
    street.remove_vehicle(0, "V2")
    street.mode("N", {"mode": "first_come"})
    street.council_moves(0, "A", None)
    street.retire("A", back=False)
    scripted = set(reached)
    run_state_machine_as_test(Street, settings=limits)
    actions = (
        "ask",
        "hours",
        "mode",
        "zone",
        "holidays",
        "close",
        "lift",
        "retire",
        "remove",
        "move",
        "cancel",
    )
    events = "booking.changed", "request.declined", "series.changed", "series.ended", "waiting.expired"
    assert {(each, True) for each in actions + events} | {("hours", False), ("move", False)} <= scripted
