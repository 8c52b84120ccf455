"""What a call leaves on the audit trail."""

from typing import Any

from app.core.http.downloads import Download
from app.core.http.fields import Input
from app.core.http.paging import Items
from app.core.identity.audit import actor_of, record, without
from app.core.identity.auth import Call, Role

_PERSONAL_FIELDS = {"plate", "vehicle", "email"}
# A list that is shorter, and fits one page, is the day's ordinary work.
LONG_LIST = 100


def is_personal_read(call: Call, query: Input | None, result: object) -> bool:
    """A look at a plate's past, and the office's long lists and files of plates or addresses.

    Not a carrier reading its own data, nor a warden seeing who may be at the kerb now. A file holds
    plates if it can be narrowed to one.
    """
    if call.carrier_id:
        return False
    asked = dict(query or {})
    if asked.get("plate") or asked.get("vehicle") or asked.get("q"):
        is_about_now = "at" in asked and asked["at"] is None
        return not is_about_now
    if actor_of(call.db).name == Role.WARDEN:
        return False
    if isinstance(result, Download):
        return not _PERSONAL_FIELDS.isdisjoint(asked)
    items = result.items if isinstance(result, Items) else []
    is_long = len(items) >= LONG_LIST or getattr(result, "next", None) or (items and asked.get("cursor"))
    return bool(is_long) and not _PERSONAL_FIELDS.isdisjoint(type(items[0]).model_fields)


def record_call(call: Call, action: str, arguments: dict[str, Any], result: object) -> None:
    """The subject is the area or object in the address, or else the one in the reply."""
    detail = {"id": str(made)} if (made := getattr(result, "id", None)) else {}
    for part in arguments.values():
        if isinstance(part, Input):
            sent = part.model_dump(mode="json", exclude_unset=True, exclude={"cursor"}, by_alias=True)
            detail |= without(part.private, sent)
    subject = arguments.get("code") or arguments.get("id") or made or getattr(result, "code", None)
    if detail.get("id") == str(subject):
        del detail["id"]
    record(call.db, action, subject, detail, call.carrier_id)
