from typing import Any, ClassVar, Self
from uuid import UUID

from pydantic import Field

from app.core.city import City
from app.core.http.fields import Code, Date, Input, LocalTime, Shape
from app.core.http.paging import PageQuery
from app.core.identity.audit import AuditEntry


class AuditQuery(PageQuery):
    date: Date | None = None
    subject: Code | None = Field(None, description="An object's id, or an area's code.")
    action: Code | None = None
    carrier: UUID | None = None
    key: UUID | None = None


class AuditOut(Shape):
    serial: int
    at: LocalTime
    actor: str = Field(description="A key's role, `driver`, or the part of the service that acted by itself.")
    key: UUID | None
    key_name: str | None
    carrier: UUID | None = Field(description="Whose object it is.")
    action: str = Field(description="An event's type, or a route's operation id.")
    subject: str | None
    detail: dict[str, Any] = Field(
        description="The new values, without plates, contacts and references. Other free text can be erased."
    )

    example: ClassVar[dict[str, Any]] = {
        "serial": 1042,
        "at": "2027-03-01T10:20:31+00:00",
        "actor": "admin",
        "key": "01a3f2c4-8e30-7b12-a4d5-6f7a8b9c0d33",
        "key_name": "Traffic office",
        "carrier": None,
        "action": "change_area",
        "subject": "AUREA-2",
        "detail": {"spots": 2, "confirm": True},
    }

    @classmethod
    def of(cls, entry: AuditEntry, city: City, key_name: str | None) -> Self:
        return cls(
            serial=entry.serial,
            at=city.local(entry.at),
            actor=entry.actor,
            key=entry.key_id,
            key_name=key_name,
            carrier=entry.carrier_id,
            action=entry.action,
            subject=entry.subject,
            detail=entry.whole_detail,
        )


class Erasure(Input):
    confirm: bool = Field(False, description="It cannot be undone, so it must be true.")
