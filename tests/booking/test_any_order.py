"""Everything that can happen to a booking, in any order, as the clock runs."""

from datetime import datetime, timedelta
from itertools import pairwise

from hypothesis import HealthCheck, event, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    precondition,
    rule,
    run_state_machine_as_test,
)

from app.booking.waiting import serving
from app.kerbside.no_shows import releasing
from tests.support.clients import ok

DRIVE = timedelta(minutes=4)
LEGAL = {
    None: {"confirmed"},
    "confirmed": {"confirmed", "checked_in", "cancelled", "no_show"},
    "checked_in": {"checked_in", "completed", "cancelled"},
}
ONE_OF_TWO, PICK, MINUTES = st.integers(0, 1), st.integers(0, 7), st.sampled_from([5, 12, 30])
AHEAD = st.sampled_from([0, 4, 10, 25])


def span(item):
    return datetime.fromisoformat(item["start"]), datetime.fromisoformat(item["end"])


def test_capacity_statuses_and_events_hold_in_any_order(council, time, wipe):
    reached = set()

    class Kerb(RuleBasedStateMachine):
        @initialize()
        def street(self):
            time.set("2027-03-15T12:00")
            council.key = wipe()
            self.spots = {council.area(spots, check_in_required=True): spots for spots in (1, 2)}
            self.areas, self.carriers, self.closures = (
                list(self.spots),
                [council.carrier(), council.carrier()],
                [],
            )
            council.drives({(a, b): DRIVE.seconds // 60 for a in self.areas for b in self.areas if a != b})
            for carrier in self.carriers:
                carrier.vehicle("V1")
            self.bookings = []
            for who, ahead in (0, 0), (1, 4), (0, 25):
                self.book("bookings", who, who, ahead, 12, "V1")

        def at(self, ahead):
            return (time.now + timedelta(minutes=ahead)).isoformat()

        def did(self, action, reply):
            assert reply.status_code in (200, 201, 409, 422), reply.text
            reached.add((action, reply.is_success))
            event(f"{action} {reply.status_code}")
            self.holds()

        @rule(
            route=st.sampled_from(["bookings", "bookings/now", "waiting-list"]),
            who=ONE_OF_TWO,
            where=ONE_OF_TWO,
            ahead=AHEAD,
            minutes=MINUTES,
            van=st.sampled_from(["V1", None]),
        )
        def book(self, route, who, where, ahead, minutes, van):
            body = {"area": self.areas[where], "minutes": minutes, "vehicle": van}
            body |= {} if route == "bookings/now" else {"start": self.at(ahead)}
            body |= {"max_shift_minutes": 20} if route == "waiting-list" else {}
            self.did(route, self.carriers[who].post(f"/v1/{route}", body))

        def pick(self, index):
            live = [each for each in self.bookings if each["status"] in LEGAL]
            choice = live if live and index else self.bookings
            booking = choice[index % len(choice)]
            return next(
                each for each in self.carriers if each.id == booking["carrier"]
            ), f"/v1/bookings/{booking['id']}"

        @rule(index=PICK, action=st.sampled_from(["check-in", "check-in", "check-out"]))
        def tap(self, index, action):
            carrier, path = self.pick(index)
            self.did(action, carrier.post(f"{path}/{action}"))

        @rule(index=PICK, action=st.sampled_from(["extend", "late"]), minutes=MINUTES)
        def delay(self, index, action, minutes):
            carrier, path = self.pick(index)
            self.did(action, carrier.post(f"{path}/{action}", {"minutes": minutes}))

        @rule(index=PICK, where=ONE_OF_TWO, ahead=AHEAD)
        def change(self, index, where, ahead):
            carrier, path = self.pick(index)
            self.did("change", carrier.patch(path, {"area": self.areas[where], "start": self.at(ahead)}))

        @rule(index=PICK)
        def cancel(self, index):
            carrier, path = self.pick(index)
            self.did("cancel", carrier.delete(path))

        @precondition(lambda self: len(self.closures) < 3)
        @rule(
            where=ONE_OF_TWO,
            ahead=AHEAD,
            minutes=MINUTES,
            spots=st.sampled_from([1, None]),
            confirm=st.booleans(),
        )
        def close(self, where, ahead, minutes, spots, confirm):
            reply = council.try_closing(
                self.areas[where], self.at(ahead), self.at(ahead + minutes), spots, confirm=confirm
            )
            self.closures += [reply.json()] if reply.is_success else []
            self.did("close", reply)

        @rule(minutes=st.sampled_from([1, 3, 11]))
        def time_passes(self, minutes):
            time.advance(minutes=minutes)
            releasing.sweep()
            serving.sweep()
            self.holds()

        def holds(self):
            self.bookings = council.all("/v1/admin/bookings")
            live = [each for each in self.bookings if each["status"] in LEGAL]
            for instant in {max(time.now, span(each)[0]) for each in live + self.closures}:
                for area, spots in self.spots.items():
                    stays, closed = (
                        [
                            each
                            for each in items
                            if each["area"] == area and span(each)[0] <= instant < span(each)[1]
                        ]
                        for items in (live, self.closures)
                    )
                    assert len(stays) <= max(0, spots - sum(each["spots"] or spots for each in closed))
            for carrier in self.carriers:
                for one, following in pairwise(
                    each for each in live if each["vehicle"] and each["carrier"] == carrier.id
                ):
                    assert span(one)[1] + DRIVE * (one["area"] != following["area"]) <= span(following)[0]

        def teardown(self):
            for carrier in self.carriers:
                replayed = {}
                for told in ok(carrier.get("/v1/events", limit=1000))["items"]:
                    if told["type"].startswith("booking."):
                        new, old = (
                            told["data"],
                            replayed.get(told["data"]["id"], {"status": None, "version": 0}),
                        )
                        assert new["status"] in LEGAL[old["status"]]
                        assert new["version"] == old["version"] + 1
                        replayed[new["id"]] = new
                        reached.add((told["type"], True))
                assert replayed == {booking["id"]: booking for booking in carrier.all("/v1/bookings")}

    limits = settings(
        max_examples=25,
        stateful_step_count=30,
        deadline=None,
        derandomize=True,
        database=None,
        suppress_health_check=list(HealthCheck),
    )
    run_state_machine_as_test(Kerb, settings=limits)
    actions = [
        "bookings",
        "bookings/now",
        "check-in",
        "check-out",
        "extend",
        "late",
        "change",
        "cancel",
        "close",
    ]
    assert {
        *((action, went) for action in actions for went in (True, False)),
        ("booking.no_show", True),
    } <= reached
