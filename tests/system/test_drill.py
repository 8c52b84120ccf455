"""A short drill, with one fault of each kind. `tests/benchmarks/test_drill_controls.py` has its controls."""

import pytest

from benchmarks.drill.__main__ import WRITES, summary
from benchmarks.drill.faults import FAULTS
from benchmarks.drill.run import run


@pytest.mark.timeout(600)
def test_the_deployment_keeps_its_promises_through_every_fault(tmp_path):
    # A short limit on a webhook's call also shortens the lease that a killed sender leaves.
    result = run(tmp_path, "deployment", len(FAULTS), 1, 1.5, print, webhook_timeout_seconds=2)
    print(summary(result))
    assert {promise: how for promise, how in result.broken.items() if how} == {}
    assert len(result.struck) == len(FAULTS)
    assert sum(result.record.counts()[act] for act in WRITES) > 20
