"""Counters that add up across processes and machines: each process adds its own to rows in Postgres."""

import json
import threading
from collections import defaultdict

from sqlalchemy import Double
from sqlalchemy.orm import Mapped, mapped_column

from app.core.db.database import Base
from app.core.db.side_pool import run_on_side_pool

# What a killed process can lose, and how far behind a scrape can be.
SAVE_SECONDS = 1


class Total(Base):
    """`series` is a JSON list: the name, then the labels' values.

    Unlogged, so a crash of Postgres resets it, which Prometheus allows for.
    """

    __tablename__ = "metric_totals"
    __table_args__ = ({"prefixes": ["UNLOGGED"]},)

    series: Mapped[str] = mapped_column(primary_key=True)
    value: Mapped[float] = mapped_column(Double)


# In one order, so that two processes cannot deadlock.
_ADD = """
    INSERT INTO metric_totals AS kept
    SELECT * FROM unnest(%(series)s::text[], %(values)s::float8[]) ORDER BY 1
    ON CONFLICT (series) DO UPDATE SET value = kept.value + excluded.value
"""

_unsaved: defaultdict[tuple[str, ...], float] = defaultdict(float)
_counting, _saving = threading.Lock(), threading.Lock()


def count(*series: str, by: float = 1) -> None:
    """Labels must come from a small, fixed set, and never from a caller."""
    with _counting:
        _unsaved[series] += by


def keep_saving(stop: threading.Event) -> None:
    while not stop.wait(SAVE_SECONDS):
        save()
    save()


def save() -> None:
    """What the database cannot take now is kept for the next time."""
    with _saving:
        with _counting:
            taken = dict(_unsaved)
            _unsaved.clear()
        values = {"series": [json.dumps(series) for series in taken], "values": list(taken.values())}
        if taken and run_on_side_pool(_ADD, values) is None:
            for series, value in taken.items():
                count(*series, by=value)
