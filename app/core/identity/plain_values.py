"""Which values in a JSON document can say nothing of a person. Any other string is taken for free text."""

import re
from typing import Any

# They hold an area's code, a rule of the street, or one of a fixed list of words.
PLAIN_FIELDS = frozenset(
    {
        *("area", "areas", "code", "from", "to", "hours", "time_zone", "country", "currency", "weekdays"),
        *(
            "role",
            "mode",
            "objective",
            "method",
            "per",
            "by",
            "status",
            "cause",
            "language",
            "format",
            "sha256",
        ),
    }
)
# Numbers, but they may point to a client's door.
PLACE_FIELDS = "lat", "lon"
# For Python's and Postgres's regular expressions alike.
ID_OR_TIME = (
    r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}"
    r"|\d{4}-\d\d-\d\d(T[0-9:.]+(Z|[+-][0-9:]+)?)?|\d\d:\d\d(:\d\d)?|\d+ items"
)
_is_id_or_time = re.compile(ID_OR_TIME, re.ASCII).fullmatch


def maybe_personal(document: dict[str, Any]) -> dict[str, Any]:
    """Its fields that hold free text, a place, or a list or an object, which may hold either."""
    return {
        field: value
        for field, value in document.items()
        if value is not None
        and (
            not (field in PLAIN_FIELDS or _is_id_or_time(value))
            if isinstance(value, str)
            else field in PLACE_FIELDS or isinstance(value, (dict, list))
        )
    }
