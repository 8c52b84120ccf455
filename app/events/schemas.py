from typing import Annotated, Any, ClassVar, Self
from uuid import UUID

from pydantic import Field, StringConstraints

from app.core.city import City
from app.core.fields import Input, LocalTime, Shape, Storable
from app.core.paging import make_cursor
from app.events.models import Event, Webhook


class Message(Shape):
    """The body of a webhook call."""

    type: str
    timestamp: LocalTime
    data: dict[str, Any]

    @classmethod
    def of(cls, event: Event, city: City) -> "Message":
        return Message(type=event.type, timestamp=city.local(event.created_at), data=event.data)


class FeedEvent(Message):
    id: UUID = Field(description="The same as the `webhook-id` header.")
    cursor: str = Field(description="Pass it as `cursor` to get the events after this one.")

    example: ClassVar[dict[str, Any]] = {
        "type": "booking.confirmed",
        "timestamp": "2027-03-14T22:00:04+00:00",
        "data": {"area": "AUREA-2", "start": "2027-03-15T09:10:00+00:00", "status": "confirmed"},
        "id": "01a3f2c5-0a50-7d34-86f7-8b9c0d1e2f55",
        "cursor": "WzFd",
    }

    @classmethod
    def of(cls, event: Event, city: City) -> Self:
        return cls(**dict(Message.of(event, city)), id=event.id, cursor=make_cursor([event.position]))


class WebhookIn(Input):
    url: Annotated[str, StringConstraints(strip_whitespace=True, max_length=2000), Storable]

    example: ClassVar[dict[str, Any]] = {"url": "https://dispatch.example.org/baybook"}


class WebhookOut(Shape):
    id: UUID
    url: str
    last_success_at: LocalTime | None
    last_error: str | None = Field(description="Why the latest call failed, if it did.")

    example: ClassVar[dict[str, Any]] = WebhookIn.example | {
        "id": "01a3f2c5-1b60-7e45-97a8-9c0d1e2f3a66",
        "last_success_at": None,
        "last_error": None,
    }

    @classmethod
    def of(cls, webhook: Webhook, city: City) -> Self:
        success = webhook.last_success_at and city.local(webhook.last_success_at)
        return cls(id=webhook.id, url=webhook.url, last_success_at=success, last_error=webhook.last_error)


class NewWebhookOut(WebhookOut):
    secret: str = Field(description="For checking signatures, as in Standard Webhooks.")

    example: ClassVar[dict[str, Any]] = WebhookOut.example | {"secret": "whsec_EXAMPLE"}
