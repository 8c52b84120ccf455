"""Requests over HTTP, the cutoff, real workers, and signed webhooks."""

from datetime import datetime
from pathlib import Path

import pytest

from app.engine.allocation.problem import Method
from app.engine.allocation.solve import solve
from app.formats.day_files import read_day
from app.studies.generator import generate_day
from tests.support.clients import most_at_once, ok
from tests.support.processes import Process, admin_key, council_at_noon, free_port

PUBLISHED = Path(__file__).parents[3] / "shared" / "data" / "pap" / "stw201.dat"


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    folder, port = tmp_path_factory.mktemp("night"), free_port()
    where = "--data-dir", folder / "data"
    serve = Process(folder / "serve.log", "serve", *where, "--port", port, webhook_allow_private=True)
    try:
        yield serve, council_at_noon(serve.client(port), admin_key(folder / "data"))
    finally:
        serve.stop()
        print(serve.output())


def total_shift_through_the_service(day, service, receivers):
    serve, council = service
    council.city(cutoff="22:00")
    area, carriers = council.nightly(day.spots), [(council.carrier(), receivers()) for _ in range(4)]
    secrets = [
        ok(carrier.post("/v1/webhooks", {"url": hook.url}), 201)["secret"] for carrier, hook in carriers
    ]
    for turn, (carrier, _) in enumerate(carriers):
        wishes = [
            carrier.wish(
                area, *(f"{at // 60:02}:{at % 60:02}" for at in (wish.earliest, wish.latest)), wish.minutes
            )
            for wish in day.requests[turn :: len(carriers)]
        ]
        ok(carrier.post("/v1/requests/batch", {"items": wishes}), 201)

    council.city(cutoff="06:00")
    serve.until(lambda: sum(len(hook.calls) for _, hook in carriers) >= len(day.requests))

    answers = []
    for (carrier, hook), secret in zip(carriers, secrets, strict=True):
        own, pushed = carrier.all("/v1/requests", date=council.day), hook.verified(secret)
        assert {event["type"] for event in pushed} == {"booking.confirmed"}
        assert sorted((event["data"] for event in pushed), key=lambda slot: slot["id"]) == sorted(
            (request["booking"] for request in own), key=lambda slot: slot["id"]
        )
        answers += own
    assert [request["status"] for request in answers] == ["confirmed"] * len(day.requests)
    assert most_at_once([request["booking"] for request in answers]) <= day.spots

    def shift(request):
        earliest, latest, slot = map(
            datetime.fromisoformat, (request["earliest"], request["latest"], request["booking"]["start"])
        )
        return max(0, (earliest - slot).total_seconds(), (slot - latest).total_seconds()) / 60

    return sum(map(shift, answers))


@pytest.mark.skipif(not PUBLISHED.exists(), reason="the published days are not in ../shared/data/pap")
def test_the_published_day_reaches_its_published_optimum(service, receivers):
    day = read_day(PUBLISHED)
    assert (len(day.requests), day.spots) == (111, 7)
    assert total_shift_through_the_service(day, service, receivers) == 551


def test_a_generated_day_reaches_the_optimum_of_the_reference_model(service, receivers):
    day = generate_day(4, spots=2, requests=30, pattern="early")
    reference = solve(day, method=Method.CBC, seconds=200)
    assert reference.status == "optimal"
    assert total_shift_through_the_service(day, service, receivers) == reference.value > 0
