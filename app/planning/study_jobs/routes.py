from typing import Annotated
from uuid import UUID

from anyio import CapacityLimiter
from fastapi import Query
from sqlalchemy import select

from app.core.http.downloads import Download
from app.core.http.paging import Page, PageQuery, paginate
from app.core.http.routing import Router
from app.core.identity.auth import Call, Role
from app.planning.study_jobs import service
from app.planning.study_jobs.models import Kind, Study
from app.planning.study_jobs.schemas import (
    ConsolidationQuery,
    ContinuityQuery,
    SharingQuery,
    StudyOut,
    StudyResult,
    TwoTierQuery,
)

READING = CapacityLimiter(2)
council = Router("Council: studies", Role.ADMIN, prefix="/v1/admin/studies", limiter=READING)


@council.post("/sharing", status=202)
def study_sharing(call: Call, query: Annotated[SharingQuery, Query()], file: bytes) -> StudyOut:
    """The body is a file that `baybook study sharing` reads."""
    return StudyOut.of(service.start(call.db, Kind.SHARING, query, file), call.city)


@council.post("/continuity", status=202)
def study_continuity(call: Call, query: Annotated[ContinuityQuery, Query()], file: bytes) -> StudyOut:
    """The body is a file that `baybook study continuity` reads."""
    return StudyOut.of(service.start(call.db, Kind.CONTINUITY, query, file), call.city)


@council.post("/consolidation", status=202)
def study_consolidation(call: Call, query: Annotated[ConsolidationQuery, Query()], file: bytes) -> StudyOut:
    """The body is a file that `baybook study consolidation` reads."""
    return StudyOut.of(service.start(call.db, Kind.CONSOLIDATION, query, file), call.city)


@council.post("/two-tier", status=202)
def study_two_tier(call: Call, query: Annotated[TwoTierQuery, Query()], file: bytes) -> StudyOut:
    """The body is a file that `baybook study two-tier` reads."""
    return StudyOut.of(service.start(call.db, Kind.TWO_TIER, query, file), call.city)


@council.get()
def list_studies(call: Call, query: Annotated[PageQuery, Query()]) -> Page[StudyOut]:
    return paginate(call.db, select(Study), [Study.id], query, lambda study: StudyOut.of(study, call.city))


@council.get("/{id}")
def get_study(call: Call, id: UUID) -> StudyResult:
    study = service.get_study(call.db, id)
    return StudyResult.of(study, call.city, result=study.result, has_days=bool(study.days))


@council.download("/{id}/plot", service.PNG)
def get_plot(call: Call, id: UUID) -> Download:
    return service.plot(call.db, id)


@council.download("/{id}/days", service.ZIP)
def get_day_files(call: Call, id: UUID) -> Download:
    """A day file for each area, for `baybook solve`."""
    return service.day_files(call.db, id)


@council.delete("/{id}")
def remove_study(call: Call, id: UUID) -> StudyOut:
    """One that is running goes on to its time limit, and its result is dropped."""
    call.db.delete(study := service.get_study(call.db, id))
    return StudyOut.of(study, call.city)
