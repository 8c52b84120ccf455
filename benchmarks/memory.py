"""The most memory that a process has held. Only Linux tells."""

import re
from pathlib import Path


def peak_megabytes(pid: int) -> float:
    """Of the process, or of any below it. One that has ended counts as 0."""
    folder = Path(f"/proc/{pid}")
    own = (int(peak) / 1024 for peak in re.findall(r"VmHWM:\s*(\d+)", (folder / "status").read_text()))
    children = (int(child) for task in folder.glob("task/*/children") for child in task.read_text().split())
    return max([*own, *map(peak_megabytes, children)], default=0)
