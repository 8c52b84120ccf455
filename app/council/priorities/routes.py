from typing import Annotated

from fastapi import Query
from sqlalchemy import select

from app.core.http.paging import Items, Page, PageQuery, paginate
from app.core.http.routing import Router
from app.core.identity.auth import Call, Role
from app.council.priorities import service
from app.council.priorities.models import Priority
from app.council.priorities.schemas import PrioritiesIn, PriorityRule

council = Router("Council: rules", Role.ADMIN, prefix="/v1/admin/priorities")


@council.put()
def set_priorities(call: Call, body: PrioritiesIn) -> Items[PriorityRule]:
    """Replaces all rules. A request gets the highest weight among the rules that it meets, or else 1."""
    service.replace_priorities(call.db, body.items)
    return Items(items=body.items)


@council.get()
def list_priorities(call: Call, query: Annotated[PageQuery, Query()]) -> Page[PriorityRule]:
    return paginate(call.db, select(Priority), [Priority.id], query, PriorityRule.of)
