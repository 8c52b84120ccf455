"""The one error that every reader raises, and how a user's value is quoted in it."""

from collections.abc import Iterator
from contextlib import contextmanager

from app.engine.allocation.problem import InvalidDay

# Enough to recognise a value by; a message stays one short line whatever the file holds.
QUOTED_LENGTH = 40


class BadFile(ValueError):
    """A file cannot be used. The message names the place and the cause."""


def quoted(value: object) -> str:
    """A value as a message shows it: short, with control characters spelled out."""
    text = repr(value)
    return text if len(text) <= QUOTED_LENGTH else text[: QUOTED_LENGTH - 3] + "..."


@contextmanager
def at(place: str) -> Iterator[None]:
    """Put a file's name, or a row, in front of whatever is found wrong inside."""
    try:
        yield
    except (BadFile, InvalidDay) as error:
        raise BadFile(f"{place}: {error}") from None
