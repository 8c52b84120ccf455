"""A driver is offered only what would work. To know that, it is done and undone."""

from collections.abc import Callable
from copy import copy
from typing import TypeVar

from sqlalchemy.orm import Session

from app.core.errors import Problem

Result = TypeVar("Result")


def trial(db: Session, work: Callable[[], Result]) -> Result | Problem:
    """Its result or its refusal. It keeps no change and no lock, and rows must be read again afterwards."""
    to_finish = {name: copy(noted) for name, noted in db.info.items()}
    savepoint = db.begin_nested()
    try:
        return work()
    except Problem as refusal:
        return refusal
    finally:
        savepoint.rollback()
        db.expire_all()
        db.info.clear()
        db.info.update(to_finish)
