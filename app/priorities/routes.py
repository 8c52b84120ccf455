from typing import Annotated

from fastapi import Query
from sqlalchemy import select

from app.core.auth import Call, Role
from app.core.paging import Items, Page, PageQuery, paginate
from app.core.routing import Router
from app.priorities import service
from app.priorities.models import Priority
from app.priorities.schemas import PrioritiesIn, PriorityRule

council = Router("Council: rules", Role.ADMIN, prefix="/v1/admin/priorities")


@council.put()
def set_priorities(call: Call, body: PrioritiesIn) -> Items[PriorityRule]:
    """Replaces all rules. A request gets the highest weight among the rules that it meets, or else 1."""
    service.replace_priorities(call.db, body.items)
    return Items(items=body.items)


@council.get()
def list_priorities(call: Call, query: Annotated[PageQuery, Query()]) -> Page[PriorityRule]:
    return paginate(call.db, select(Priority), [Priority.id], query, PriorityRule.of)
