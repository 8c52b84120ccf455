"""How recent shifts and declines raise a carrier's weight."""

from collections.abc import Mapping
from typing import NamedTuple, TypeVar

Carrier = TypeVar("Carrier")

# A decline counts as much as the shift that `capped_shift` allows by default.
DECLINE_MINUTES = 60
# A carrier that has borne this many times the mean gets the whole factor.
FULL_AT = 1.5


class Record(NamedTuple):
    requests: int
    shift_minutes: int
    declined: int

    @property
    def burden(self) -> int:
        return self.shift_minutes + DECLINE_MINUTES * self.declined


def factors(records: Mapping[Carrier, Record], most: int) -> dict[Carrier, int]:
    """From 2 to `most`, for the carriers that have borne more for each request than the mean."""
    burden = sum(record.burden for record in records.values())
    if not burden:
        return {}
    mean = burden / sum(record.requests for record in records.values())
    excess = {carrier: record.burden / record.requests / mean - 1 for carrier, record in records.items()}
    steps = {carrier: round((most - 1) * min(1, over / (FULL_AT - 1))) for carrier, over in excess.items()}
    return {carrier: 1 + step for carrier, step in steps.items() if step > 0}
