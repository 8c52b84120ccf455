"""The most memory that a process has held. Only Linux tells."""

import re
from pathlib import Path


def children_of(pid: int) -> list[int]:
    tasks = Path(f"/proc/{pid}").glob("task/*/children")
    return [int(child) for task in tasks for child in task.read_text().split()]


def peak_megabytes(pid: int) -> float:
    """Of the process, or of any below it. One that has ended counts as 0."""
    own = (
        int(peak) / 1024 for peak in re.findall(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())
    )
    return max([*own, *map(peak_megabytes, children_of(pid))], default=0)
