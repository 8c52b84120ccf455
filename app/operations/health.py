"""For load balancers and container engines. These need no key."""

from fastapi import APIRouter

from app.core.db.database import engine
from app.core.db.schema import NOT_MIGRATED, is_migrated
from app.core.errors import Problem

router = APIRouter(
    tags=["Health"], responses={200: {"content": {"application/json": {"example": {"status": "ok"}}}}}
)


@router.get("/healthz", summary="Is it alive?")
async def alive() -> dict[str, str]:
    return {"status": "ok"}


@router.get("/readyz", summary="Is it ready?")
def ready() -> dict[str, str]:
    """200 once the database answers and is migrated, and 503 until then."""
    if not is_migrated(engine()):
        raise Problem(503, "not_migrated", NOT_MIGRATED)
    return {"status": "ok"}
