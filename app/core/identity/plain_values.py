"""Which values in a JSON document can say nothing of a person. Any other string is taken for free text."""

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
