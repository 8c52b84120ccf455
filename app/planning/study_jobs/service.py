"""Starting, reading and removing studies."""

import json
from collections.abc import Callable
from io import BytesIO
from typing import Any, NamedTuple
from uuid import UUID
from zipfile import ZIP_DEFLATED, ZipFile

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from app.core.errors import Problem, not_found
from app.core.http.downloads import Download
from app.core.languages import language
from app.core.languages.messages import joined, message, with_full_stop
from app.formats.errors import BadFile
from app.planning.study_jobs import schemas
from app.planning.study_jobs.models import Kind, Status, Study
from app.planning.study_kinds.consolidation import inputs as consolidation
from app.planning.study_kinds.continuity import inputs as continuity
from app.planning.study_kinds.day_names import file_names
from app.planning.study_kinds.sharing import inputs as sharing
from app.planning.study_kinds.two_tier import inputs as two_tier

MOST_UNFINISHED = 20
FAULTS_IN_DETAIL, FAULTS_LISTED = 3, 100
PNG, ZIP = "image/png", "application/zip"


class Intake(NamedTuple):
    query: type[schemas.Named]
    read: Callable[[bytes, Any], object]


INTAKES = {
    Kind.SHARING: Intake(schemas.SharingQuery, sharing.read),
    Kind.CONTINUITY: Intake(schemas.ContinuityQuery, continuity.read),
    Kind.CONSOLIDATION: Intake(schemas.ConsolidationQuery, consolidation.read),
    Kind.TWO_TIER: Intake(schemas.TwoTierQuery, two_tier.read),
}


def start(db: Session, kind: Kind, query: schemas.Named, file: bytes) -> Study:
    """All that can be known without solving is refused here, not by the worker."""
    if db.scalars(select(func.count()).where(Study.due_at.is_not(None))).one() >= MOST_UNFINISHED:
        detail = message(
            "too_many_studies",
            "{most} studies are waiting already. Let some finish, or remove one.",
            most=MOST_UNFINISHED,
        )
        raise Problem(409, "too_many_studies", detail)
    try:
        INTAKES[kind].read(file, query)
    except BadFile as bad:
        refusal = Problem(
            422, "bad_file", joined(map(with_full_stop, bad.lines[:FAULTS_IN_DETAIL])), field="file"
        )
        refusal.extra["errors"] = [{"field": "file", "detail": line} for line in bad.lines[:FAULTS_LISTED]]
        raise refusal from None
    options = query.model_dump(mode="json", exclude={"name"}, exclude_none=True)
    db.add(
        study := Study(kind=kind, name=query.name, options=options, file=file, language=language.current())
    )
    db.flush()
    return study


def get_study(db: Session, study_id: UUID) -> Study:
    if (study := db.get(Study, study_id)) is None:
        raise not_found(message("study_unknown", "There is no study {id}.", id=study_id))
    return study


def _done(db: Session, study_id: UUID) -> Study:
    if (study := get_study(db, study_id)).status != Status.DONE:
        raise Problem(409, "no_result", message("study_without_result", "This study has no result."))
    return study


def plot(db: Session, study_id: UUID) -> Download:
    study = _done(db, study_id)
    picture = study.plot or b""
    return Download(f"{study.kind}.png", PNG, lambda _: iter([picture]))


def day_files(db: Session, study_id: UUID) -> Download:
    study, archive = _done(db, study_id), BytesIO()
    if not study.days:
        raise Problem(
            409, "no_day_files", message("study_without_areas", "This study's input names no loading areas.")
        )
    with ZipFile(archive, "w", ZIP_DEFLATED) as files:
        for area, name in file_names(study.days).items():
            files.writestr(name, json.dumps(study.days[area]))
    return Download(f"{study.kind}-days.zip", ZIP, lambda _: iter([archive.getvalue()]))
