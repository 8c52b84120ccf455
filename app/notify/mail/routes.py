from typing import Annotated, Any, ClassVar, Self
from uuid import UUID

from fastapi import Query
from pydantic import Field
from sqlalchemy import select

from app.core.city import City
from app.core.http.fields import LocalTime, Shape
from app.core.http.paging import Page, PageQuery, paginate
from app.core.http.routing import Router
from app.core.identity.auth import Call, Role
from app.notify.mail.models import Mail

council = Router("Council: the record", Role.ADMIN, prefix="/v1/admin/mail")


class MailQuery(PageQuery):
    unsent: bool = False


class MailOut(Shape):
    id: UUID
    carrier: UUID | None = Field(description="Null for an invitation or other mail to one person.")
    subject: str
    created_at: LocalTime
    sent_at: LocalTime | None
    attempts: int
    error: str | None = Field(description="Why the latest try failed, if it did.")
    given_up: bool = Field(description="The server refused it for good.")

    example: ClassVar[dict[str, Any]] = {
        "id": "01a3f2c5-93e0-76cd-9f20-7e8f90a1b2ee",
        "carrier": "01a3f2c4-6b10-7c55-9d1e-2f6a8b0c4d11",
        "subject": "Your slots for 2027-03-15",
        "created_at": "2027-03-14T22:00:09+00:00",
        "sent_at": "2027-03-14T22:00:11+00:00",
        "attempts": 1,
        "error": None,
        "given_up": False,
    }

    @classmethod
    def of(cls, mail: Mail, city: City) -> Self:
        times = {
            "created_at": city.local(mail.created_at),
            "sent_at": mail.sent_at and city.local(mail.sent_at),
        }
        return cls(
            id=mail.id,
            carrier=mail.carrier_id,
            subject=mail.subject,
            attempts=mail.attempts,
            error=mail.error,
            given_up=not (mail.due_at or mail.sent_at),
            **times,
        )


@council.get()
def list_mail(call: Call, query: Annotated[MailQuery, Query()]) -> Page[MailOut]:
    """The outbox, oldest first."""
    rows = select(Mail).where(Mail.sent_at.is_(None)) if query.unsent else select(Mail)
    return paginate(call.db, rows, [Mail.id], query, lambda mail: MailOut.of(mail, call.city))
