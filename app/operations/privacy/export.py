"""All that is kept about one carrier, as one JSON file. It leaves out keys, links and signing secrets."""

import json
from collections.abc import Callable, Iterator
from typing import Any
from uuid import UUID

from pydantic_core import to_json
from sqlalchemy import Select, select
from sqlalchemy.orm import Session

from app.access.accounts.models import Account
from app.access.keys.schemas import KeyOut
from app.booking.bookings.models import Booking
from app.booking.bookings.schemas import BookingOut
from app.booking.carrier_limits.service import record_of
from app.booking.charges.models import Charge, Statement
from app.booking.charges.schemas import ChargeOut, StatementOut
from app.booking.requests.models import Request
from app.booking.requests.schemas import RequestOut
from app.booking.standing.models import Series
from app.booking.standing.schemas import SeriesOut
from app.booking.tours.models import Tour
from app.booking.waiting.models import Wait
from app.booking.waiting.schemas import WaitOut
from app.core.city import City
from app.core.http.downloads import Download
from app.core.identity.audit import AuditEntry
from app.core.identity.auth import ApiKey
from app.council.carriers.models import Carrier, Vehicle
from app.council.carriers.schemas import CarrierOut, VehicleOut
from app.exchange.cds.models import SensorEvent
from app.kerbside.arrivals.models import TakenSpot
from app.kerbside.enforcement.models import Violation
from app.kerbside.enforcement.schemas import TakenSpotOut, ViolationOut
from app.notify.events.models import Event, Webhook
from app.notify.events.schemas import Message, WebhookOut
from app.notify.mail.models import Mail
from app.operations.privacy.schemas import AuditOut

ROWS_AT_ONCE = 500

Show = Callable[[Any, City], Any]


def export(city: City, carrier_id: UUID) -> Download:
    def content(db: Session) -> Iterator[bytes]:
        carrier = db.get_one(Carrier, carrier_id)
        yield to_json({"carrier": CarrierOut.of(carrier, city), "limit": record_of(db, city, carrier)})[:-1]
        for name, (rows, show) in _parts(carrier_id).items():
            yield f",\n{json.dumps(name)}:[".encode()
            for number, row in enumerate(db.scalars(rows.execution_options(yield_per=ROWS_AT_ONCE))):
                yield (b",\n" if number else b"") + to_json(show(row, city))
            yield b"]"
        yield b"}\n"

    return Download(f"carrier-{carrier_id}.json", "application/json", content)


def _parts(carrier_id: UUID) -> dict[str, tuple[Select[Any], Show]]:
    def own(kind: Any) -> Select[Any]:
        return select(kind).where(kind.carrier_id == carrier_id).order_by(*kind.__table__.primary_key)

    def of_own_bookings(kind: Any) -> Select[Any]:
        return select(kind).where(
            kind.booking_id.in_(select(Booking.id).where(Booking.carrier_id == carrier_id))
        )

    return {
        "vehicles": (own(Vehicle), lambda vehicle, _: VehicleOut.of(vehicle)),
        "keys": (own(ApiKey), KeyOut.of),
        "people": (
            select(Account).where(Account.key_id.in_(select(ApiKey.id).filter_by(carrier_id=carrier_id))),
            lambda account, _: {"name": account.name, "email": account.email, "language": account.language},
        ),
        "webhooks": (own(Webhook), WebhookOut.of),
        "standing_requests": (own(Series), lambda series, city: SeriesOut.of(series, city.today())),
        "requests": (own(Request), RequestOut.of),
        "bookings": (own(Booking), BookingOut.of),
        "tours": (own(Tour), lambda tour, _: {"id": tour.id, **tour.body}),
        "waiting_list": (own(Wait), WaitOut.of),
        "charges": (own(Charge), ChargeOut.of),
        "statements": (own(Statement), StatementOut.of),
        "taken_spots": (of_own_bookings(TakenSpot), TakenSpotOut.of),
        "violations": (of_own_bookings(Violation), ViolationOut.of),
        # Only at its own bookings: anyone can list a plate, and must not learn where else it was seen.
        "sensor_events": (
            of_own_bookings(SensorEvent).order_by(SensorEvent.at),
            lambda seen, city: {
                "type": seen.type,
                "at": city.local(seen.at),
                "booking": seen.booking_id,
                "plate": seen.plate,
            },
        ),
        "events": (own(Event), Message.of),
        "mail": (
            own(Mail),
            lambda mail, city: {
                "at": city.local(mail.created_at),
                "subject": mail.subject,
                "body": mail.body,
            },
        ),
        "audit": (own(AuditEntry), lambda entry, city: AuditOut.of(entry, city, None)),
    }
