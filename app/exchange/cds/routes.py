from uuid import UUID

from anyio import to_thread
from fastapi import Request, Response
from sqlalchemy.orm import Session

from app.core.city import City
from app.core.db.database import in_transaction
from app.core.errors import not_found
from app.core.http import idempotency
from app.core.http.downloads import Download
from app.core.http.fields import Input
from app.core.http.idempotency import Reply
from app.core.identity.auth import Call, Role, authenticate
from app.core.languages.messages import verbatim
from app.exchange.cds import curbs, events, intake, matching, metrics, queries, wire
from app.exchange.cds.publishing import publish
from app.exchange.cds.routing import KEYED_THREADS, accepted, answered, described, get, respond
from app.exchange.cds.routing import router as router
from app.exchange.cds.wire import Found

PUSHERS = Role.SENSOR, Role.ADMIN

_BATCH = {
    "required": True,
    "content": {
        "application/json": {
            "schema": {"type": "array", "maxItems": intake.MAX_EVENTS, "items": {"type": "object"}},
            "example": [
                {
                    "event_id": "5d1f0c7e-2b64-4c0a-9a53-0e7c1d2f3a44",
                    "event_type": "park_start",
                    "event_time": 1805104800000,
                    "event_publication_time": 1805104801000,
                    "event_location": {"type": "Point", "coordinates": [-9.1381, 38.7089]},
                    "data_source_type": "camera",
                    "data_source_device_id": "c2a9e6b0-71d3-4f58-8b1e-6a4d5c3b2e10",
                    "vehicle_license_plate": "AB123CD",
                }
            ],
        }
    },
}


@get("/curbs/zones")
def list_zones(db: Session, city: City, query: queries.ZonesQuery) -> Found:
    """Each area that has a position is a zone."""
    return curbs.zones(db, city, query)


@get("/curbs/zones/{id}")
def read_zone(db: Session, city: City, query: queries.ZoneQuery, id: UUID) -> Found:
    return curbs.only(curbs.zones(db, city, queries.ZonesQuery(**dict(query)), id), "zone", id)


@get("/curbs/areas")
def list_curb_areas(db: Session, city: City, query: queries.AreasQuery) -> Found:
    """The zones of about a square kilometre make a curb area."""
    return curbs.areas(db, query)


@get("/curbs/areas/{id}")
def read_curb_area(db: Session, city: City, query: Input, id: UUID) -> Found:
    return curbs.only(curbs.areas(db, queries.AreasQuery(), id), "area", id)


@get("/curbs/spaces")
def list_spaces(db: Session, city: City, query: queries.SpacesQuery) -> Found:
    """An area with one spot and a polygon of its own is also a space."""
    return curbs.spaces(db, city, query)


@get("/curbs/spaces/{id}")
def read_space(db: Session, city: City, query: queries.AsOf, id: UUID) -> Found:
    return curbs.only(curbs.spaces(db, city, queries.SpacesQuery(time=query.time), id), "space", id)


@get("/curbs/policies")
def list_policies(db: Session, city: City, query: queries.PoliciesQuery) -> Found:
    return curbs.policies(db, query)


@get("/curbs/policies/{id}")
def read_policy(db: Session, city: City, query: Input, id: UUID) -> Found:
    return curbs.only(
        curbs.policies(db, queries.PoliciesQuery.model_validate({"ids": str(id)})), "policy", id
    )


@get("/curbs/objects")
def list_objects(db: Session, city: City, query: queries.ObjectsQuery) -> Found:
    """The service keeps no signs, meters or other objects, so the list is empty."""
    return curbs.found(db, {"objects": []})


@get("/events/events", Role.ADMIN)
def list_events(db: Session, city: City, query: queries.EventsQuery) -> Found:
    """Check-ins, check-outs, violations and pushed events of one hour, newest first."""
    return events.events(db, query)


@get("/events/status", Role.ADMIN)
def list_devices(db: Session, city: City, query: queries.StatusQuery) -> Found:
    return events.status(db, query)


@get("/metrics/sessions", Role.ADMIN)
def list_sessions(db: Session, city: City, query: queries.SessionsQuery) -> Download:
    return metrics.sessions(query)


@get("/metrics/aggregates", Role.ADMIN)
def list_aggregates(db: Session, city: City, query: queries.AggregatesQuery) -> Download:
    return metrics.aggregates(city, query)


async def push_events(http: Request) -> Response:
    """Stores each event once, and matches it to a booking. A plate that parks or leaves checks in or out."""
    return await answered(_push(http))


async def _push(http: Request) -> Response:
    claim = idempotency.Claim.of(http.headers)

    def caller(db: Session) -> Call:
        return authenticate(db, http.headers.get("authorization"), PUSHERS)

    def admit(db: Session) -> None:
        city = caller(db).city
        accepted(http, wire.JSON)
        queries.checked(Input, dict(http.query_params))
        publish(db, city)

    def take(body: bytes) -> Reply:
        batch = intake.read_batch(body)

        def store(db: Session) -> tuple[Call, Reply]:
            call = caller(db)
            if claim is None:
                return call, intake.take(call, batch)
            sent = idempotency.fingerprint(http.scope["path"], body)
            return call, idempotency.once(call, claim, sent, lambda: intake.take(call, batch))

        call, reply = in_transaction(store)
        matching.follow(call, intake.ids_in(batch))
        return reply

    await to_thread.run_sync(in_transaction, admit, limiter=KEYED_THREADS)
    return respond(await to_thread.run_sync(take, await http.body(), limiter=KEYED_THREADS))


router.add_api_route(
    "/events/event",
    push_events,
    methods=["POST"],
    **described(push_events, PUSHERS, wire.JSON, requestBody=_BATCH),
)


@router.api_route("/{rest:path}", methods=["GET", "POST", "PUT", "PATCH", "DELETE"], include_in_schema=False)
async def unknown(http: Request) -> Response:
    return respond(
        wire.refusal(not_found(verbatim(f"There is no {http.method} {http.scope['path'][:200]!r}.")))
    )
