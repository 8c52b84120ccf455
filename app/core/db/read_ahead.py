"""Answers several queries with one statement, since a round trip costs more than a small query does.

Code that reads with `read` works the same without this. A query that was not read ahead is simply sent.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache
from itertools import pairwise
from typing import Any, NamedTuple

from sqlalchemy.orm import Session

from app.core.db.database import MARK, execute, run_sql

Rows = list[tuple[Any, ...]]

_ANSWERS = "answers read ahead"
_FOUND = "part_found"


class Query(NamedTuple):
    """A SELECT with `%(name)s` marks. To be read ahead, a list must be short and have a cast: `::int[]`."""

    sql: str
    values: dict[str, Any]


def read(db: Session, query: Query) -> Rows:
    answers: Sequence[tuple[Query, Rows]] = db.info.get(_ANSWERS, ())
    for asked, rows in answers:
        if asked == query:
            return rows
    return run_sql(db, *query)


@contextmanager
def reading_ahead(db: Session, queries: Sequence[Query]) -> Iterator[None]:
    """Within the block, `read` has their answers, so nothing in it may change what they read.

    They run in their order, but see the database as it was before the first. So what a lock guards must be
    read in a later block than the one that takes it.
    """
    earlier = db.info.get(_ANSWERS, ())
    if len(queries) > 1:
        db.info[_ANSWERS] = (*earlier, *zip(queries, _run_together(db, queries), strict=True))
    try:
        yield
    finally:
        db.info[_ANSWERS] = earlier


# A query's SQL, the names of its values, and the length of each that is a list.
_Shape = tuple[str, tuple[str, ...], tuple[int | None, ...]]


class _Statement:
    """Each query has columns of its own, which are null in the rows of the others."""

    def __init__(self, shapes: tuple[_Shape, ...]) -> None:
        self.marks: list[str] = []
        self.columns: list[slice] = []
        numbers = range(len(shapes))
        joins = [
            f"""LEFT JOIN LATERAL (
                SELECT true AS {_FOUND}, * FROM ({self._with_own_marks(*shape)}) AS query
                WHERE part = {number} OFFSET 0
            ) AS part_{number} ON true"""
            for number, shape in enumerate(shapes)
        ]
        self.sql = f"""
            SELECT * FROM unnest(ARRAY{list(numbers)}) AS part {" ".join(joins)}
            WHERE {" OR ".join(f"part_{number}.{_FOUND}" for number in numbers)}
        """

    def _with_own_marks(self, sql: str, names: tuple[str, ...], lengths: tuple[int | None, ...]) -> str:
        marks = {
            name: self._new_mark() if length is None else self._new_list(length)
            for name, length in zip(names, lengths, strict=True)
        }
        return MARK.sub(lambda found: marks[found[1]], sql)

    def _new_mark(self) -> str:
        """Inside a subquery, a value is hidden from the planner, which then keeps one plan for all calls."""
        self.marks.append(f"value_{len(self.marks)}")
        return f"(SELECT %({self.marks[-1]})s)"

    def _new_list(self, length: int) -> str:
        """Item by item, or the planner would suppose ten of them."""
        return f"ARRAY[{', '.join(self._new_mark() for _ in range(length))}]" if length else "'{}'"


_statement = lru_cache(maxsize=256)(_Statement)


def _run_together(db: Session, queries: Sequence[Query]) -> list[Rows]:
    shapes, sent = list[_Shape](), list[Any]()
    for sql, values in queries:
        lengths: list[int | None] = []
        for value in values.values():
            if type(value) is list:
                lengths.append(len(value))
                sent += value
            else:
                lengths.append(None)
                sent.append(value)
        shapes.append((sql, tuple(values), tuple(lengths)))
    statement = _statement(tuple(shapes))
    cursor = execute(db, statement.sql, dict(zip(statement.marks, sent, strict=True)))
    if not statement.columns:
        starts = [place for place, column in enumerate(cursor.description or ()) if column.name == _FOUND]
        statement.columns = [
            slice(start + 1, end) for start, end in pairwise([*starts, len(cursor.description or ())])
        ]
    answers: list[Rows] = [[] for _ in queries]
    for row in cursor.fetchall():
        answers[row[0]].append(row[statement.columns[row[0]]])
    return answers
