"""The rules for request ids, which are the same in every kind of day file."""

import re

from app.formats.errors import BadFile, quoted

MAX_ID_LENGTH = 200


class Ids:
    """Remembers where each id was first used, so that a repeat can name both places."""

    def __init__(self) -> None:
        self._first_place: dict[str, str] = {}

    def claim(self, request_id: str, place: str) -> str:
        if not request_id.strip():
            raise BadFile("id is empty; give each request a name or number of its own")
        if len(request_id) > MAX_ID_LENGTH:
            raise BadFile(f"id has {len(request_id)} characters; it may have {MAX_ID_LENGTH}")
        if re.search(r"[\x00\ud800-\udfff]", request_id):
            raise BadFile(f"id is {quoted(request_id)}; it may hold no NUL and no lone surrogate")
        first = self._first_place.setdefault(request_id, place)
        if first != place:
            raise BadFile(f"duplicate id {quoted(request_id)}, first used in {first}; ids must differ")
        return request_id
