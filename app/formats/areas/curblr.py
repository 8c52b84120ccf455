"""CurbLR feeds. Each stretch of kerb with a rule for loading goods is an area."""

from collections import defaultdict
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from app.core.languages.messages import message
from app.formats.areas import members
from app.formats.areas.listing import Entry, Listing, ReadOptions, Skip
from app.formats.areas.locating import declared_system, in_degrees, locate, state_length
from app.formats.areas.members import Object
from app.formats.areas.periods import overlap
from app.formats.areas.regulations import Regulation, terms_of
from app.formats.areas.time_spans import curblr_periods
from app.formats.areas.words import Use, use_of
from app.formats.errors import quoted
from app.formats.geometry import read_geometry

_BANS = ("no loading", "no standing", "no stopping")
# A street's side has a few dozen rules at most. The bound keeps the search for overlaps linear.
_BANS_COMPARED = 100


@dataclass(slots=True)
class _Stretch:
    entry: Entry
    side: tuple[str, str]
    start: float
    end: float
    loading: list[Regulation] = field(default_factory=list)


def is_curblr(features: list[Any]) -> bool:
    return any(
        isinstance(feature, dict)
        and isinstance(properties := feature.get("properties"), dict)
        and isinstance(properties.get("regulations"), list)
        and isinstance(properties.get("location"), dict)
        for feature in features
    )


def read_curblr(feed: Object, features: list[Any], options: ReadOptions, listing: Listing) -> None:
    reader = _Reader(feed, options, listing)
    for number, feature in enumerate(features, 1):
        with listing.reading(place := message("file_feature", "feature {number}", number=number)):
            reader.add(members.as_object(feature, message("the_feature", "the feature")), place)
    for stretch in reader.stretches.values():
        with listing.reading(stretch.entry.place):
            listing.entries.append(reader.finish(stretch))


class _Reader:
    def __init__(self, feed: Object, options: ReadOptions, listing: Listing) -> None:
        hierarchy = members.texts(members.part(feed, "manifest"), "priorityHierarchy")
        self.ranks = {category.lower(): rank for rank, category in enumerate(hierarchy)}
        self.crs = options.crs or declared_system(feed)
        self.options, self.listing = options, listing
        self.stretches: dict[object, _Stretch] = {}
        self.bans: defaultdict[tuple[str, str], list[tuple[float, float, str, Regulation]]] = defaultdict(
            list
        )

    def add(self, feature: Object, place: str) -> None:
        properties = members.part(feature, "properties")
        location = members.part(properties, "location")
        side = members.text(location, "shstRefId") or place, members.text(location, "sideOfStreet")
        start = (
            members.amount(location, "shstLocationStart") or members.amount(location, "shstLocationSt") or 0
        )
        start, end = sorted((start, members.amount(location, "shstLocationEnd") or start))
        loading, reason = [], message("feature_without_loading", "it has no rule for loading")
        for regulation in members.parts(properties, "regulations"):
            activity = members.text(members.part(regulation, "rule"), "activity").lower()
            users = _others_only(regulation)
            if activity == "loading" and users:
                reason = message(
                    "feature_for_others", "loading is for {users}, not for goods", users=quoted(users)
                )
            elif activity == "loading":
                loading.append(self._regulation(regulation, place))
            elif activity in _BANS and not users:
                self.bans[side].append((start, end, place, self._regulation(regulation, None)))
        if not loading:
            raise Skip(reason)
        if same := self.stretches.get((side, start, end)):
            same.loading += loading
            raise Skip(
                message(
                    "feature_joined",
                    "it is a further rule for the stretch of an earlier feature, and is joined to that",
                )
            )
        entry = Entry(place, side=side[1])
        if feature.get("geometry") and (geometry := read_geometry(feature["geometry"])):
            locate(entry, in_degrees(geometry, self.crs, self.listing, place))
        state_length(entry, end - start, self.listing)
        if street := members.text(location, "streetName"):
            entry.values["name"] = street
        self.stretches[side, start, end] = _Stretch(entry, side, start, end, loading)

    def _regulation(self, regulation: Object, place: str | None) -> Regulation:
        """Without a place, nothing is noted."""
        rule = members.part(regulation, "rule")
        # Version 1.0 numbers the priorities, and 1.1 names them.
        rank = self.ranks.get(members.text(rule, "priorityCategory").lower(), len(self.ranks))
        note = partial(self.listing.note, place=place) if place else lambda text: None
        periods = curblr_periods(members.parts(regulation, "timeSpans"), self.options, note)
        return Regulation(
            members.amount(regulation, "priority") or rank, periods, members.amount(rule, "maxStay")
        )

    def finish(self, stretch: _Stretch) -> Entry:
        entry, bans = stretch.entry, []
        note = partial(self.listing.note, place=entry.place)
        if len(self.bans[stretch.side]) > _BANS_COMPARED:
            note(
                message(
                    "too_many_bans",
                    "Only the first {most} bans on this side of the street are applied",
                    most=_BANS_COMPARED,
                )
            )
        for start, end, place, ban in self.bans[stretch.side][:_BANS_COMPARED]:
            shared = min(end, stretch.end) - max(start, stretch.start)
            # Surveyed ends are a metre or so out.
            if place == entry.place or shared >= max(1, stretch.end - stretch.start - 1):
                bans.append(ban)
            elif shared > 1 and any(
                ban.rank < rule.rank and overlap(ban.periods, rule.periods) for rule in stretch.loading
            ):
                note(
                    message(
                        "ban_covers_part",
                        "A ban covers part of the stretch during its hours; check the spots",
                    )
                )
        entry.values |= terms_of(stretch.loading, bans, note)
        return entry


def _others_only(regulation: Object) -> str:
    """Whom the regulation is for, if that leaves goods vehicles out."""
    named = []
    for users in members.parts(regulation, "userClasses"):
        classes = members.texts(users, "classes")
        if not classes or any(use_of(name) is Use.GOODS for name in classes):
            return ""
        named += classes
    return ", ".join(named)
