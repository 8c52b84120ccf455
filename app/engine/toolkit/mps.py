"""Writes a PuLP problem for CBC. PuLP's own writer takes seconds on a large day and cannot be stopped."""

from collections import defaultdict
from pathlib import Path
from typing import Any

from app.engine.toolkit.time_limit import Clock

_SENSES = {-1: "L", 0: "E", 1: "G"}


def write_mps(objective: Any, constraints: list[Any], clock: Clock, path: Path) -> None:
    """The file is incomplete if the clock is over afterwards. No variable may go below 0."""
    entries: defaultdict[Any, list[str]] = defaultdict(list)
    rows = {"value": objective} | {f"row_{index}": row for index, row in enumerate(constraints)}
    for name, row in rows.items():
        if clock.over:
            return
        for variable, coefficient in row.items():
            entries[variable].append(f" {variable.name} {name} {coefficient}\n")

    with path.open("w") as file:
        file.write("NAME allocation FREE\nROWS\n N value\n")
        file.writelines(f" {_SENSES[row.sense]} row_{index}\n" for index, row in enumerate(constraints))
        file.write("COLUMNS\n")
        for variable, lines in entries.items():
            if clock.over:
                return
            if variable.cat == "Integer":
                lines = [" mark 'MARKER' 'INTORG'\n", *lines, " mark 'MARKER' 'INTEND'\n"]
            file.writelines(lines)
        file.write("RHS\n")
        file.writelines(f" rhs row_{index} {-row.constant}\n" for index, row in enumerate(constraints))
        file.write("BOUNDS\n")
        file.writelines(f" UP bound {x.name} {x.upBound}\n" for x in entries if x.upBound is not None)
        file.write("ENDATA\n")
