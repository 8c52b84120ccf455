"""File names for a study's day files."""

import re
from collections.abc import Iterable


def file_names(areas: Iterable[str]) -> dict[str, str]:
    """By area: safe in any folder or archive, and distinct even where case is ignored."""
    names: dict[str, str] = {}
    taken = set[str]()
    for area in areas:
        stem = name = re.sub(r"[^\w-]+", "_", area)[:60].lstrip("-") or "area"
        number = 1
        while name.casefold() in taken:
            number += 1
            name = f"{stem}-{number}"
        taken.add(name.casefold())
        names[area] = f"{name}.json"
    return names
