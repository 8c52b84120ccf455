"""One log format for every process, on standard error."""

import logging

from app.core.settings import settings

# These log each task, call or migration step. They are heard only at the level `debug`.
_TALKATIVE = ("alembic", "celery", "kombu", "httpx", "httpcore", "uvicorn")


def start_logging(part: str) -> None:
    level = settings().log_level.upper()
    logging.basicConfig(level=level, format=f"%(asctime)s {part} %(levelname)s %(message)s", force=True)
    logging.getLogger("numba").setLevel(logging.WARNING)
    if level == "INFO":
        for name in _TALKATIVE:
            logging.getLogger(name).setLevel(logging.WARNING)
