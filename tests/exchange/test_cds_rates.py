"""A program that knows only the specification works out the same price as a booking has."""

from datetime import datetime

import pytest

from tests.support.cds import listed
from tests.support.clients import ok


def applies(policy, at):
    day, time = f"{at:%a}".lower(), f"{at:%H:%M}"
    return any(
        day in span.get("days_of_week", [day])
        and span.get("time_of_day_start", "00:00") <= time < span.get("time_of_day_end", "24:00")
        for span in policy.get("time_spans", [{}])
    )


@pytest.mark.parametrize(
    ("start", "kind", "price", "longest"),
    [
        ("2027-03-16T08:00", "van", 20 * 9, 30),
        ("2027-03-16T10:00", "van", 15 * 2, 30),
        ("2027-03-17T08:00", "van", 15 * 2, 30),
        ("2027-03-16T08:00", "electric", 0, 60),
    ],
)
def test_policies_carry_the_rates(council, carrier, start, kind, price, longest):
    rules = {"max_stay_minutes": 30, "max_stay_by_kind": {"electric": 60}, "no_return_minutes": 45}
    area = council.area(hours="Mo-Fr 07:00-19:00", **rules)
    assert ok(council.get("/cds/curbs/policies"))["currency"] == "XXX"
    peak = {"weekdays": ["Tu", "Sa"], "start": "06:00", "end": "10:00", "per_minute": 9}
    items = [{"free_minutes": 5, "per_minute": 2}, peak, {"vehicle_kinds": ["electric"]}]
    ok(council.put("/v1/admin/tariffs", {"currency": "EUR", "items": items}))
    assert ok(council.get("/cds/curbs/policies"))["currency"] == "EUR"

    policies = listed(council, "curbs/policies")
    assert not any(applies(each, datetime.fromisoformat("2027-03-16T06:30")) for each in policies)
    (policy,) = (each for each in policies if applies(each, datetime.fromisoformat(start)))
    (rule,) = (
        each
        for each in policy["rules"]
        if kind in each.get("user_classes", [kind]) and kind not in each.get("user_classes_except", [])
    )
    total = sum(
        rate["rate"] * (rate.get("end_duration", 20) - rate.get("start_duration", 0)) for rate in rule["rate"]
    )
    assert total == price == carrier.book(area, start, 20, vehicle=carrier.vehicle("V1", kind=kind))["price"]
    assert (rule["max_stay"], rule["no_return"]) == (longest, 45)
