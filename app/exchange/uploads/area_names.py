"""An area by its code, in any case, or by its name."""

from collections import defaultdict
from functools import cached_property

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.core.errors import Problem
from app.core.languages.messages import message
from app.council.areas.models import IN_SERVICE, Area
from app.formats.errors import and_more, quoted
from app.formats.heading_hints import words_of

_LISTED = 10


class AreaNames:
    def __init__(self, db: Session) -> None:
        named = select(
            Area.code, Area.name, Area.town, Area.postcode, Area.mode, IN_SERVICE.label("in_service")
        )
        self._areas = {row.code: row for row in db.execute(named)}

    @cached_property
    def _by_code(self) -> dict[str, list[str]]:
        found = defaultdict(list)
        for code in self._areas:
            found[code.casefold()].append(code)
        return found

    @cached_property
    def _by_name(self) -> dict[tuple[str, ...], list[str]]:
        found = defaultdict(list)
        for area in filter(lambda area: area.in_service, self._areas.values()):
            for text in {area.name, f"{area.name} {area.town}" if area.town else area.name}:
                if words := tuple(words_of(text.lower())):
                    found[words].append(area.code)
        return found

    def fitting(self, text: str) -> list[str]:
        """A code goes before a name. A name may have its town after it."""
        if text in self._areas:
            return [text]
        return self._by_code.get(text.casefold()) or self._by_name.get(tuple(words_of(text.lower())), [])

    def code(self, text: str) -> str | None:
        """None if no area fits."""
        if len(codes := sorted(self.fitting(text))) < 2:
            return codes[0] if codes else None
        named = (f"{code} ({', '.join(filter(None, self._areas[code][1:3]))})" for code in codes[:_LISTED])
        detail = message(
            "area_name_ambiguous",
            "{value} fits several areas: {areas}. Write the code of one.",
            value=quoted(text),
            areas=and_more(named, len(codes) - _LISTED),
        )
        raise Problem(422, "unknown_area", detail, field="area")
