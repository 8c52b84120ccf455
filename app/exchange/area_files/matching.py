"""Finds the area that an earlier import made of a row, when the row would now get another code."""

import re
from collections import Counter, defaultdict

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.core.languages.messages import message
from app.council.areas.models import Area
from app.exchange.area_files.codes import HASH_DIGITS, made_code, spelt_position
from app.formats.areas.listing import Entry, Listing

_MADE = re.compile(rf"(-[0-9A-F]{{{HASH_DIGITS}}})(-\d+)?$")


def with_known_codes(
    db: Session, entries: dict[str, Entry], listing: Listing, prefix: str
) -> dict[str, Entry]:
    """A made code gives way to the one made from the row's former name, or to the one at its position."""
    for name, point in listing.skipped_places:
        listing.skipped_codes.add(made_code(name, None if listing.positions_are_new else point))
    if not any(listing.ids_are_new or not entry.code for entry in entries.values()):
        return entries
    stored = db.execute(
        select(Area.code, Area.lon, Area.lat).where(Area.code.startswith(prefix, autoescape=True))
    )
    known = {code: (lon, lat) for code, lon, lat in stored}
    if not (free := {code for code in known.keys() - entries.keys() if _MADE.search(code)}):
        return entries
    unmatched = {
        code: entry
        for code, entry in entries.items()
        if code not in known and (listing.ids_are_new or not entry.code)
    }
    instead = {
        code: former
        for code, former in _former_codes(entries, listing, prefix)
        if code in unmatched and former in free
    }
    at: defaultdict[str, list[str]] = defaultdict(list)
    for code in sorted(free - set(instead.values())):
        lon, lat = known[code]
        if lon is not None and lat is not None:
            at[spelt_position((lon, lat))].append(code)
    for code, entry in unmatched.items():
        # Two kerbs share a centre line, and one file may be imported under two prefixes.
        there = (
            at[spelt_position(entry.point)] if entry.point and not entry.side and code not in instead else []
        )
        if there and not there[0].endswith(code.removeprefix(prefix)):
            instead[code] = there.pop(0)
            listing.note(
                message("area_matched_by_position", "The row is taken for the existing area at its position"),
                entry.place,
            )
    taken = set(instead.values())
    # The further periods of a bay were once areas of their own.
    stems = {_MADE.sub(r"\1", code) for code in (*taken, *entries)}
    listing.skipped_codes |= {
        code.removeprefix(prefix) for code in free - taken if code.rpartition("-")[0] in stems
    }
    return {instead.get(code, code): entry for code, entry in entries.items()}


def _former_codes(entries: dict[str, Entry], listing: Listing, prefix: str) -> list[tuple[str, str]]:
    repeats: Counter[str] = Counter()
    pairs = []
    for code, entry in entries.items():
        if entry.headed_name is not None:
            former = prefix + made_code(entry.headed_name, None if listing.positions_are_new else entry.point)
            repeats[former] += 1
            pairs.append((code, former if repeats[former] == 1 else f"{former}-{repeats[former]}"))
    return pairs
