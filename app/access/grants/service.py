from collections import Counter, defaultdict
from collections.abc import Collection
from typing import Any
from uuid import UUID

from sqlalchemy import (
    DateTime,
    Select,
    Subquery,
    Text,
    Uuid,
    case,
    cast,
    column,
    delete,
    func,
    null,
    select,
    table,
    union_all,
    update,
)
from sqlalchemy.orm import Session

from app.access.accounts import people, sessions
from app.access.accounts.models import ACCEPTED, Account, SignIn
from app.access.grants.schemas import GrantKind, GrantOut
from app.access.keys.service import for_programs, makers_of, revoke_key
from app.core.city import City
from app.core.errors import not_found
from app.core.http.paging import Page, PageQuery, make_cursor, read_cursor
from app.core.identity.auth import ApiKey, key_works, shut_out
from app.core.identity.links import AFTER_THE_STAY, Link, LinkKind
from app.core.languages.messages import message
from app.core.time import clock
from app.council.carriers.models import Vehicle
from app.notify.events.models import Webhook
from app.notify.events.service import remove_webhook, webhooks_of

# Bookings are a wing above this one.
_BOOKINGS = table(
    "bookings", column("id", Uuid), column("vehicle_id", Uuid), column("ends_at", DateTime(True))
)
_FIELDS = "id", "kind", "carrier_id", "name", "made_by", "created_at", "used_at", "ends_at"
_NEVER = cast(null(), DateTime(True))


def _rows(row_id: Any, kind: Any, *values: Any) -> Select[Any]:
    named = zip(_FIELDS, (row_id, cast(kind, Text), *values), strict=True)
    return select(*(value.label(name) for name, value in named))


def _live() -> Subquery:
    key, link, hook = ApiKey, Link, Webhook
    of_key = key.carrier_id, key.name, key.made_by, key.created_at, key.used_at
    person = case((ACCEPTED, GrantKind.PERSON), else_=GrantKind.INVITATION)
    link_kind = case((link.kind == LinkKind.CALENDAR, GrantKind.CALENDAR), else_=link.kind + "_link")
    # The rest of a webhook's address may hold a secret.
    host = func.split_part(func.split_part(hook.url, "?", 1), "/", 3)
    made = union_all(
        _rows(key.id, GrantKind.KEY, *of_key, key.expires_at).where(key_works(), for_programs()),
        _rows(Account.id, person, *of_key, case((~ACCEPTED, Account.token_until)))
        .join_from(Account, key)
        .where(key_works()),
        _rows(
            SignIn.id,
            GrantKind.SESSION,
            key.carrier_id,
            key.name,
            key.id,
            SignIn.created_at,
            SignIn.seen_at,
            sessions.ends_at(),
        )
        .join_from(SignIn, Account)
        .join(key)
        .where(key_works(), sessions.is_open()),
        _rows(
            link.id,
            link_kind,
            link.carrier_id,
            Vehicle.plate,
            link.made_by,
            link.created_at,
            link.used_at,
            _BOOKINGS.c.ends_at + AFTER_THE_STAY,
        )
        .select_from(link)
        .outerjoin(_BOOKINGS, _BOOKINGS.c.id == link.booking_id)
        .outerjoin(Vehicle, Vehicle.id == func.coalesce(link.vehicle_id, _BOOKINGS.c.vehicle_id)),
        _rows(
            hook.id,
            GrantKind.WEBHOOK,
            hook.carrier_id,
            host,
            hook.made_by,
            hook.created_at,
            hook.last_success_at,
            _NEVER,
        ).where(hook.removed_at.is_(None)),
    ).subquery()
    return select(made).where(made.c.ends_at.is_(None) | (made.c.ends_at > clock.now())).subquery()


def _shown(db: Session, city: City, rows: Select[Any]) -> list[GrantOut]:
    found = db.execute(rows).all()
    makers = makers_of(db, found)
    return [
        GrantOut(
            id=row.id,
            kind=row.kind,
            name=row.name,
            made_by=row.made_by,
            made_by_name=row.made_by and makers[row.made_by].name,
            maker_is_gone=bool(row.made_by and makers[row.made_by].revoked_at),
            created_at=city.local(row.created_at),
            last_used_at=row.used_at and city.local(row.used_at),
            ends_at=row.ends_at and city.local(row.ends_at),
        )
        for row in found
    ]


def list_grants(db: Session, city: City, carrier_id: UUID, query: PageQuery) -> Page[GrantOut]:
    live = _live()
    rows = select(live).where(live.c.carrier_id == carrier_id).order_by(live.c.id)
    if query.cursor:
        rows = rows.where(live.c.id > read_cursor(query.cursor, [UUID])[0])
    found = _shown(db, city, rows.limit(query.limit + 1))
    page = found[: query.limit]
    return Page(items=page, next=make_cursor([page[-1].id]) if found[query.limit :] else None)


def counts(db: Session, carrier_ids: Collection[UUID]) -> dict[UUID, Counter[GrantKind]]:
    live, counted = _live(), defaultdict[UUID, Counter[GrantKind]](Counter)
    rows = select(live.c.carrier_id, live.c.kind, func.count()).where(live.c.carrier_id.in_(carrier_ids))
    for carrier_id, kind, count in db.execute(rows.group_by(live.c.carrier_id, live.c.kind)):
        counted[carrier_id][GrantKind(kind)] = count
    return dict(counted)


def end_one(db: Session, city: City, carrier_id: UUID, grant_id: UUID) -> GrantOut:
    live = _live()
    found = _shown(db, city, select(live).where(live.c.carrier_id == carrier_id, live.c.id == grant_id))
    if not found:
        raise not_found(message("grant_unknown", "Nothing with the id {id} has access.", id=grant_id))
    match found[0].kind:
        case GrantKind.KEY:
            revoke_key(db, grant_id)
        case GrantKind.PERSON | GrantKind.INVITATION:
            people.drop(db, db.get_one(Account, grant_id))
        case GrantKind.SESSION:
            db.execute(delete(SignIn).where(SignIn.id == grant_id))
        case GrantKind.WEBHOOK:
            remove_webhook(db, db.get_one(Webhook, grant_id))
        case _:
            db.execute(delete(Link).where(Link.id == grant_id))
    return found[0]


def end_all(db: Session, carrier_id: UUID) -> Counter[GrantKind]:
    """Its calls that are under way finish first, so none of them can leave a new grant behind."""
    shut_out(db, carrier_id)
    ended = counts(db, [carrier_id]).get(carrier_id, Counter())
    own_keys = ApiKey.carrier_id == carrier_id
    db.execute(update(ApiKey).where(own_keys, ApiKey.revoked_at.is_(None)).values(revoked_at=clock.now()))
    db.execute(delete(Account).where(Account.key_id.in_(select(ApiKey.id).where(own_keys))))
    db.execute(delete(Link).where(Link.carrier_id == carrier_id))
    for webhook in db.scalars(webhooks_of(carrier_id)).all():
        remove_webhook(db, webhook)
    return ended
