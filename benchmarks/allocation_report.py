"""One line of the allocation benchmark's results, and the Markdown tables made of such lines."""

import json
import statistics
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

HEADINGS = [
    "Objective",
    "Solver",
    "Days",
    "Proven",
    "Value 0",
    "Published or better",
    "Better than baybook",
    "Worse than baybook",
    "Seconds to a proof",
    "Times baybook's",
]


@dataclass(frozen=True)
class Row:
    suite: str
    day: str
    objective: str
    solver: str
    limit: float
    cores: int
    seconds: float
    proven: bool
    bound: int
    # Declines, declined weight and value; `None` without a plan.
    rank: list[int] | None
    published: int | None
    megabytes: float | None = None

    @property
    def seconds_to_proof(self) -> float:
        return self.seconds if self.proven else self.limit

    @property
    def quality(self) -> list[float]:
        return [float("inf")] if self.rank is None else [float(term) for term in self.rank]

    @property
    def matches_published(self) -> bool:
        if self.rank is None or self.published is None:
            return False
        return self.rank[2] <= self.published and (self.objective == "on_time" or not self.rank[0])


def read_rows(path: Path) -> list[Row]:
    """Where a run was repeated, the last one counts."""
    rows = [Row(**json.loads(line)) for line in path.read_text().splitlines()]
    return list({(r.suite, r.day, r.objective, r.solver, r.limit, r.cores): r for r in rows}.values())


def report(rows: list[Row]) -> str:
    groups: defaultdict[tuple[str, float, int], list[Row]] = defaultdict(list)
    for row in rows:
        groups[row.suite, row.limit, row.cores].append(row)
    sections = []
    for (suite, limit, cores), group in groups.items():
        setting = f"{limit:g} s a day, {cores} core{'s' * (cores > 1)}"
        if suite == "heuristic":
            sections.append(_heuristic_line(group, setting))
        elif suite == "large":
            sections += [_large_line(row, setting) for row in group]
        else:
            sections.append(f"{suite.capitalize()} days, {setting}:\n\n{_comparison(group)}")
    return "\n\n".join(sections)


def _comparison(rows: list[Row]) -> str:
    ours = {(row.objective, row.day): row for row in rows if row.solver == "baybook"}
    groups: defaultdict[tuple[str, str], list[Row]] = defaultdict(list)
    for row in rows:
        groups[row.objective, row.solver].append(row)
    lines = [HEADINGS, ["---"] * 2 + ["---:"] * (len(HEADINGS) - 2)]
    for (objective, solver), group in groups.items():
        pairs = [(row, ours[objective, row.day]) for row in group if (objective, row.day) in ours]
        published = [row for row in group if row.published is not None]
        against = ["", "", ""]
        if pairs and solver != "baybook":
            ratio = statistics.geometric_mean(a.seconds_to_proof / b.seconds_to_proof for a, b in pairs)
            better, worse = (
                sum(a.quality < b.quality for a, b in pairs),
                sum(a.quality > b.quality for a, b in pairs),
            )
            against = [str(better), str(worse), f"{ratio:,.0f}"]
        lines.append(
            [
                f"`{objective}`",
                solver,
                str(len(group)),
                str(sum(row.proven for row in group)),
                str(sum(row.rank == [0, 0, 0] for row in group)),
                f"{sum(row.matches_published for row in published)} of {len(published)}" if published else "",
                *against[:2],
                f"{statistics.geometric_mean(row.seconds_to_proof for row in group):.3g}",
                against[2],
            ]
        )
    table = "\n".join(f"| {' | '.join(cells)} |" for cells in lines)
    return f"{table}\n\nSeconds are geometric means over days, with an unproven day counted at the limit."


def _heuristic_line(rows: list[Row], setting: str) -> str:
    total = sum(row.rank[2] for row in rows if row.rank)
    published = sum(row.published or 0 for row in rows)
    return (
        f"`heuristic`, {setting}: a total shift of {total:,} over {len(rows)} days, "
        f"{(total - published) / max(published, 1):+.2%} on the published {published:,}."
    )


def _large_line(row: Row, setting: str) -> str:
    assert row.rank is not None
    return (
        f"{row.day}, `{row.objective}`, {setting}: value {row.rank[2]:,}, bound {row.bound:,}, "
        f"{row.rank[0]} declined, in {row.seconds:.1f} s and {row.megabytes:.0f} MB."
    )
