"""Schemathesis draws valid and invalid calls for every operation, and holds each reply to the document.

Calls go straight into this process, where nothing delivers webhooks or mail.
`scripts/test --deep` draws 20 for each. FUZZ_EXAMPLES and FUZZ_SEED choose another search.
"""

import os
import re
import traceback
from urllib.parse import quote

import pytest
import requests
import schemathesis
from hypothesis import HealthCheck, Phase, given, seed, settings
from hypothesis.errors import Unsatisfiable
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import (
    content_type_conformance,
    response_headers_conformance,
    response_schema_conformance,
    status_code_conformance,
)

from tests.support.clients import ok
from tests.support.depth import DEEP

EXAMPLES, SEED = int(os.environ.get("FUZZ_EXAMPLES", 20 if DEEP else 2)), int(os.environ.get("FUZZ_SEED", 1))
CHECKS = [
    not_a_server_error,
    status_code_conformance,
    content_type_conformance,
    response_headers_conformance,
    response_schema_conformance,
]
PLATE = "AB123CD"


@pytest.fixture
def known(council, carrier, allocate):
    """By the word before it in a path: an object that exists."""
    council.area(code="FIRST", spots=3), council.nightly(code="NIGHT"), council.area(code="FULL")
    carrier.vehicle(PLATE)
    carrier.book("FULL", "15:00")
    stops = [{"area": "FIRST", "minutes": 10}]
    made = {
        "bookings": carrier.book("FIRST", "2027-03-15T12:00", vehicle=PLATE),
        "requests": carrier.request("NIGHT", "09:00", vehicle=PLATE),
        "waiting-list": carrier.wait("FULL", "15:00"),
        "tours": ok(carrier.post("/v1/tours", {"date": carrier.day, "stops": stops}), 201),
        "webhooks": ok(carrier.post("/v1/webhooks", {"url": "https://receiver.invalid/hook"}), 201),
        "calendars": ok(carrier.post("/v1/calendars", {}), 201),
        "closures": council.close("FIRST", "20:00", "21:00"),
        "keys": ok(council.post("/v1/admin/keys", {"role": "warden", "name": "Early shift"}), 201),
        "carriers": {"id": council.carrier().id},
    }
    allocate()
    made["allocations"] = council.start_allocation()
    for kind, name in ("zones", "curb_zone_id"), ("policies", "curb_policy_id"):
        made[kind] = {"id": ok(council.get(f"/cds/curbs/{kind}"))["data"][kind][0][name]}
    return {word: each["id"] for word, each in made.items()} | {"areas": "FIRST", "vehicles": PLATE}


def with_known_names(value, ids):
    """A drawn name is never that of an area, a vehicle or an open date, so the call would end at once."""
    if isinstance(value, list):
        return [with_known_names(each, ids) for each in value]
    if not isinstance(value, dict):
        return value
    return {
        name: ids[name] if name in ids and isinstance(each, str) else with_known_names(each, ids)
        for name, each in value.items()
    }


@pytest.mark.timeout(150 * EXAMPLES)
@pytest.mark.parametrize("mode", GenerationMode)
def test_no_call_gets_a_500_or_a_reply_outside_the_document(http, council, carrier, known, mode):
    operations = [
        each.ok() for each in schemathesis.openapi.from_dict(http.app.openapi()).get_all_operations()
    ]
    # What removes the known objects comes last.
    operations.sort(key=lambda operation: operation.method.upper() == "DELETE" or "eras" in operation.path)
    failures, succeeded = {}, set()

    def send(case, key):
        asked = requests.Request(**case.as_transport_kwargs("http://testserver")).prepare()
        headers = {name: str(value).encode("latin-1") for name, value in asked.headers.items()}
        headers["Authorization"] = f"Bearer {key}"
        reply = http.request(
            asked.method, asked.url, headers=headers, content=asked.body, follow_redirects=False
        )
        case.validate_response(reply, checks=CHECKS)
        if reply.is_success:
            succeeded.add(case.operation.label)

    for operation in operations:
        path = operation.path
        key = (council if re.search("/admin/|/enforcement/|/cds/", path) else carrier).key
        nightly = re.search("request|allocation", path)
        names = {
            "area": "NIGHT" if nightly else "FIRST",
            "vehicle": PLATE,
            "plate": PLATE,
            "date": "2027-03-17",
        }
        names |= dict.fromkeys(("start", "earliest", "since", "at"), "2027-03-17T09:00")
        names |= dict.fromkeys(("end", "latest"), "2027-03-17T10:00")
        ids = {name: known.get(word) for word, name in re.findall(r"([\w-]+)/\{(\w+)\}", path)}
        ids |= {"code": "NIGHT"} if nightly and "code" in ids else {}

        @seed(SEED)
        @settings(
            max_examples=EXAMPLES,
            database=None,
            deadline=None,
            phases=[Phase.generate],
            suppress_health_check=list(HealthCheck),
        )
        @given(operation.as_strategy(mode))
        def fuzz(key, names, ids, case):
            send(case, key)
            case.path_parameters |= {name: quote(each) for name, each in ids.items() if each}
            case.body, case.query = (with_known_names(part, names) for part in (case.body, case.query))
            send(case, key)

        try:
            fuzz(key, names, ids)
        except Unsatisfiable:
            assert mode is GenerationMode.NEGATIVE, operation.label
        except (Exception, BaseExceptionGroup) as error:
            failures[operation.label] = "".join(traceback.format_exception(error))[-2500:]
    assert not failures, "\n\n".join(f"{label}\n{text}" for label, text in failures.items())
    print(len(succeeded), "of", len(operations), "operations succeeded at least once")
    if mode is GenerationMode.POSITIVE:
        assert len(succeeded) > len(operations) / 2
