"""python -m benchmarks.drill: prints a summary in Markdown, and exits 1 if a promise was broken."""

import argparse
import shutil
import sys
import tempfile
from pathlib import Path

from benchmarks.drill.faults import FAULTS
from benchmarks.drill.run import Result, run
from benchmarks.drill.shapes import SHAPES

WRITES = "booked", "changed", "cancelled", "requested", "withdrawn"
# Each fault in mid-solve uses up a date, and the horizon has 366. A fifth of the faults are such.
MOST_FAULTS = 1000


def summary(result: Result) -> str:
    calls, record = result.record.counts(), result.record
    rows = [
        ("Faults", f"{result.struck.total()} in {result.seconds:.0f} s, with the time to settle"),
        *((fault.name, result.struck[fault.name]) for fault in FAULTS),
        ("Acknowledged", ", ".join(f"{calls[act]:,} {act}" for act in WRITES)),
        ("Refused for want of room or time", f"{calls['refused']:,}"),
        ("Repeated after no reply", f"{calls['no reply']:,}"),
        ("Repeated after a 503", f"{calls['503']:,}"),
        ("Repeated after an ignored reply", f"{calls['reply ignored']:,}"),
        ("Events", f"{len(record.polled):,}, of which {result.overtaken_events} committed out of order"),
        ("Webhook calls that came again", len(record.pushed) - len(dict(record.pushed))),
        *(
            (f"Longest that a {kind} stood still, amid further faults", f"{wait:.0f} s")
            for kind, wait in result.longest_wait.items()
        ),
        ("Longest to take lost work up, after the last fault", f"{result.longest_recovery:.0f} s"),
        *(
            (promise, f"**broken {len(how)} times**, as: {how[0]}" if how else "held")
            for promise, how in result.broken.items()
        ),
    ]
    return "\n".join(["| What | Result |", "|---|---|", *(f"| {what} | {found} |" for what, found in rows)])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shape", choices=SHAPES, default="deployment")
    parser.add_argument("--faults", type=int, default=200)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--pause", type=float, default=1.7, help="seconds from one fault to the next")
    options = parser.parse_args()
    if not 1 <= options.faults <= MOST_FAULTS or not 0 <= options.pause <= 8:
        parser.error(f"give 1 to {MOST_FAULTS} faults, and a pause of 0 to 8 seconds")

    def say(line: str) -> None:
        print(line, file=sys.stderr)

    folder = Path(tempfile.mkdtemp(prefix="baybook-drill-"))
    say(f"Logs and data are in {folder}, which stays only if the drill fails.")
    result = run(folder, options.shape, options.faults, options.seed, options.pause, say)
    print(summary(result))
    if any(result.broken.values()):
        return 1
    shutil.rmtree(folder)
    return 0


if __name__ == "__main__":
    sys.exit(main())
