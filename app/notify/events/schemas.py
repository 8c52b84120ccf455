from typing import Annotated, Any, ClassVar, Literal, Self
from uuid import UUID

from pydantic import Field, StringConstraints, model_validator

from app.core.city import City
from app.core.http.fields import Input, LocalTime, Moment, Numeric, Shape, Storable, Worded
from app.core.http.paging import make_cursor
from app.core.languages.messages import message
from app.notify.events.models import Delivery, Event, Webhook


class Message(Shape):
    """The body of a webhook call."""

    type: str
    timestamp: LocalTime
    data: dict[str, Any]

    @classmethod
    def of(cls, event: Event, city: City) -> "Message":
        return Message(type=event.type, timestamp=city.local(event.created_at), data=event.whole_data)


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
    last_error: Worded | None = Field(description="Why the latest call failed, if it did.")
    disabled: bool = Field(description="Its receiver answered 410. A test or a replay switches it on again.")

    example: ClassVar[dict[str, Any]] = WebhookIn.example | {
        "id": "01a3f2c5-1b60-7e45-97a8-9c0d1e2f3a66",
        "last_success_at": None,
        "last_error": None,
        "disabled": False,
    }

    @classmethod
    def of(cls, webhook: Webhook, city: City) -> Self:
        success = webhook.last_success_at and city.local(webhook.last_success_at)
        return cls(
            id=webhook.id,
            url=webhook.url,
            last_success_at=success,
            last_error=webhook.last_error,
            disabled=webhook.disabled_at is not None,
        )


class NewWebhookOut(WebhookOut):
    secret: str = Field(description="For checking signatures, as in Standard Webhooks.")

    example: ClassVar[dict[str, Any]] = WebhookOut.example | {"secret": "whsec_EXAMPLE"}


class RotationIn(Input):
    overlap_hours: Annotated[int, Field(ge=0, le=168), Numeric] = Field(
        24, description="For so long, calls carry a signature by the old secret too."
    )

    example: ClassVar[dict[str, Any]] = {"overlap_hours": 24}


class ReplayIn(Input):
    event: UUID | None = None
    since: Moment | None = None

    example: ClassVar[dict[str, Any]] = {"since": "2027-03-14T22:00"}

    @model_validator(mode="after")
    def _one_or_many(self) -> Self:
        if (self.event is None) == (self.since is None):
            raise ValueError(message("replay_event_or_since", "give either event or since"))
        return self


class ReplayOut(Shape):
    count: int

    example: ClassVar[dict[str, Any]] = {"count": 12}


class DeliveryOut(Shape):
    event: UUID
    type: str
    status: Literal["pending", "delivered", "given_up"]
    attempts: int
    error: Worded | None = Field(description="Why the latest try failed, if it did.")

    example: ClassVar[dict[str, Any]] = {
        "event": FeedEvent.example["id"],
        "type": "booking.confirmed",
        "status": "delivered",
        "attempts": 1,
        "error": None,
    }

    @classmethod
    def of(cls, delivery: Delivery) -> Self:
        return cls(
            event=delivery.event_id,
            type=delivery.event.type,
            status="pending" if delivery.due_at else "delivered" if delivery.delivered_at else "given_up",
            attempts=delivery.attempts,
            error=delivery.error,
        )
