"""For load balancers and container engines. These need no key."""

from fastapi import APIRouter
from sqlalchemy import text

from app.core.db.database import engine
from app.core.db.schema import NOT_MIGRATED, is_migrated
from app.core.db.session_state import note_read_only
from app.core.errors import Problem
from app.core.http.refusals import READ_ONLY

router = APIRouter(
    tags=["Health"], responses={200: {"content": {"application/json": {"example": {"status": "ok"}}}}}
)


@router.get("/healthz", summary="Is it alive?")
async def alive() -> dict[str, str]:
    return {"status": "ok"}


@router.get("/readyz", summary="Is it ready?")
def ready() -> dict[str, str]:
    """200 once the database answers, is migrated and takes writes, and 503 until then."""
    if not is_migrated(engine()):
        raise Problem(503, "not_migrated", NOT_MIGRATED)
    with engine().connect() as connection:
        if connection.scalar(text("SHOW transaction_read_only")) == "on":
            note_read_only()
            raise Problem(503, "unavailable", READ_ONLY)
    return {"status": "ok"}
