"""Carriers as careful programs: they repeat a call until it is answered, and note what they were told."""

import random
import time
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any
from uuid import UUID

import httpx

Json = dict[str, Any]

# A kill seldom falls between a commit and its reply, so clients also ignore this share of replies.
LOST_REPLIES = 0.1
RETRY_SECONDS = 0.2
GIVE_UP_SECONDS = 120


@dataclass
class Record:
    """What the clients know. Bookings and requests are by their `reference`, which no two calls share."""

    bookings: dict[str, Json] = field(default_factory=dict)
    requests: dict[str, Json] = field(default_factory=dict)
    polled: list[Json] = field(default_factory=list)
    pushed: list[tuple[str, Json]] = field(default_factory=list)
    calls: list[str] = field(default_factory=list)
    surprises: list[str] = field(default_factory=list)

    def counts(self) -> Counter[str]:
        return Counter(self.calls)


class Caller:
    """Each try goes to any of the API's processes, as through a load balancer."""

    def __init__(self, apis: Sequence[httpx.Client], key: str, record: Record, seed: str) -> None:
        self.apis, self.key, self.record, self.draw = apis, key, record, random.Random(seed)

    def call(self, method: str, path: str, body: Json | None = None, **query: Any) -> httpx.Response:
        once = str(UUID(int=self.draw.getrandbits(128)))
        headers = {"Authorization": f"Bearer {self.key}", "Idempotency-Key": once}
        ignoring = self.draw.random() < LOST_REPLIES and method != "GET"
        give_up_at, turn = time.monotonic() + GIVE_UP_SECONDS, self.draw.randrange(len(self.apis))
        while time.monotonic() < give_up_at:
            turn += 1
            try:
                api = self.apis[turn % len(self.apis)]
                reply = api.request(method, path, json=body, params=query or None, headers=headers)
            except httpx.TransportError:
                self.record.calls.append("no reply")
            else:
                if self._is_final(reply):
                    if not ignoring or path == "/v1/admin/carriers":  # Its key is shown only once.
                        return reply
                    ignoring = False
                    self.record.calls.append("reply ignored")
                    continue
            time.sleep(RETRY_SECONDS)
        raise TimeoutError(f"{method} {path} had no answer for {GIVE_UP_SECONDS} seconds")

    def _is_final(self, reply: httpx.Response) -> bool:
        if reply.status_code == 503 and "retry-after" in reply.headers:
            self.record.calls.append("503")
        elif reply.status_code >= 500:
            self.record.surprises.append(f"{reply.request.method} {reply.url.path}: {reply.status_code}")
        else:
            return reply.status_code != 409 or reply.json()["code"] != "idempotency_in_flight"
        return False

    def must(self, method: str, path: str, body: Json | None = None, **query: Any) -> Json:
        reply = self.call(method, path, body, **query)
        if not reply.is_success:
            raise RuntimeError(f"{method} {path}: {reply.text}")
        return reply.json()

    def all(self, path: str) -> list[Json]:
        page = self.must("GET", path, limit=1000)
        items = page["items"]
        while page["next"]:
            page = self.must("GET", path, limit=1000, cursor=page["next"])
            items += page["items"]
        return items


class Poller:
    """Follows a carrier's feed as the docs say, and never looks back."""

    def __init__(self, caller: Caller) -> None:
        self.caller, self.after = caller, {}

    def step(self) -> bool:
        """Returns whether there was news."""
        events = self.caller.must("GET", "/v1/events", limit=1000, **self.after)["items"]
        self.caller.record.polled += events
        if events:
            self.after = {"cursor": events[-1]["cursor"]}
        return bool(events)
