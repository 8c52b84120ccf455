"""Bookings go on while a large file is worked on. One that met a lock here would be refused with a 503."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from sqlalchemy import text

from app.booking.area_changes import settling
from app.booking.bookings.locks import FOR_REQUESTS, lock_areas
from app.booking.requests import service as requests
from app.booking.tours import service as tours
from app.core.db.database import transaction
from app.exchange.area_files import importing
from tests.exchange.test_area_import import area, counts, send
from tests.support.clients import eventually, hhmm, most_at_once, ok, refused
from tests.support.files import bad_rows, upload

TOURS = "/v1/uploads/tours"


@pytest.fixture
def after(monkeypatch):
    """Has something happen in the middle of a call, when a function of it has returned so many times."""

    def arrange(module, name, act, times=1):
        real, calls = getattr(module, name), []

        def then_act(*arguments, **more):
            calls.append(real(*arguments, **more))
            result = calls[-1]
            if len(calls) == times:
                act()
            return result

        monkeypatch.setattr(module, name, then_act)

    return arrange


@pytest.fixture
def streets(council):
    for code in "AB":
        council.area(code=code)


def rounds(carrier, *rows):
    table = "tour,vehicle,area,minutes,earliest,latest\n" + "\n".join(rows)
    return upload(carrier, TOURS, table, date=carrier.day)


def starts(reply):
    return [hhmm(tour["stops"][0]["start"]) for tour in ok(reply)["items"]]


def test_a_tour_that_loses_its_time_during_an_upload_is_planned_again(streets, carrier, rival, after):
    after(tours, "draft_tour", lambda: rival.book("A", "09:00"), times=2)
    reply = rounds(carrier, "1,,A,20,9:00,9:30", "2,,B,20,9:00,9:00")
    assert [start >= "09:20" for start in starts(reply)] == [True, False]
    assert most_at_once(carrier.all("/v1/bookings", area="A") + rival.all("/v1/bookings")) == 1


def test_if_it_then_does_not_fit_none_is_booked(streets, carrier, rival, after):
    after(tours, "draft_tour", lambda: rival.book("B", "09:00"), times=2)
    reply = rounds(carrier, "1,,A,20,9:00,9:00", "2,,B,20,9:00,9:00")
    assert bad_rows(reply) == [(3, None, "tour_does_not_fit")]
    assert carrier.all("/v1/bookings") == carrier.events() == []


def test_tours_are_planned_around_the_files_earlier_ones_and_never_under_lock(streets, carrier, monkeypatch):
    monkeypatch.setattr(tours, "book_tour", lambda *_: pytest.fail("planned with the areas locked"))
    carrier.vehicle("V1")
    first, same_van, same_area = starts(
        rounds(carrier, "1,V1,A,20,9:00,9:00", "2,V1,B,20,9:00,9:30", "3,,A,20,9:00,9:30")
    )
    assert first == "09:00" and min(same_van, same_area) >= "09:20"


def test_a_quota_names_the_tour_that_passes_it(streets, council, carrier):
    council.quotas({"per": "carrier", "minutes_per_day": 50})
    reply = rounds(carrier, "1,,A,20,9:00,9:00", "2,,B,40,9:00,9:00", "3,,B,20,11:00,11:00")
    assert [row for row, *_ in bad_rows(reply)] == [3]


def test_an_upload_of_requests_holds_up_no_booking(council, carrier, rival, after, work):
    code = council.nightly()
    work()
    after(requests, "with_warnings", lambda: rival.book(code, "2027-03-15T15:00"))
    table = f"area,date,earliest,latest,minutes\n{code},{carrier.day},9:00,9:00,20"
    assert (
        ok(upload(carrier, "/v1/uploads/requests", table))["created"] == len(rival.all("/v1/bookings")) == 1
    )


def test_a_booking_made_just_before_an_imports_lock_is_not_stranded(streets, council, rival, after):
    after(importing, "codes_to_lock", lambda: rival.book("A", "09:00"))
    refused(
        send(council, "code,name,hours\nA,Street A,10:00-12:00\nN,New,10:00-12:00"), 409, "bookings_affected"
    )
    assert [(each["code"], each["hours"]) for each in council.all("/v1/areas")] == [
        ("A", "24/7"),
        ("B", "24/7"),
    ]


def test_a_change_made_just_before_an_imports_lock_is_kept(streets, council, after):
    after(importing, "codes_to_lock", lambda: council.change("A", spots=7))
    assert counts(send(council, "code,name,spots\nA,Renamed,\nB,Street B,2")) == (0, 2, 0, 0)
    assert area(council, "A", "name", "spots") == ("Renamed", 7)


def test_bookings_that_still_fit_are_not_gone_through_under_lock(streets, council, rival, monkeypatch):
    looked_at, displaced = [], settling.displaced
    monkeypatch.setattr(
        settling, "displaced", lambda *given: looked_at.append(given[2].code) or displaced(*given)
    )
    rival.book("A", "09:00"), rival.book("B", "11:00")
    ok(send(council, "code,name,hours\nA,Street A,10:00-12:00\nB,Street B,10:00-12:00", confirm=True))
    assert looked_at == ["A"]


@pytest.mark.parametrize("act", ["import", "close"])
def test_waiting_for_one_area_does_not_hold_up_the_others(streets, council, rival, act):
    closure = {
        "areas": ["A", "B"],
        "start": council.at("15:00"),
        "end": council.at("16:00"),
        "reason": "Fair",
    }
    change = {
        "import": lambda: send(council, "code,name,spots\nA,Street A,2\nB,Street B,2"),
        "close": lambda: council.post("/v1/admin/closures", closure),
    }[act]
    with ThreadPoolExecutor(1) as pool:
        with transaction() as uploading:
            lock_areas(uploading, ["B"], FOR_REQUESTS)
            changing = pool.submit(change)
            eventually(lambda: uploading.scalar(text("SELECT count(*) FROM pg_locks WHERE NOT granted")), 20)
            rival.book("A", "09:00")
        assert changing.result().is_success
