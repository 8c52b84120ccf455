"""Removes what accounts no longer need."""

from sqlalchemy.orm import Session

from app.access.accounts import drafts, sessions, throttle


def forget_old(db: Session) -> None:
    sessions.forget_old(db)
    drafts.forget_old(db)
    throttle.forget_old(db)
