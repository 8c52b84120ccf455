"""Every `code` that a refusal can carry. `docs/reference/errors.md` explains each, and a test compares them.

Programs act on these, so none may be renamed or removed.
"""

from typing import Literal

ErrorCode = Literal[
    # Any call.
    "unreadable_body",
    "unauthorized",
    "forbidden",
    "not_found",
    "method_not_allowed",
    "body_too_large",
    "invalid",
    "idempotency_in_flight",
    "idempotency_key_reused",
    "rate_limited",
    "too_many_at_once",
    "internal_error",
    "busy",
    "unavailable",
    "not_migrated",
    "database_is_newer",
    # Times, and things that a body names.
    "ambiguous_time",
    "nonexistent_time",
    "in_the_past",
    "beyond_horizon",
    "unknown_area",
    "unknown_carrier",
    "unknown_event",
    "unknown_request",
    "unknown_vehicle",
    # Stays.
    "area_closed",
    "area_full",
    "area_retired",
    "not_open_yet",
    "stay_too_long",
    "vehicle_not_allowed",
    "vehicle_required",
    "vehicle_busy",
    "too_soon_to_return",
    "quota_exceeded",
    "carrier_limited",
    "booking_closed",
    "checked_in",
    # Requests, series and the waiting list.
    "not_nightly",
    "requests_closed",
    "too_many_requests",
    "circular_order",
    "not_allocated",
    "empty_series",
    "series_ended",
    "cannot_wait",
    "too_many_waits",
    "already_served",
    # Tours.
    "tour_does_not_fit",
    "no_area_in_reach",
    "mixed_vehicles",
    # On the kerb.
    "too_early",
    "no_room_yet",
    "not_checked_in",
    "cannot_move",
    "not_reported",
    "not_offered",
    # Vehicles and webhooks.
    "vehicle_exists",
    "address_not_allowed",
    "too_many_webhooks",
    # Files.
    "bad_file",
    "bad_rows",
    "request_differs",
    # The council.
    "area_exists",
    "bookings_affected",
    "terms_broken",
    "carrier_erased",
    "confirmation_needed",
    "not_read_yet",
    "not_joined",
    "too_many_studies",
    "no_result",
    "no_day_files",
    # Tariffs and charges.
    "tariffs_contradict",
    "charges_open",
    "month_closed",
    "month_not_over",
    "credit_too_large",
    # Pages.
    "account_exists",
    "own_account",
    "wrong_password",
    "link_used",
    "too_many_attempts",
    "stale_form",
    # The Curb Data Specification's routes.
    "bad_param",
    "missing_param",
    "not_acceptable",
    "conflict",
]
