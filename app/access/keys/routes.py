from typing import Annotated
from uuid import UUID

from fastapi import Query
from sqlalchemy import select

from app.access.keys import service
from app.access.keys.schemas import KeyIn, KeyOut, NewKeyOut
from app.core.http.paging import Page, PageQuery, paginate
from app.core.http.routing import Router
from app.core.identity.auth import ApiKey, Call, Role

council = Router("Council: carriers and keys", Role.ADMIN, prefix="/v1/admin/keys")


@council.post()
def issue_key(call: Call, body: KeyIn) -> NewKeyOut:
    """Only a hash is stored, so the key cannot be shown again."""
    key, secret = service.add_key(call.db, call.city, body)
    return NewKeyOut(**dict(KeyOut.of(key, call.city)), api_key=secret)


@council.get()
def list_keys(call: Call, query: Annotated[PageQuery, Query()]) -> Page[KeyOut]:
    return paginate(call.db, select(ApiKey), [ApiKey.id], query, lambda key: KeyOut.of(key, call.city))


@council.delete("/{id}")
def revoke_key(call: Call, id: UUID) -> KeyOut:
    """The key stops working at once."""
    return KeyOut.of(service.revoke_key(call.db, id), call.city)
