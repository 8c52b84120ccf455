"""Two carriers want more of an area than it has."""

import pytest

from tests.support.clients import ok


@pytest.fixture
def flooded(council, carrier, rival):
    """Four slots. The rival asks for 40, and the carrier for two."""
    wish = carrier.wish(council.nightly(), "09:00", "10:00", max_shift_minutes=0)
    ok(rival.post("/v1/requests/batch", {"items": [wish] * 40}), 201)
    ok(carrier.post("/v1/requests/batch", {"items": [wish] * 2}), 201)


def test_the_night_shares_declines_and_says_why(carrier, rival, night, flooded):
    night()
    assert [len(each.all("/v1/requests", status="confirmed")) for each in (carrier, rival)] == [2, 2]
    reason = rival.all("/v1/requests", status="declined")[0]["reason"]
    assert "shared between 2 carriers" in reason
    assert "40 of the 800 minutes" in reason


def test_a_setting_restores_the_published_rule(council, carrier, rival, allocate):
    area = council.nightly()
    for start in "09:00", "09:10", "09:20":
        rival.request(area, start, minutes=1, max_shift_minutes=0)
    long = carrier.request(area, "09:00", minutes=30, max_shift_minutes=0)
    assert allocate(dry_run=True)["declined"] == 3
    council.city(share_declines=False)
    assert allocate()["declined"] == 1
    assert carrier.answer(long)["status"] == "declined"
