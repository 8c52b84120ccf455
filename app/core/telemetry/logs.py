"""One log for every process, on standard error: a JSON object a line, or plain lines on a terminal."""

import json
import logging
import sys
import threading
from contextvars import ContextVar
from datetime import UTC, datetime
from types import TracebackType
from typing import Any

from app.core.settings import settings
from app.core.telemetry.redaction import described, scrubbed, trace

CALLS = "baybook.calls"
request_id: ContextVar[str | None] = ContextVar("request_id", default=None)

# These log each task or migration step. They are heard only at the level `debug`.
_TALKATIVE = ("alembic", "celery", "kombu", "uvicorn")
# These log addresses, headers, bodies or compiler output below the level `warning`.
_INDISCREET = ("httpx", "httpcore", "uvicorn.access", "python_multipart", "psycopg", "sqlalchemy", "numba")


def _error_of(record: logging.LogRecord) -> BaseException | None:
    error = record.exc_info[1] if record.exc_info else None
    # Celery wraps a task's error, and takes its frames off.
    inner = getattr(error, "exc", None)
    return inner if isinstance(inner, BaseException) else error


def _message(record: logging.LogRecord, error: BaseException | None) -> str:
    text, values = str(record.msg), record.args
    if isinstance(values, dict):
        # Celery's, where the error is text already.
        text %= values | {"exc": described(error) if error else "an error", "traceback": ""}
    elif isinstance(values, tuple) and values:
        text %= tuple(
            described(value, expected=True) if isinstance(value, BaseException) else value for value in values
        )
    return scrubbed(text.strip())


class Lines(logging.Formatter):
    def __init__(self, part: str, *, as_json: bool) -> None:
        super().__init__()
        self.part, self.as_json = part, as_json

    def format(self, record: logging.LogRecord) -> str:
        error, call = _error_of(record), request_id.get()
        fields: dict[str, Any] = getattr(record, "fields", {})
        message = record.msg if record.name == CALLS else _message(record, error)
        if not self.as_json:
            line = f"{self.formatTime(record)} {self.part} {record.levelname} {message}"
            return line + (f" [{call}]" if call else "") + (f"\n{trace(error)}" if error else "")
        entry = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname,
            "part": self.part,
            "pid": record.process,
            "message": message,
            **fields,
        }
        if call:
            entry["request_id"] = call
        if error:
            entry["error"] = trace(error)
        return json.dumps(entry)


def _uncaught(kind: type[BaseException], error: BaseException | None, frames: TracebackType | None) -> None:
    if error is not None and not isinstance(error, SystemExit | KeyboardInterrupt):
        logging.getLogger(__name__).critical("Ended by a fault", exc_info=error)


def start_logging(part: str) -> None:
    level, form = settings().log_level.upper(), settings().log_format
    as_json = form == "json" or (form == "auto" and not sys.stderr.isatty())
    handler = logging.StreamHandler()
    handler.setFormatter(Lines(part, as_json=as_json))
    logging.basicConfig(level=level, handlers=[handler], force=True)
    logging.captureWarnings(True)
    sys.excepthook = _uncaught
    threading.excepthook = lambda ended: _uncaught(ended.exc_type, ended.exc_value, ended.exc_traceback)
    quiet = [*_INDISCREET]
    if level == "INFO":
        # On a terminal, a line for each call would bury what `serve` has to say.
        quiet += _TALKATIVE if as_json else (*_TALKATIVE, CALLS)
    for name in quiet:
        logging.getLogger(name).setLevel(max(logging.WARNING, logging.getLogger().level))
