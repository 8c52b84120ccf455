"""Takes a batch of pushed events. Each is stored or refused by itself, and a repeat changes nothing."""

from codecs import BOM_UTF8
from contextlib import suppress
from datetime import timedelta
from typing import Any
from uuid import UUID

from pydantic_core import from_json, to_json
from sqlalchemy import func, or_, select
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.orm import Session

from app.core.db.database import Json, run_sql
from app.core.errors import Problem, invalid
from app.core.http.idempotency import Reply
from app.core.identity import audit
from app.core.identity.auth import Call
from app.core.languages.messages import verbatim
from app.core.limits.json_limits import check_json
from app.core.time import clock
from app.exchange.cds import matching
from app.exchange.cds.models import Sensor, SensorEvent, Zone
from app.exchange.cds.queries import checked
from app.exchange.cds.sightings import Detail, Personal, Sighting
from app.exchange.cds.wire import error_of, instant_of, present

MAX_EVENTS = 1000
# An event with every field of the specification has under half as many.
VALUES_AN_EVENT = 200
# A time in seconds, or from a clock that was never set, reads as 1970.
FIRST_YEAR = 2000

_STATUS_FIELDS = "data_source_type", "data_source_operator_id"


def read_batch(body: bytes) -> list[Any]:
    check_json(body, MAX_EVENTS * VALUES_AN_EVENT)
    try:
        batch = from_json(body.removeprefix(BOM_UTF8), allow_inf_nan=False)
    except ValueError as error:
        raise invalid("body", verbatim(f"Not JSON: {error}.")) from None
    batch = [batch] if isinstance(batch, dict) else batch
    if not isinstance(batch, list):
        raise invalid("body", verbatim("Send a JSON array of events."))
    if len(batch) > MAX_EVENTS:
        raise invalid("body", verbatim(f"It holds {len(batch)} events. Send up to {MAX_EVENTS} at a time."))
    return batch


def ids_in(batch: list[Any]) -> list[UUID]:
    ids = []
    for item in batch:
        with suppress(TypeError, KeyError, ValueError):
            ids.append(UUID(str(item["event_id"])))
    return ids


def take(call: Call, batch: list[Any]) -> Reply:
    db, seen, failures = call.db, dict[int, Sighting](), dict[int, Problem]()
    for number, item in enumerate(batch):
        try:
            seen[number] = _timely(checked(Sighting, item))
        except Problem as problem:
            failures[number] = problem
    # One push at a time, so that a repeat, or the other end of a session, sees what came before.
    run_sql(db, "SELECT pg_advisory_xact_lock(hashtextextended('cds intake', 0))", {})
    places, new = _Places(db, list(seen.values())), []
    stored = select(SensorEvent).where(SensorEvent.id.in_(each.event_id for each in seen.values()))
    known = {event.id: event for event in db.scalars(stored)}
    for number, sighting in seen.items():
        try:
            if first := known.get(sighting.event_id):
                _require_same(first, sighting)
            else:
                known[sighting.event_id] = _event(call, sighting, *places.of(sighting))
                new.append(known[sighting.event_id])
        except Problem as problem:
            failures[number] = problem
    if new:
        matching.match(call, new)
        db.add_all(new)
        _note_status(db, new)
        counts = {"sent": len(batch), "stored": len(new), "refused": len(failures)}
        audit.record(db, "push_events", None, counts | {"matched": sum(bool(e.booking_id) for e in new)})
    return _outcome(batch, failures, 201 if new else 200)


def _outcome(batch: list[Any], failures: dict[int, Problem], status: int) -> Reply:
    listed = [{"item": batch[number], **error_of(failures[number])} for number in sorted(failures)]
    outcome = {"success": len(batch) - len(failures), "total": len(batch), "failures": listed}
    if batch and len(failures) == len(batch):
        statuses = {problem.status for problem in failures.values()}
        status = statuses.pop() if statuses in ({404}, {409}) else 400
        outcome |= error_of(failures[0])
    return Reply(status, to_json(outcome, inf_nan_mode="null").decode())


def _timely(sighting: Sighting) -> Sighting:
    at = instant_of(sighting.event_time)
    if at.year < FIRST_YEAR or at > clock.now() + clock.GRACE:
        detail = f"{sighting.event_time} is {at:%Y-%m-%d %H:%M} UTC. Send milliseconds, and check the clock."
        raise invalid("event_time", verbatim(detail))
    return sighting


def _require_same(first: SensorEvent, again: Sighting) -> None:
    same = again.event_type, instant_of(again.event_time), again.data_source_device_id
    if (first.type, first.at, first.device_id) != same:
        detail = f"{first.id} is the id of another event. Give each event its own."
        raise Problem(409, "conflict", verbatim(detail), field="event_id")


class _Places:
    """The zones that a batch names or lies near, read at once."""

    def __init__(self, db: Session, batch: list[Sighting]) -> None:
        positions = {
            each.event_location.coordinates
            for each in batch
            if each.event_location and not (each.curb_zone_id or each.curb_space_id)
        }
        self.nearest = dict(zip(positions, matching.nearest_zones(db, list(positions)), strict=True))
        zone_ids = {each.curb_zone_id for each in batch} | set(self.nearest.values())
        named = or_(Zone.id.in_(zone_ids), Zone.space_id.in_({each.curb_space_id for each in batch}))
        rows = db.execute(select(Zone.id, Zone.space_id, Zone.curb_area_id).where(named)).all()
        self.zones = {zone_id: (zone_id, curb_area_id) for zone_id, _, curb_area_id in rows}
        self.spaces = {space_id: self.zones[zone_id] for zone_id, space_id, _ in rows if space_id}
        curb_area_ids = {area_id for each in batch for area_id in each.curb_area_ids or ()}
        self.curb_areas = set(
            db.scalars(select(Zone.curb_area_id).where(Zone.curb_area_id.in_(curb_area_ids)).distinct())
        )

    def of(self, sighting: Sighting) -> tuple[UUID | None, UUID | None]:
        """Its zone and its curb area."""
        for kind, wanted, known in (
            ("zone", sighting.curb_zone_id, self.zones),
            ("space", sighting.curb_space_id, self.spaces),
        ):
            if wanted is not None:
                if wanted not in known:
                    detail = f"There is no curb {kind} {wanted}. GET /cds/curbs/{kind}s lists them."
                    raise Problem(404, "not_found", verbatim(detail), field=f"curb_{kind}_id")
                return known[wanted]
        if sighting.event_location and (near := self.nearest[sighting.event_location.coordinates]):
            return self.zones[near]
        return None, next((each for each in sighting.curb_area_ids or () if each in self.curb_areas), None)


def _event(call: Call, sighting: Sighting, zone_id: UUID | None, curb_area_id: UUID | None) -> SensorEvent:
    at, days = instant_of(sighting.event_time), call.city.retention_days
    kept = days is None or at >= clock.now() - timedelta(days=days)
    return SensorEvent(
        id=sighting.event_id,
        type=sighting.event_type,
        at=at,
        received_at=clock.now(),
        device_id=sighting.data_source_device_id,
        zone_id=zone_id,
        curb_area_id=curb_area_id,
        plate=sighting.plate if kept else None,
        personal=(sighting.part(Personal) or None) if kept else None,
        detail=sighting.part(Detail),
    )


def _status(event: SensorEvent) -> Json:
    """A device that sends an event works, unless it says otherwise."""
    implied = {
        "sensor_status_is_commissioned": event.type != "decommissioned",
        "sensor_status_is_online": event.type not in ("comms_lost", "decommissioned"),
    }
    return present({name: event.detail.get(name, implied.get(name)) for name in (*_STATUS_FIELDS, *implied)})


def _note_status(db: Session, events: list[SensorEvent]) -> None:
    latest: dict[UUID, Json] = {}
    for event in sorted(events, key=lambda event: event.at):
        row = {"id": event.device_id, "at": event.at, "status": _status(event)}
        place = {"zone_id": event.zone_id, "curb_area_id": event.curb_area_id}
        latest[event.device_id] = place | latest.get(event.device_id, {}) | present(place) | row
    adding = insert(Sensor)
    newer = adding.excluded
    # A device stays where it was last known to be.
    changing = {
        "at": newer.at,
        "status": newer.status,
        "zone_id": func.coalesce(newer.zone_id, Sensor.zone_id),
        "curb_area_id": func.coalesce(newer.curb_area_id, Sensor.curb_area_id),
    }
    upsert = adding.on_conflict_do_update(index_elements=["id"], set_=changing, where=Sensor.at <= newer.at)
    db.connection().execute(upsert, list(latest.values()))
