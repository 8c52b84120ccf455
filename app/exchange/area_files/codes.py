"""Gives every entry a code of its own, which is the same whenever the file is imported."""

import hashlib
import re
from collections import Counter
from dataclasses import replace

from app.core.languages.messages import message
from app.formats.areas.listing import Entry, Listing
from app.formats.areas.words import folded
from app.formats.errors import quoted
from app.formats.geometry import XY

_NAME_CHARACTERS = 20
# Enough that areas of one name do not share a code by chance, even in the largest file.
HASH_DIGITS = 10


def by_code(listing: Listing, prefix: str) -> dict[str, Entry]:
    entries: dict[str, Entry] = {}
    repeats: Counter[str] = Counter()
    for entry in listing.entries:
        code = prefix + (entry.code or made_code(entry.values.get("name", ""), entry.point, entry.side))
        earlier = entries.get(code)
        # Two rows with nothing but a street's name may well be two areas.
        if earlier and (entry.code or entry.point) and replace(earlier, place=entry.place) == entry:
            listing.skip(entry.place, message("area_row_repeated", "it repeats an earlier row"))
            continue
        if earlier and entry.code:
            detail = message(
                "area_code_repeated",
                "the code {code} is also that of {place}; give each area its own",
                code=quoted(code),
                place=earlier.place,
            )
            listing.faults.append((entry.place, detail))
            continue
        if earlier:
            repeats[code] += 1
            code = f"{code}-{repeats[code] + 1}"
            listing.note(
                message(
                    "area_code_by_order",
                    "An earlier row has this name and position, so the code depends on their order",
                ),
                entry.place,
            )
        if not entry.code:
            listing.note(
                message("area_code_made", "There is no short id, so the code is made from name and position"),
                entry.place,
            )
        entries[code] = entry
    return entries


def spelt_position(point: XY | None) -> str:
    """To about a metre, so that a file saved with fewer decimals mostly gives the same codes."""
    return "{:.5f} {:.5f}".format(*point) if point else ""


def made_code(name: str, point: XY | None, side: str = "") -> str:
    words = re.findall(r"[^\W_]+", folded(name))
    digest = hashlib.sha256(ascii([words, spelt_position(point), side]).encode()).hexdigest()[:HASH_DIGITS]
    stem = "-".join(word for word in words if word.isascii())[:_NAME_CHARACTERS].rstrip("-")
    return f"{stem or 'area'}-{digest}".upper()
