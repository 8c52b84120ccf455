from typing import Annotated

from fastapi import Query
from sqlalchemy import select

from app.core.http.paging import Items, Page, PageQuery, paginate
from app.core.http.routing import Router
from app.core.identity.auth import Call, Role
from app.council.quotas import service
from app.council.quotas.models import Quota
from app.council.quotas.recommended import apply
from app.council.quotas.schemas import QuotaRule, QuotasIn, RecommendedQuery, RecommendedRules

council = Router("Council: rules", Role.ADMIN, prefix="/v1/admin/quotas")
recommended = Router("Council: rules", Role.ADMIN, prefix="/v1/admin/city/recommended-rules")
carrier = Router("Bookings", Role.CARRIER, prefix="/v1/quotas")


@council.put()
def set_quotas(call: Call, body: QuotasIn) -> Items[QuotaRule]:
    """Replaces all quotas. An empty list turns them off. Bookings already made stay."""
    service.replace_quotas(call.db, body.items)
    return Items(items=body.items)


@council.get()
def list_quotas(call: Call, query: Annotated[PageQuery, Query()]) -> Page[QuotaRule]:
    return paginate(call.db, select(Quota), [Quota.id], query, QuotaRule.of)


@recommended.post(status=200)
def set_recommended_rules(call: Call, query: Annotated[RecommendedQuery, Query()]) -> RecommendedRules:
    """Sets the recommended settings and quotas. Stricter limits stay, and so do bookings already made."""
    return apply(call.db, dry_run=query.dry_run)


@carrier.get()
def list_my_quotas(call: Call, query: Annotated[PageQuery, Query()]) -> Page[QuotaRule]:
    mine = select(Quota).where(Quota.id.in_(quota.id for quota in service.quotas_of(call.db, call.carrier)))
    return paginate(call.db, mine, [Quota.id], query, QuotaRule.of)
