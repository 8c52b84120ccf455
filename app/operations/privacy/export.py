"""All that is kept about one carrier, as one JSON file. It leaves out keys, links and signing secrets."""

import json
from collections.abc import Callable, Iterable, Iterator
from typing import Any
from uuid import UUID

from pydantic_core import to_json, to_jsonable_python
from sqlalchemy import select, text
from sqlalchemy.orm import Session

from app.access.accounts.models import Account
from app.access.keys.schemas import KeyOut
from app.booking.bookings.models import Booking
from app.booking.bookings.schemas import BookingOut
from app.booking.carrier_limits.service import record_of
from app.booking.requests.models import Request
from app.booking.requests.schemas import RequestOut
from app.booking.standing.models import Series
from app.booking.standing.schemas import SeriesOut
from app.booking.tour_requests.models import TourRequest, TourSeries
from app.booking.tour_requests.schemas import TourRequestOut, TourSeriesOut
from app.booking.tours.models import Tour
from app.booking.waiting.models import Wait
from app.booking.waiting.schemas import WaitOut
from app.core.city import City
from app.core.db.database import Json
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
from app.operations.privacy.columns import TABLES
from app.operations.privacy.declarations import Holds
from app.operations.privacy.schemas import AuditOut
from app.operations.tables import metadata

ROWS_AT_ONCE = 500

Show = Callable[[Any, City], Any]

# By table: its name in the file, its model, and how a row is shown. Others are written as they are stored.
_AS_IN_THE_API: dict[str, tuple[str, Any, Show]] = {
    kind.__tablename__: (part, kind, show)
    for part, kind, show in list[tuple[str, Any, Show]](
        [
            ("vehicles", Vehicle, lambda vehicle, _: VehicleOut.of(vehicle)),
            ("keys", ApiKey, KeyOut.of),
            ("people", Account, lambda person, _: {"name": person.name, "language": person.language}),
            ("webhooks", Webhook, WebhookOut.of),
            ("standing_requests", Series, lambda series, city: SeriesOut.of(series, city.today())),
            ("requests", Request, RequestOut.of),
            ("bookings", Booking, BookingOut.of),
            ("tours", Tour, lambda tour, _: {"id": tour.id, **tour.body}),
            ("tour_requests", TourRequest, TourRequestOut.of),
            ("standing_tours", TourSeries, lambda series, city: TourSeriesOut.of(series, city.today())),
            ("waiting_list", Wait, WaitOut.of),
            ("taken_spots", TakenSpot, TakenSpotOut.of),
            ("violations", Violation, ViolationOut.of),
            (
                "sensor_events",
                SensorEvent,
                lambda seen, city: {
                    "type": seen.type,
                    "at": city.local(seen.at),
                    "booking": seen.booking_id,
                    "plate": seen.plate,
                },
            ),
            ("events", Event, Message.of),
            ("mail", Mail, lambda mail, city: {"at": city.local(mail.created_at), "subject": mail.subject}),
            ("audit", AuditEntry, lambda entry, city: AuditOut.of(entry, city, None)),
        ]
    )
}


def export(city: City, carrier_id: UUID) -> Download:
    def content(db: Session) -> Iterator[bytes]:
        carrier = db.get_one(Carrier, carrier_id)
        yield to_json({"carrier": CarrierOut.of(carrier, city), "limit": record_of(db, city, carrier)})[:-1]
        for name, rows in _parts(db, city, carrier_id):
            yield f",\n{json.dumps(name)}:[".encode()
            for number, row in enumerate(rows):
                yield (b",\n" if number else b"") + to_json(row)
            yield b"]"
        yield b"}\n"

    return Download(f"carrier-{carrier_id}.json", "application/json", content)


def _parts(db: Session, city: City, carrier_id: UUID) -> Iterator[tuple[str, Iterable[Json]]]:
    """Every personal column of the carrier's rows is there, whether or not the API shows it."""
    for name, table in TABLES.items():
        if name == Carrier.__tablename__ or not (condition := table.shown or table.of_carrier):
            continue
        stored, own = metadata.tables[name], text(f"({condition})").bindparams(carrier=carrier_id)
        personal = [
            stored.c[column] for column, each in table.columns.items() if each.holds is Holds.PERSONAL
        ]
        if name in _AS_IN_THE_API:
            part, kind, show = _AS_IN_THE_API[name]
            # In a query of its own, since the joins that load a row would make the condition ambiguous.
            (key,) = stored.primary_key
            rows = (
                select(kind, *personal).where(key.in_(select(key).where(own).correlate(None))).order_by(key)
            )
            found = db.execute(rows.execution_options(yield_per=ROWS_AT_ONCE))
            yield part, (_with_all(show(row, city), personal, values) for row, *values in found)
        elif personal:
            open_columns = [
                stored.c[column]
                for column, each in table.columns.items()
                if each.holds not in (Holds.SECRET, Holds.COPY)
            ]
            if plain_rows := db.execute(select(*open_columns).where(own).order_by(*stored.primary_key)).all():
                yield name, (row._asdict() for row in plain_rows)


def _with_all(shown: Any, columns: list[Any], values: list[Any]) -> Json:
    stored = {column.name: value for column, value in zip(columns, values, strict=True) if value is not None}
    document: Json = to_jsonable_python(shown)
    return document | {name: value for name, value in stored.items() if name not in document}
