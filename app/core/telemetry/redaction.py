"""What the log may say of an error. Libraries put the offending value in the message: a plate, or a key."""

import re
import traceback

import psycopg
from pydantic import ValidationError
from sqlalchemy.exc import StatementError

from app.core.errors import Problem

HIDDEN = "[hidden]"
# A chain of causes is rarely longer, and may be a circle.
MOST_CAUSES = 5

_SECRETS = re.compile(
    r"""\b(?:bb_|whsec_)[\w+/=-]+
    | (?<=[Bb]earer\ )\S+
    | (?<=://)\S+
    | (?<=password=)\S+
    | /(?:stay|drive|password|calendar|vehicles)/\S+
    | (?<![\w.+-])[\w.+-]+@[\w-]+\.[\w.-]+
    | \b(?:DETAIL|CONTEXT):.*""",
    re.VERBOSE | re.DOTALL,
)
_QUOTED = re.compile(r"""(?<!\w)b?(['"]).*\1""")
# Their messages are about the code or the machine. Any other's may be about somebody's data.
_IMPERSONAL = OSError, ImportError, NameError, AttributeError, ArithmeticError, MemoryError


def scrubbed(text: str) -> str:
    """The last net, for a secret of a known form."""
    return _SECRETS.sub(HIDDEN, text)


def described(error: BaseException, *, expected: bool = False) -> str:
    """One line. An `expected` error was caught by code that knows its kind, and keeps its unquoted words."""
    if isinstance(error, StatementError) and error.orig:
        error = error.orig
    text = str(error).partition("\n")[0][:300]
    if isinstance(error, psycopg.Error):
        if not isinstance(error, psycopg.OperationalError):
            names = error.sqlstate, error.diag.table_name, error.diag.column_name, error.diag.constraint_name
            text = " ".join(filter(None, names))
    elif isinstance(error, Problem):
        text = error.code
    elif isinstance(error, ValidationError):
        text = f"{error.title}, {error.errors()[0]['type']}"
    elif not isinstance(error, _IMPERSONAL):
        text = _QUOTED.sub(HIDDEN, text) if expected else ""
    return scrubbed(f"{type(error).__name__}: {text}".removesuffix(": "))


def trace(error: BaseException) -> str:
    """As Python prints it, the first cause first, but with each message as `described` gives it."""
    parts: list[str] = []
    cause: BaseException | None = error
    while cause is not None and len(parts) < MOST_CAUSES:
        frames = "".join(traceback.format_tb(cause.__traceback__))
        parts.insert(0, f"Traceback (most recent call last):\n{frames}{described(cause)}")
        member = cause.exceptions[0] if isinstance(cause, BaseExceptionGroup) else None
        cause = member or cause.__cause__ or (None if cause.__suppress_context__ else cause.__context__)
    return "\n\n".join(parts)
