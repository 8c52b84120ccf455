"""Removes what accounts no longer need."""

from sqlalchemy.orm import Session

from app.access.accounts import drafts, people, sessions, throttle


def forget_old(db: Session) -> None:
    sessions.forget_old(db)
    people.forget_old(db)
    drafts.forget_old(db)
    throttle.forget_old(db)
