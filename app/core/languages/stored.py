"""Stores a message in two columns: its English in `NAME`, and its id and arguments in `NAME_message`."""

from typing import Any

from sqlalchemy import event
from sqlalchemy.orm import InstrumentedAttribute

from app.core.languages.messages import restored, value_of


def holds_messages(column: InstrumentedAttribute[str | None]) -> None:
    """Setting this attribute then sets both columns, and a row that is loaded has its message back.

    A statement that bypasses the objects must name both columns, with `value_of` and `restored`.
    """
    name, beside = column.key, f"{column.key}_message"

    def keep(row: Any, text: str | None, *_: object) -> None:
        setattr(row, beside, value_of(text))

    def restore(row: Any, *_: object) -> None:
        loaded = vars(row)
        if loaded.get(beside) and name in loaded:
            loaded[name] = restored(loaded[name], loaded[beside])

    event.listen(column, "set", keep)
    event.listen(column.class_, "load", restore)
    event.listen(column.class_, "refresh", restore)
