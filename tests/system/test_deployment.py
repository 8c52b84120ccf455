"""The very commands of docker-compose.yml, as separate processes, with a second API process."""

import random
import subprocess
import sys
import time
from collections import Counter
from datetime import datetime, timedelta
from itertools import pairwise
from pathlib import Path

import pytest
import yaml

from app.core.settings import Settings
from app.operations.servers import embedded
from app.studies.districts import generate_district
from tests.support.clients import Carrier, at_once, eventually, most_at_once, ok
from tests.support.databases import new_database
from tests.support.mail_server import MailServer
from tests.support.processes import Process, admin_key, council_at_noon, free_port, run

ROOT = Path(__file__).parents[2]
COMPOSE = yaml.safe_load((ROOT / "docker-compose.yml").read_text())
SERVICES = COMPOSE["services"]
# Nights, webhooks and mail must all go on although the worker's machine is five minutes ahead.
CLOCK_AHEAD = "env", f"PYTHONPATH={ROOT / 'benchmarks/drill/wrong_clock'}", "CLOCK_OFF_SECONDS=300"


def local(command, port=""):
    """On the loopback address and a free port."""
    return [part.replace("0.0.0.0", "127.0.0.1").replace("8000", str(port)) for part in command]


class Deployment:
    def __init__(self, sockets, logs):
        self.mail = MailServer().start()
        self.settings = {
            "smtp_url": self.mail.url,
            "database_url": new_database(sockets),
            "broker_url": embedded.broker_url(sockets),
            "webhook_allow_private": True,
        }
        self.logs, self.processes, self.ports = logs, {}, [free_port(), free_port()]

    def start(self, service, port=""):
        program, *arguments = local(SERVICES[service]["command"], port)
        assert program == "baybook"
        name, prefix = f"{service}{port}", CLOCK_AHEAD if service == "worker" else ()
        self.processes[name] = Process(self.logs / f"{name}.log", *arguments, prefix=prefix, **self.settings)
        return self.processes[name]

    def healthy(self, service):
        _, program, *arguments = local(SERVICES[service]["healthcheck"]["test"], self.ports[0])
        if program == "python":
            return subprocess.run([sys.executable, *arguments]).returncode == 0
        return run(*arguments, **self.settings).returncode == 0

    def through_both(self, carrier, calls):
        twins = [Carrier(http, carrier.key, carrier.day) for http in self.apis]
        return at_once(
            [lambda call=call, turn=turn: call(twins[turn % 2]) for turn, call in enumerate(calls)]
        )


@pytest.fixture(scope="module")
def deployment(sockets, tmp_path_factory):
    city = Deployment(sockets, tmp_path_factory.mktemp("deployment"))
    try:
        assert city.start("migrate").popen.wait(120) == 0
        city.start("worker")
        city.start("scheduler")
        apis = [city.start("api", port) for port in city.ports]
        city.apis = [api.client(port) for api, port in zip(apis, city.ports, strict=True)]
        city.council = council_at_noon(city.apis[0], admin_key(**city.settings))
        yield city
    finally:
        for process in city.processes.values():
            process.stop()
        city.mail.stop()


@pytest.fixture
def council(deployment):
    return deployment.council


def statuses(replies):
    return Counter(reply.status_code for reply in replies)


def test_no_password_has_a_default_and_every_long_running_service_has_a_health_check():
    for service in SERVICES.values():
        assert all(":?" in value for value in service["environment"].values() if "PASSWORD" in value)
    assert {name for name, service in SERVICES.items() if "healthcheck" not in service} == {"migrate"}


@pytest.mark.parametrize("service", ["migrate", "api", "worker", "scheduler"])
def test_compose_passes_on_every_setting(service):
    given, names = (
        SERVICES[service]["environment"],
        {f"BAYBOOK_{name.upper()}" for name in Settings.model_fields},
    )
    assert given.keys() == names
    assert [name for name in names if not given[name].startswith(f"${{{name}:-")] == []


def test_the_manual_trusts_the_address_from_which_the_host_reaches_a_container():
    (network,) = COMPOSE["networks"]["default"]["ipam"]["config"]
    manual = (ROOT / "docs/guides/operator/deployment.md").read_text()
    assert f"BAYBOOK_TRUSTED_PROXIES={network['gateway']}" in manual


@pytest.mark.parametrize("service", ["api", "worker", "scheduler"])
def test_the_health_checks_pass(deployment, service):
    eventually(lambda: deployment.healthy(service), 60)


def test_forty_clients_for_three_spots(deployment, council):
    area, carrier = council.area(spots=3), council.carrier()
    replies = deployment.through_both(carrier, [lambda client: client.try_booking(area, "10:00")] * 40)
    assert statuses(replies) == {201: 3, 409: 37}
    assert len(carrier.all("/v1/bookings")) == len(carrier.events()) == 3


def test_forty_changes_for_three_spots(deployment, council):
    area, carrier, others = (
        council.area(spots=3),
        council.carrier(),
        [council.area(spots=20) for _ in range(2)],
    )
    paths = [f"/v1/bookings/{carrier.book(others[turn % 2], '08:00')['id']}" for turn in range(40)]
    replies = deployment.through_both(
        carrier, [lambda client, path=path: client.patch(path, {"area": area}) for path in paths]
    )
    assert statuses(replies) == {200: 3, 409: 37}


def test_forty_tours_for_three_spots(deployment, council):
    carrier = council.carrier()
    stops = [
        {"area": council.area(spots=3, hours=hours), "minutes": 20}
        for hours in ("10:00-10:20", "11:00-11:20")
    ]
    tour = {"date": council.day, "stops": stops}
    assert statuses(
        deployment.through_both(carrier, [lambda client: client.post("/v1/tours", tour)] * 40)
    ) == {201: 3, 409: 37}
    assert len(carrier.all("/v1/bookings")) == 6


def test_forty_bookings_for_a_quota_of_three(deployment, council):
    carrier, areas = council.carrier(), [council.area() for _ in range(40)]
    council.quotas({"per": "carrier", "carrier": carrier.id, "open_bookings": 3})
    replies = deployment.through_both(
        carrier, [lambda client, area=area: client.try_booking(area, "10:00") for area in areas]
    )
    assert statuses(replies) == {201: 3, 409: 37}


def test_twenty_repeats_of_one_call_book_once(deployment, council):
    carrier, body = (
        council.carrier(),
        {"area": council.area(spots=20), "start": council.at("10:00"), "minutes": 5},
    )
    replies = deployment.through_both(
        carrier, [lambda client: client.post("/v1/bookings", body, headers={"Idempotency-Key": "k"})] * 20
    )
    (booking,) = carrier.all("/v1/bookings")
    assert all(
        reply.json() == booking or reply.json()["code"] == "idempotency_in_flight" for reply in replies
    )


def test_tours_that_cross_in_opposite_orders(deployment, council, servers):
    carrier, areas = council.carrier(), [council.area(spots=2, hours="08:00-11:00") for _ in range(4)]

    def tour(order):
        stops = [
            {"area": area, "minutes": 10, "earliest": council.at(f"08:{10 * place:02}")}
            for place, area in enumerate(order)
        ]
        return lambda client: client.post("/v1/tours", {"date": council.day, "stops": stops})

    replies = deployment.through_both(
        carrier, [tour(areas if turn % 4 < 2 else areas[::-1]) for turn in range(48)]
    )
    booked, bookings = statuses(replies)[201], carrier.all("/v1/bookings")
    assert set(statuses(replies)) == {201, 409}
    assert list(Counter(booking["tour"] for booking in bookings).values()) == [4] * booked
    assert [most_at_once([each for each in bookings if each["area"] == area]) for area in areas] == [2] * 4
    assert "deadlock" not in (servers.path / "postgres.log").read_text()


def test_withdrawals_that_race_the_allocation(deployment, council):
    area, carrier, draw = council.nightly(spots=4), council.carrier(), random.Random(2)
    requests = [carrier.request(area, f"{draw.randrange(10, 18)}:00") for _ in range(40)]
    started = council.start_allocation(areas=[area])
    for request in requests[:20]:
        ok(carrier.delete(f"/v1/requests/{request['id']}"))
        time.sleep(0.04)
    eventually(lambda: council.allocation(started)["status"] == "done")
    assert [request["status"] for request in carrier.all("/v1/requests")] == ["withdrawn"] * 20 + [
        "confirmed"
    ] * 20
    held = {booking["request"] for booking in carrier.all("/v1/bookings", status="confirmed")}
    assert held == {request["id"] for request in requests[20:]}


def test_a_district_is_drivable_through_real_workers_and_its_carrier_gets_a_digest(deployment, council):
    district, carrier = generate_district(3, areas=5, vehicles=14, spots=(1, 2)), council.carrier()
    ok(council.patch(f"/v1/admin/carriers/{carrier.id}", {"email": "district@example.org"}))
    codes = [council.nightly(area.day.spots, code=area.code.replace("A", "D")) for area in district.areas]
    drives = {
        (a.replace("A", "D"), b.replace("A", "D")): minutes for (a, b), minutes in district.drives.items()
    }
    council.drives(drives)
    plates = {
        stop.request: van.id for van in district.vehicles if carrier.vehicle(van.id) for stop in van.stops
    }
    wishes = [
        carrier.wish(
            code,
            *(f"{at // 60:02}:{at % 60:02}" for at in (each.earliest, each.latest)),
            each.minutes,
            vehicle=plates[each.id],
        )
        for code, area in zip(codes, district.areas, strict=True)
        for each in area.day.requests
    ]
    ok(carrier.post("/v1/requests/batch", {"items": wishes}), 201)
    started = council.start_allocation(areas=codes, seconds=3)
    eventually(lambda: council.allocation(started)["status"] == "done")

    assert council.allocation(started)["areas"][0]["joint"]["undrivable_alone"] > 0
    assert len(carrier.all("/v1/bookings")) == len(wishes)
    for plate in set(plates.values()):
        for one, following in pairwise(carrier.all("/v1/bookings", vehicle=plate)):
            gap = datetime.fromisoformat(following["start"]) - datetime.fromisoformat(one["end"])
            assert gap >= timedelta(minutes=drives[one["area"], following["area"]])
    (digest,) = eventually(
        lambda: [mail for to, mail in deployment.mail.received if to == ["district@example.org"]]
    )
    assert "0 declined" in digest.get_content()


def test_a_stuck_receiver_holds_up_nobody_and_a_failing_one_is_called_again(council, receivers):
    area, stuck, flaky = council.area(spots=9), receivers(drip=True), receivers(statuses=[500])
    slow_carrier, carrier = council.carrier(), council.carrier()
    for _ in range(8):
        ok(slow_carrier.post("/v1/webhooks", {"url": stuck.url}), 201)
    secret = ok(carrier.post("/v1/webhooks", {"url": flaky.url}), 201)["secret"]
    slow_carrier.book(area, "10:00")
    eventually(lambda: len(stuck.calls) >= 8)

    booking = carrier.book(area, "10:00")
    eventually(lambda: flaky.calls)
    assert [hook["last_error"] for hook in slow_carrier.all("/v1/webhooks")] == [None] * 8, (
        "those calls are still open"
    )
    eventually(lambda: len(flaky.calls) == 2)
    assert [event["data"] for event in flaky.verified(secret)] == [booking] * 2
    assert len(set(flaky.ids())) == 1


def test_a_night_missed_by_the_scheduler_is_allocated_when_it_is_back(deployment, council):
    carrier = council.carrier()
    request = carrier.request(council.nightly(), "09:00")
    assert deployment.processes["scheduler"].stop() == 0
    council.city(cutoff="06:00")
    try:
        assert carrier.answer(request)["status"] == "pending"
        deployment.start("scheduler").until(lambda: carrier.answer(request)["status"] == "confirmed")
    finally:
        council.city(cutoff="22:00")
    assert carrier.events() == ["booking.confirmed"]
