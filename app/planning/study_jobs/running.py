"""Runs a study outside any transaction. Only workers import this module."""

import logging
from importlib import import_module
from io import BytesIO
from typing import Any
from uuid import UUID

from sqlalchemy import update
from sqlalchemy.orm import Session, undefer

from app.core.db.database import alone_with, in_transaction, transaction
from app.core.http.fields import Input
from app.core.languages.language import speaking
from app.core.languages.messages import joined, message, value_of
from app.core.time import clock
from app.formats.errors import BadFile
from app.planning.study_jobs.models import Status, Study
from app.planning.study_kinds.consolidation.inputs import ConsolidationOptions
from app.planning.study_kinds.continuity.inputs import ContinuityOptions
from app.planning.study_kinds.report import Report
from app.planning.study_kinds.sharing.inputs import SharingOptions
from app.planning.study_kinds.two_tier.inputs import TwoTierOptions

log = logging.getLogger(__name__)

# A study that has stopped this many workers is itself the likely cause.
MOST_ATTEMPTS = 3

_OPTIONS: dict[str, type[Input]] = {
    "sharing": SharingOptions,
    "continuity": ContinuityOptions,
    "consolidation": ConsolidationOptions,
    "two-tier": TwoTierOptions,
}


def execute(study_id: UUID) -> None:
    with alone_with(f"study {study_id}") as alone:
        if not alone or (study := _begin(study_id)) is None:
            return
        try:
            outcome = _outcome(study)
        except BadFile as bad:
            outcome = {"error": joined(bad.lines[:3])}
        except Exception:
            log.exception("Study %s failed", study_id)
            outcome = {
                "error": message("study_failed", "The study failed. The fault is in the service's log.")
            }
        in_transaction(lambda db: _finish(db, study_id, outcome))


def _begin(study_id: UUID) -> Study | None:
    with transaction() as db:
        study = db.get(Study, study_id, options=[undefer(Study.file)], with_for_update=True)
        if study is None or study.due_at is None:
            return None
        study.status, study.attempts = Status.RUNNING, study.attempts + 1
        return study


def _outcome(study: Study) -> dict[str, Any]:
    if study.attempts > MOST_ATTEMPTS:
        return {
            "error": message(
                "study_stops_worker",
                "The worker stopped each time that it ran this study. It may need more memory.",
            )
        }
    package = f"app.planning.study_kinds.{study.kind.replace('-', '_')}"
    inputs, outputs = import_module(f"{package}.inputs"), import_module(f"{package}.outputs")
    options = _OPTIONS[study.kind](**study.options)
    report: Report = outputs.report(inputs.read(study.file, options), options)
    with speaking(study.language):
        report.save_plot(plot := BytesIO())
    tables = [table._asdict() for table in report.tables]
    return {"result": report.result, "tables": tables, "plot": plot.getvalue(), "days": report.days or None}


def _finish(db: Session, study_id: UUID, outcome: dict[str, Any]) -> None:
    status = Status.FAILED if "error" in outcome else Status.DONE
    finished = {
        "status": status,
        "due_at": None,
        "finished_at": clock.now(),
        "error_message": value_of(outcome.get("error")),
    }
    db.execute(update(Study).where(Study.id == study_id).values(outcome | finished))
