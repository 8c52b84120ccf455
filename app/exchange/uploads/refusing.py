"""All or nothing: what is wrong with a file, as one problem document, and the undoing of a dry run."""

from collections.abc import Iterator
from contextlib import contextmanager

from sqlalchemy.orm import Session

from app.core.errors import Problem
from app.core.languages.messages import joined, message, plural, sentence
from app.formats.collector import full_collections_put_off
from app.formats.errors import BadFile, BadRows

FAULTS_IN_DETAIL = 3


@contextmanager
def all_or_nothing(db: Session, *, dry_run: bool) -> Iterator[None]:
    """A dry run does all the work and takes it back, so that it meets every check that the real one does."""
    try:
        with full_collections_put_off(), db.begin_nested() as savepoint:
            yield
            if dry_run:
                savepoint.rollback()
    except BadRows as bad:
        errors = [
            {"row": row, "column": column, "field": column or "file", "code": code, "detail": detail}
            for row, column, detail, code in bad.faults
        ]
        parts = [
            message("nothing_was_stored", "Nothing was stored."),
            *map(sentence, bad.lines[:FAULTS_IN_DETAIL]),
        ]
        if bad.count > FAULTS_IN_DETAIL:
            parts.append(
                plural(
                    "faults_in_all",
                    "There is {count:,} fault in all.",
                    "There are {count:,} faults in all.",
                    count=bad.count,
                )
            )
        detail = joined(parts)
        raise Problem(422, "bad_rows", detail, errors=errors, faults=bad.count) from None
    except BadFile as bad:
        raise Problem(422, "bad_file", sentence(str(bad))) from None
