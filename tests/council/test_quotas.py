from tests.support.clients import ok, refused


def test_minutes_a_day_count_a_carriers_stays_of_that_date(council, carrier, rival):
    area = council.area(spots=5)
    council.quotas({"per": "carrier", "minutes_per_day": 60})
    first = carrier.book(area, "09:00", 40)
    refused(carrier.try_booking(area, "11:00", 21), 409, "quota_exceeded", "60 minutes", "make 61")
    carrier.book(area, "11:00", 20)
    carrier.book(area, "2027-03-17T09:00", 60)
    rival.book(area, "09:00", 60)
    refused(carrier.patch(f"/v1/bookings/{first['id']}", {"minutes": 41}), 409, "quota_exceeded")
    ok(carrier.delete(f"/v1/bookings/{first['id']}"))
    carrier.book(area, "12:00", 40)


def test_open_bookings_are_those_not_yet_over(council, carrier, time):
    area = council.area()
    council.quotas({"per": "carrier", "open_bookings": 1})
    carrier.book(area, "09:00", 20)
    refused(carrier.try_booking(area, "2027-03-20T09:00"), 409, "quota_exceeded", "1 open")
    time.set("2027-03-16T09:20")
    carrier.book(area, "2027-03-20T09:00")


def test_days_ahead(council, carrier):
    area = council.area()
    council.quotas({"per": "carrier", "days_ahead": 1})
    booking = carrier.book(area, "23:00")
    refused(carrier.try_booking(area, "2027-03-17T00:00"), 409, "quota_exceeded", "1 day ahead")
    refused(
        carrier.patch(f"/v1/bookings/{booking['id']}", {"start": "2027-03-17T09:00"}), 409, "quota_exceeded"
    )


def test_a_vehicles_quota_is_not_escaped_by_naming_none_or_by_swapping(council, carrier):
    area = council.area(spots=5)
    council.quotas({"per": "vehicle", "open_bookings": 1})
    for plate in carrier.vehicle("V1"), carrier.vehicle("V2"), None:
        booking = carrier.book(area, "09:00", vehicle=plate)
        refused(carrier.try_booking(area, "15:00", vehicle=plate), 409, "quota_exceeded")
    swap = {"vehicle": "V1", "start": carrier.at("15:00")}
    refused(carrier.patch(f"/v1/bookings/{booking['id']}", swap), 409, "quota_exceeded", "V1")


def test_a_carrier_over_a_new_quota_can_still_move_or_shorten(council, carrier):
    path = f"/v1/bookings/{carrier.book(council.area(), '09:00', 60)['id']}"
    council.quotas({"per": "carrier", "minutes_per_day": 10, "open_bookings": 0, "days_ahead": 0})
    ok(carrier.patch(path, {"start": carrier.at("10:00")}))
    ok(carrier.patch(path, {"minutes": 50}))


def test_a_carriers_own_rule_replaces_the_general_one(council, carrier, rival):
    area = council.area(spots=2)
    council.quotas({"per": "carrier", "open_bookings": 0}, {"per": "carrier", "carrier": carrier.id})
    carrier.book(area, "09:00")
    refused(rival.try_booking(area, "09:00"), 409, "quota_exceeded")
    assert [rule["open_bookings"] for rule in rival.all("/v1/quotas")] == [0]
    council.quotas()
    rival.book(area, "09:00")
