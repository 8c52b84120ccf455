"""The one error that every reader raises, the list of a table's faults, and how a user's value is quoted."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from app.core.languages.messages import Message, joined, message, plural
from app.engine.allocation.problem import InvalidDay

# Enough to recognise a value by; a message stays one short line whatever the file holds.
QUOTED_LENGTH = 40
# More than anyone mends by hand. Past it, a file has one fault on every row, and the rest is only counted.
MAX_FAULTS_LISTED = 10_000


class BadFile(ValueError):
    """A file cannot be used. Each of its `lines` names a place and a cause."""

    def __init__(self, *lines: str) -> None:
        super().__init__(lines[0] if len(lines) == 1 else joined(lines, "\n"))
        self.lines = lines


class Fault(NamedTuple):
    """`row` is the number that a spreadsheet shows. `code` is that of a refusal by the service."""

    row: int
    column: str | None
    detail: str
    code: str = "invalid"

    def __str__(self) -> str:
        return in_row(self.row, self.detail)


class BadRows(BadFile):
    def __init__(self, faults: list[Fault], count: int) -> None:
        lines = list(map(str, faults))
        if (more := count - len(faults)) > 0:
            lines.append(
                plural(
                    "file_more_faults", "and {count:,} more fault", "and {count:,} more faults", count=more
                )
            )
        super().__init__(*lines)
        self.faults, self.count = faults, count


class Faults:
    """Gathers what is wrong with a table's rows, so that one refusal lists every fault."""

    def __init__(self) -> None:
        self._listed: list[Fault] = []
        self.count = 0

    def add(self, row: int, column: str | None, detail: str, code: str = "invalid") -> None:
        self.count += 1
        if self.count <= MAX_FAULTS_LISTED:
            self._listed.append(Fault(row, column, detail, code))

    @contextmanager
    def at(self, row: int, column: str | None = None) -> Iterator[None]:
        """Adds a fault raised inside the block to the list, and carries on after the block."""
        try:
            yield
        except (BadFile, InvalidDay) as error:
            self.add(row, column, str(error))

    def refuse_if_any(self) -> None:
        if self.count:
            raise BadRows(sorted(self._listed, key=lambda fault: fault.row), self.count)


def quoted(value: object) -> str:
    """A value as a message shows it: short, with control characters spelled out."""
    text = repr(value)
    return text if len(text) <= QUOTED_LENGTH else text[: QUOTED_LENGTH - 3] + "..."


def bad_cell(name: str, text: str, advice: str) -> BadFile:
    """`advice` is a message too: a clause in lower case, with no full stop."""
    if not text:
        return BadFile(message("cell_empty", "{name} is empty; {advice}", name=name, advice=advice))
    return BadFile(
        message("cell_wrong", "{name} is {value}; {advice}", name=name, value=quoted(text), advice=advice)
    )


def value_fault(name: str, value: object, cause: str) -> Message:
    return message("value_fault", "{name} is {value}: {cause}", name=name, value=quoted(value), cause=cause)


def did_you_mean(heading: str) -> Message:
    return message("did_you_mean", "is {heading} meant?", heading=quoted(heading))


def and_more(some: Iterable[str], more: int) -> Message:
    """Such as "row 2, row 3 and 12 more"."""
    named = joined(some, ", ")
    return message("and_more", "{some} and {count:,} more", some=named, count=more) if more > 0 else named


def row_place(number: int) -> Message:
    return message("file_row", "row {number}", number=number)


def in_place(place: str, fault: str) -> Message:
    """Such as "areas.csv: the file is empty"."""
    return message("file_fault_in_place", "{place}: {fault}", place=place, fault=fault)


def in_row(number: int, fault: str) -> Message:
    return in_place(row_place(number), fault)


@contextmanager
def at(place: str) -> Iterator[None]:
    """Put a file's name, or a row, in front of whatever is found wrong inside."""
    try:
        yield
    except BadFile as error:
        raise BadFile(*(in_place(place, line) for line in error.lines)) from None
    except InvalidDay as error:
        raise BadFile(in_place(place, str(error))) from None
