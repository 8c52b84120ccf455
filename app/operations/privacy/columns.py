"""What every column can hold. Erasure, retention and the carrier's export all follow from this.

A test fails while a column is missing. Add its name to its table's `plain(...)`, or a line such as
`"note": PERSONAL` if it can hold what a person typed, or `"vehicle_id": COPY` if it leads to a plate.
"""

from dataclasses import fields

from app.core.city_settings import PLAIN_TYPES, CitySettings
from app.council.quotas.models import LIMITS
from app.operations.privacy.declarations import (
    COPY,
    PERSONAL,
    PUBLISHED,
    SECRET,
    Column,
    Holds,
    Table,
    personal,
    plain,
    without_text,
)

ANONYMOUS_NAME, ANONYMOUS_EMAIL = "Former carrier", "nobody@anonymous.invalid"

_OWN = "carrier_id = :carrier"
_OF_ERASED = "carrier_id IN (SELECT id FROM carriers WHERE erased_at IS NOT NULL)"
_OF_BOOKING = "booking_id IN (SELECT id FROM bookings WHERE carrier_id = :carrier)"
_OF_KEY = "key_id IN (SELECT id FROM api_keys WHERE carrier_id = :carrier)"
_OF_ACCOUNT = f"account_id IN (SELECT id FROM accounts WHERE {_OF_KEY})"
# The stops of a tour may be its clients' doors. Bookings name them by number, so one that was left out keeps
# its place in the list, as a copy of the next.
_STOPS_AS_BOOKED = """jsonb_build_object('date', day, 'stops', (
    SELECT jsonb_agg((
        SELECT jsonb_build_object('area', code, 'minutes', extract(epoch FROM ends_at - starts_at)::int / 60)
        FROM bookings JOIN areas ON areas.id = area_id WHERE tour_id = tours.id AND stop >= number
        ORDER BY stop LIMIT 1
    ) ORDER BY number)
    FROM generate_series(0, (SELECT max(stop) FROM bookings WHERE tour_id = tours.id)) AS number
))"""
# The walks from several areas would point to a door too.
_NEAREST_CHOICES = """(
    SELECT jsonb_agg(stop || jsonb_build_object('choices', jsonb_build_array(stop #> '{choices,0}'))
        ORDER BY place)
    FROM jsonb_array_elements(stops) WITH ORDINALITY AS listed (stop, place)
)"""


def _without_places(column: str) -> Column:
    """A requested tour without its vehicle and references. One of its areas stands in for each place."""
    stops = f"""(
        SELECT jsonb_agg((stop - 'lat' - 'lon' - 'reference') || jsonb_build_object(
            'area', coalesce(stop ->> 'area', (SELECT code FROM areas WHERE areas.id = area_ids[1]))
        ) ORDER BY place)
        FROM jsonb_array_elements({column} -> 'stops') WITH ORDINALITY AS listed (stop, place)
    )"""
    return Column(Holds.COPY, f"({column} - 'vehicle' - 'reference') || jsonb_build_object('stops', {stops})")


def _during(column: str) -> str:
    return f"{column} >= :since AND {column} < :until"


def _street_change() -> Table:
    columns = plain("id area_id starts_at ends_at spots") | {"reason": personal("'-'")}
    return Table(columns, old="ends_at < :until")


_SETTINGS_WITHOUT_TEXT = [
    each.name for each in fields(CitySettings) if PLAIN_TYPES[each.name] not in (str, str | None)
]

TABLES: dict[str, Table] = {
    # The council's rules.
    "city": Table(
        {
            **plain(" ".join(_SETTINGS_WITHOUT_TEXT)),
            **plain("id time_zone country method anonymous_until has_quotas has_limits tariff_id"),
            "name": PUBLISHED,
            **dict.fromkeys(["contact", "privacy_url", "accessibility_url"], PUBLISHED),
            **dict.fromkeys(["tile_url", "tile_credit", "tile_credit_url"], PUBLISHED),
        }
    ),
    "areas": Table(
        {
            **plain("id spots lat lon mode max_stay_minutes objective cap_minutes hire_cost"),
            **plain("max_vehicle_length_metres check_in_since estimated_spots created_at updated_at"),
            **plain("gap_minutes caution method retired_at no_return_minutes held_back_percent"),
            "max_stay_by_kind": PUBLISHED,
            "code": PUBLISHED,
            "name": PUBLISHED,
            "town": PUBLISHED,
            "postcode": PUBLISHED,
            "hours": PUBLISHED,
            "vehicle_kinds": PUBLISHED,
        }
    ),
    "area_shapes": Table(plain("area_id geometry")),
    "import_choices": Table({**plain("headings chosen_at"), "choices": PUBLISHED}),
    "area_days": Table(plain("day area_id allocated_at")),
    "closures": _street_change(),
    "temporary_spots": _street_change(),
    "travel_times": Table(plain("from_id to_id minutes")),
    "quotas": Table(plain(f"id carrier_id per {' '.join(LIMITS)}")),
    "tariff_versions": Table({**plain("id serial"), "content": PUBLISHED}),
    "priorities": Table(
        {**plain("id carrier_id weight"), "vehicle_kind": PERSONAL, "goods": PERSONAL},
        of_carrier=_OWN,
        delete=True,
        otherwise="It is a rule in force, until the council removes it.",
    ),
    # Carriers, and who has access.
    "carriers": Table(
        {
            **plain("id language created_at limited_until suspended no_shows_since erased_at"),
            "name": personal(f"'{ANONYMOUS_NAME}'"),
            "email": personal(f"'{ANONYMOUS_EMAIL}'"),
            "phone": PERSONAL,
            "limit_reason": personal(old="limited_until < :until"),
            "limit_reason_message": Column(Holds.COPY, old="limited_until < :until"),
        },
        of_carrier="id = :carrier",
        otherwise="Retention erases a carrier that has left.",
    ),
    "vehicles": Table(
        {**plain("id carrier_id length_metres removed_at"), "plate": PERSONAL, "kind": PERSONAL},
        of_carrier=_OWN,
        old="removed_at < :until",
        delete=True,
    ),
    "api_keys": Table(
        {
            **plain("id role hint carrier_id created_at revoked_at expires_at made_by used_at"),
            "digest": SECRET,
            "name": personal(f"CASE WHEN {_OF_ERASED} THEN '{ANONYMOUS_NAME}' ELSE 'Former key' END"),
        },
        of_carrier=_OWN,
        old="least(revoked_at, expires_at) < :until",
    ),
    "accounts": Table(
        {
            **plain("id key_id language address token_until token_from_command code_step"),
            **dict.fromkeys(["password", "token_digest", "code_secret", "recovery_digests"], SECRET),
            "email": PERSONAL,
            "subject": PERSONAL,
        },
        of_carrier=_OF_KEY,
        old="key_id IN (SELECT id FROM api_keys WHERE revoked_at < :until)",
        delete=True,
    ),
    "sign_ins": Table(
        {**plain("id account_id browser proof created_at seen_at"), "digest": SECRET},
        of_carrier=_OF_ACCOUNT,
        delete=True,
    ),
    "drafts": Table(
        {**plain("id account_id created_at"), "content": COPY},
        of_carrier=_OF_ACCOUNT,
        old="created_at < :until",
        delete=True,
    ),
    "applications": Table(
        {
            **plain("id language created_at code_until"),
            "code_digest": SECRET,
            **dict.fromkeys(["company", "name", "email", "note"], PERSONAL),
        },
        old="created_at < :until",
        delete=True,
    ),
    "links": Table(
        {**plain("id kind carrier_id booking_id vehicle_id created_at made_by used_at"), "token": SECRET},
        of_carrier=_OWN,
        old="EXISTS (SELECT FROM bookings WHERE bookings.id = booking_id AND starts_at < :until)",
        delete=True,
    ),
    "attempts": Table({**plain("count until"), "digest": SECRET}),
    # Stays.
    "bookings": Table(
        {
            **plain("id area_id carrier_id request_id tour_id stop starts_at ends_at status version"),
            **plain("created_at checked_in_at checked_out_at last_tap last_tap_at"),
            **plain("walk_minutes blocked_percent warned_at promised_at promised_minutes accepted_version"),
            **plain(
                "rebooked not_before spent_minutes price currency tariff_id moved_late cancelled_late_at"
            ),
            "vehicle_id": COPY,
            "reference": PERSONAL,
            "reason": PERSONAL,
            "reason_message": COPY,
        },
        of_carrier=_OWN,
        old=f"area_id IN (SELECT id FROM areas) AND {_during('starts_at')}",
    ),
    "lost_slots": Table(plain("booking_id area_id starts_at ends_at walk_minutes version")),
    "spent_times": Table(
        {**plain("id booking_id carrier_id area_id starts_at ends_at"), "vehicle_id": COPY},
        of_carrier=_OWN,
        old="ends_at < :until",
        delete=True,
    ),
    "charges": Table(
        {
            **plain("serial id carrier_id booking_id area_id starts_at minutes kind"),
            **plain("amount currency month credits created_at"),
            "note": PERSONAL,
        },
        of_carrier=_OWN,
        old="created_at < :until AND note IS NOT NULL",
    ),
    "closed_months": Table(plain("month")),
    "statements": Table(plain("id number carrier_id month currency total lines issued_at")),
    "refusals": Table(plain("starts_at area_id carrier_id minutes")),
    "requests": Table(
        {
            **plain("id serial area_id carrier_id earliest latest minutes max_shift_minutes after_id"),
            **plain("all_or_none wait series_id changed_alone status cause shift_minutes created_at"),
            "vehicle_id": COPY,
            **plain("walk_metres"),
            "lat": PERSONAL,
            "lon": PERSONAL,
            "goods": PERSONAL,
            "reference": PERSONAL,
            "reason": personal("CASE WHEN reason IS NOT NULL THEN 'Declined.' END"),
            "reason_message": COPY,
        },
        of_carrier=_OWN,
        old=_during("earliest"),
    ),
    "series": Table(
        {
            **plain("id carrier_id created_at ended_at"),
            # All or none is a rule about a vehicle.
            "rule": Column(Holds.COPY, without_text("rule", as_null=False).blank + " - 'all_or_none'"),
            "skipped": personal("'[]'"),
        },
        of_carrier=_OWN,
        old="least(ended_at, CAST(rule ->> 'until' AS date) + 2) < :until",
    ),
    "waits": Table(
        {
            **plain(
                "id serial area_id carrier_id request_id booking_id earliest latest first_start last_start"
            ),
            **plain("minutes notice_minutes choices status created_at"),
            "vehicle_id": COPY,
            "reference": PERSONAL,
        },
        of_carrier=_OWN,
        old=_during("earliest"),
    ),
    "tours": Table(
        {
            **plain("id carrier_id day starts_at proven created_at"),
            "wish": Column(Holds.COPY, _STOPS_AS_BOOKED),
        },
        of_carrier=_OWN,
        old=_during("starts_at"),
    ),
    "tour_requests": Table(
        {
            **plain("id carrier_id series_id changed_alone day area_ids shortest_minutes taken status"),
            **plain("delay_minutes created_at"),
            "vehicle_id": COPY,
            "body": _without_places("body"),
            "stops": Column(Holds.COPY, _NEAREST_CHOICES),
            "reason": PERSONAL,
            "reason_message": COPY,
        },
        of_carrier=_OWN,
        old=_during("day"),
    ),
    "tour_series": Table(
        {
            **plain("id carrier_id area_ids created_at ended_at"),
            "rule": _without_places("rule"),
            "skipped": personal("'[]'"),
        },
        of_carrier=_OWN,
        old="least(ended_at, CAST(rule ->> 'until' AS date) + 2) < :until",
    ),
    # The night. Its inputs know carriers and vehicles only by their ids.
    "allocations": Table(plain("id day dry_run started_by seed factors deadline created_at")),
    "allocation_runs": Table(plain("allocation_id run_id")),
    "joint_runs": Table(plain("id day file")),
    "group_parts": Table(plain("id group_id file plan later tries is_news due_at ends_at")),
    "runs": Table(
        {
            **plain(
                "id allocation_id area_id group_id joint_id day dry_run options size has_vehicles deadline"
            ),
            **plain(
                "pace state due_at failures restarts error error_message read_at sheet alone starts outcome"
            ),
            **plain("finished_at untold blocked served_at guests tours"),
        }
    ),
    # The kerb.
    "taken_spots": Table(
        {
            **plain("id booking_id area_id reported_at moved_on closed_at"),
            "plate": PERSONAL,
            "note": PERSONAL,
        },
        of_carrier=_OF_BOOKING,
        old=_during("reported_at"),
    ),
    # They are the council's own record, so they outlast an erasure. Anyone can list a plate, and must not
    # learn where else it was seen.
    "violations": Table(
        {
            **plain("id area_id booking_id key_id at verdict created_at"),
            "plate": PERSONAL,
            "note": PERSONAL,
            "photo": COPY,
        },
        shown="(booking_id, area_id) IN (SELECT id, area_id FROM bookings WHERE carrier_id = :carrier)",
        old="at < :until AND plate IS NOT NULL",
    ),
    "sensor_events": Table(
        {
            **plain(
                "id type at received_at device_id zone_id curb_area_id booking_id matched_by track detail"
            ),
            "plate": PERSONAL,
            "personal": COPY,
        },
        # A hired van's events at another carrier's booking are that carrier's.
        of_carrier="""id IN (
            SELECT seen.id FROM bookings JOIN sensor_events AS seen ON booking_id = bookings.id
            WHERE carrier_id = :carrier
            UNION
            SELECT seen.id FROM vehicles JOIN sensor_events AS seen USING (plate)
            WHERE carrier_id = :carrier AND booking_id IS NULL
        )""",
        shown=_OF_BOOKING,
        old="at < :until AND personal IS NOT NULL",
    ),
    "sensors": Table(plain("id at zone_id curb_area_id status")),
    "cds_policies": Table({**plain("id published_at"), "content": PUBLISHED}),
    "cds_zones": Table(
        {
            **plain("id area_id number curb_area_id space_id starts_at ends_at updated_at stamp"),
            **plain("south west north east outline geometry"),
            "properties": PUBLISHED,
        }
    ),
    # What carriers are told.
    "events": Table(
        {
            **plain("id serial carrier_id position type created_at packed"),
            "data": without_text("data", as_null=True),
        },
        of_carrier=_OWN,
        old=_during("created_at"),
        delete_on_erasure=True,
    ),
    "expired_events": Table(plain("carrier_id position")),
    "webhooks": Table(
        {
            **plain("id carrier_id old_secret_until created_at removed_at busy_until dispatched_at made_by"),
            **plain("last_success_at paused_until disabled_at failing_since failure_mailed"),
            **dict.fromkeys(["secret", "old_secret"], SECRET),
            "url": PERSONAL,
            "last_error": PERSONAL,
            "last_error_message": COPY,
        },
        of_carrier=_OWN,
        old="removed_at < :until",
        delete=True,
    ),
    "deliveries": Table(
        {**plain("webhook_id event_id attempts due_at delivered_at"), "error": COPY, "error_message": COPY},
        of_carrier="webhook_id IN (SELECT id FROM webhooks WHERE carrier_id = :carrier)",
        old="webhook_id IN (SELECT id FROM webhooks WHERE removed_at < :until)",
        delete=True,
    ),
    # A person's mail may hold a secret link, so only the carrier's own is exported.
    "mails": Table(
        {
            **plain("id carrier_id account_id language subject created_at due_at attempts sent_at"),
            **dict.fromkeys(["to_name", "to_email", "error"], COPY),
            "body": PERSONAL,
        },
        of_carrier=f"{_OWN} OR {_OF_ACCOUNT}",
        shown=_OWN,
        old="created_at < :until",
        delete=True,
    ),
    # Records.
    "audit": Table(plain("serial at actor key_id carrier_id action subject detail"), shown=_OWN),
    # What the council did to a carrier has it, or one of its objects, as the subject.
    "audit_notes": Table(
        {**plain("serial at"), "detail": COPY},
        of_carrier="""strpos(detail::text, CAST(:carrier AS text)) > 0 OR serial IN (
            SELECT serial FROM audit
            WHERE carrier_id = :carrier OR detail ->> 'carrier' = CAST(:carrier AS text)
            UNION
            SELECT serial FROM audit WHERE subject IN (
                SELECT subject FROM audit WHERE carrier_id = :carrier UNION SELECT CAST(:carrier AS text)
            )
        )""",
        old="at < :until",
        delete=True,
    ),
    # The council's own calls may have been answered with this carrier's name or plates.
    "stored_replies": Table(
        {**plain("owner fingerprint status created_at"), "key": COPY, "body": COPY, "packed": COPY},
        of_carrier="owner = :carrier OR strpos(body, CAST(:carrier AS text)) > 0",
        old="created_at < :until",
        delete=True,
    ),
    # Erasure finds a carrier in these by its name. See `mentions`.
    "studies": Table(
        {
            **plain("id kind language status due_at attempts created_at finished_at"),
            **dict.fromkeys(["name", "options", "file"], PERSONAL),
            **dict.fromkeys(["error", "error_message", "result", "tables", "plot", "days"], COPY),
        },
        old="created_at < :until",
        delete=True,
    ),
    "call_counts": Table(
        {**plain("until calls"), "caller": PERSONAL}, otherwise="A row goes after a minute."
    ),
    "metric_totals": Table(plain("series value")),
}
