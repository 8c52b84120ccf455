"""Keeps the import page's choices for the next file with the same headings."""

import json
from collections.abc import Iterable
from hashlib import sha256

from sqlalchemy import delete
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.orm import Session

from app.core.time import clock
from app.exchange.area_files.models import ImportChoices

Choices = dict[str, list[str]]


def key_of(headings: Iterable[str]) -> str:
    return sha256(json.dumps(sorted(headings)).encode()).hexdigest()


def remember(db: Session, key: str, choices: Choices) -> None:
    if not choices:
        db.execute(delete(ImportChoices).where(ImportChoices.headings == key))
        return
    values = {"choices": choices, "chosen_at": clock.now()}
    adding = insert(ImportChoices).values(headings=key, **values)
    db.execute(adding.on_conflict_do_update(index_elements=["headings"], set_=values))


def recall(db: Session, key: str) -> Choices:
    found = db.get(ImportChoices, key)
    return found.choices if found else {}
