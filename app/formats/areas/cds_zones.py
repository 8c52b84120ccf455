"""Zones of the Curb Data Specification, with their policies if the file holds those too."""

from collections import Counter
from functools import partial
from typing import Any

from app.core.languages.messages import message
from app.formats.areas import members
from app.formats.areas.listing import Entry, Listing, ReadOptions, Skip
from app.formats.areas.locating import METRES, in_degrees, locate, state_length
from app.formats.areas.members import Object
from app.formats.areas.regulations import Regulation, terms_of
from app.formats.areas.time_spans import Note, cds_periods
from app.formats.areas.words import Use, use_of, word_set
from app.formats.errors import BadFile, quoted
from app.formats.geometry import read_geometry

_MINUTES = {
    "second": 1 / 60,
    "minute": 1,
    "hour": 60,
    "day": 1440,
    "week": 10_080,
    "month": 43_200,
    "year": 525_600,
}
_BANS = ("no loading", "no unloading", "no stopping")
_MARKER_METRES = 2.5
_READ = word_set(
    "curb_zone_id geometry curb_policy_ids policies user_zone_id name street_name address_number length "
    "num_spaces start_date end_date custom_attributes"
)


def read_zones(zones: list[Any], policies: list[Object], options: ReadOptions, listing: Listing) -> None:
    by_id = {members.text(policy, "curb_policy_id"): policy for policy in policies}
    unread: dict[str, None] = {}
    # Zones may share the number on their signs, such as that of a tariff.
    signs = Counter(map(_sign, zones))
    for number, given in enumerate(zones, 1):
        place, code = (
            message("file_zone", "zone {number}", number=number),
            _sign(given) if signs[_sign(given)] == 1 else "",
        )
        with listing.reading(place, code):
            zone = members.as_object(given, message("the_zone", "the zone"))
            unread |= dict.fromkeys(name for name in zone if name not in _READ)
            listing.entries.append(_entry(zone, Entry(place, code or None), by_id, options, listing))
    listing.unread = list(unread)


def _sign(zone: Any) -> str:
    sign = zone.get("user_zone_id") if isinstance(zone, dict) else None
    return str(sign).strip().replace("/", "-") if isinstance(sign, str | int) else ""


def _entry(
    zone: Object, entry: Entry, policies: dict[str, Object], options: ReadOptions, listing: Listing
) -> Entry:
    note, now = partial(listing.note, place=entry.place), options.now.timestamp() * 1000
    if (members.amount(zone, "end_date") or now + 1) <= now:
        raise Skip(message("zone_ended", "it is inactive: its end_date has passed"))
    if (members.amount(zone, "start_date") or now) > now:
        note(message("zone_not_started", "The zone's start_date is still to come; add a closure until then"))
    ids = members.texts(zone, "curb_policy_ids")
    own = members.parts(zone, "policies") or [policies[id_] for id_ in ids if id_ in policies]
    attributes = members.part(zone, "custom_attributes")
    # Our own zones carry these two, which policies cannot always express.
    ours = attributes if attributes.keys() == {"mode", "hours"} else {}
    if own and len(own) >= len(ids):
        entry.values |= _terms(own, options, note)
    elif ours:
        note(
            message(
                "zone_without_stay_policy",
                "The file lacks the zone's policies, so its longest stay is not known; add them as "
                "data.policies",
            )
        )
    else:
        entry.lacks_rules = True
        note(
            message(
                "zone_without_policies",
                "The file lacks the zone's policies, so its use, hours and longest stay are not known; "
                "add them as data.policies. Until then a new area stays closed",
            )
        )
    entry.values |= {name: members.text(ours, name) for name in ours}
    street = " ".join(filter(None, (members.text(zone, part) for part in ("address_number", "street_name"))))
    if name := members.text(zone, "name") or street:
        entry.values["name"] = name
    if spaces := members.amount(zone, "num_spaces"):
        entry.values["spots"] = spaces
    if zone.get("geometry") and (geometry := read_geometry(zone["geometry"])):
        locate(entry, in_degrees(geometry, options.crs, listing, entry.place))
    # CDS has no points, so a publisher that knows only a point draws a marker around it.
    if entry.metres is not None and entry.metres <= _MARKER_METRES:
        entry.shape = entry.metres = None
    state_length(entry, (members.amount(zone, "length") or 0) * METRES[options.length_unit or "cm"], listing)
    return entry


def _terms(policies: list[Object], options: ReadOptions, note: Note) -> dict[str, Any]:
    loading, bans = [], []
    for policy in policies:
        rank, spans = members.amount(policy, "priority") or 0, members.parts(policy, "time_spans")
        rules = members.parts(policy, "rules")
        if allowing := [rule for rule in rules if _allows_goods(rule)]:
            periods, exceptions = cds_periods(spans, options, note)
            loading += [Regulation(rank, periods, _max_stay(rule), exceptions) for rule in allowing]
        elif any(map(_bans_goods, rules)):
            if any(_is_on_holidays(span) for span in spans):
                note(message("ban_on_holidays", "A ban holds on holidays; add '; PH off' to the hours"))
            periods, exceptions = cds_periods(spans, options, lambda text: None)
            if exceptions:
                note(
                    message(
                        "ban_with_exceptions", "A ban with exceptions is not applied to the hours; check them"
                    )
                )
            else:
                bans.append(Regulation(rank, periods))
    if not loading:
        raise Skip(message("zone_not_for_goods", "no policy of it allows loading goods"))
    return terms_of(loading, bans, note)


def _is_on_holidays(span: Object) -> bool:
    return "holiday" in members.text(span, "designated_period") and not span.get("designated_period_except")


def _uses(rule: Object, name: str) -> set[Use]:
    return set(map(use_of, members.texts(rule, name)))


def _allows_goods(rule: Object) -> bool:
    """A vehicle must be of all the classes, but needs only one of the purposes."""
    classes, purposes = _uses(rule, "user_classes"), _uses(rule, "purposes")
    if classes & {Use.NEVER, Use.OTHER} and Use.GOODS not in classes:
        return False
    if purposes and Use.GOODS not in purposes:
        return False
    activity, for_goods = members.text(rule, "activity").lower(), Use.GOODS in classes | purposes
    if activity in ("loading", "unloading"):
        return for_goods or classes <= {Use.NEUTRAL}
    return for_goods and activity in ("parking", "stopping")


def _bans_goods(rule: Object) -> bool:
    if members.text(rule, "activity").lower() not in _BANS or Use.GOODS in _uses(rule, "user_classes_except"):
        return False
    named = _uses(rule, "user_classes") | _uses(rule, "purposes")
    return not named or Use.GOODS in named


def _max_stay(rule: Object) -> float | None:
    unit, stay = members.text(rule, "max_stay_unit") or "minute", members.amount(rule, "max_stay")
    if (minutes := _MINUTES.get(unit.lower().removesuffix("s"))) is None:
        raise BadFile(
            message(
                "zone_bad_stay_unit",
                "max_stay_unit is {unit}; use one of {units}",
                unit=quoted(unit),
                units=", ".join(_MINUTES),
            )
        )
    return None if stay is None else round(stay * minutes, 3)
