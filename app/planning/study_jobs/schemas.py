from typing import Any, ClassVar, Self
from uuid import UUID

from pydantic import Field

from app.core.city import City
from app.core.http.fields import Input, LocalTime, Name, Shape
from app.planning.study_jobs.models import Kind, Status, Study
from app.planning.study_kinds.consolidation import inputs as consolidation
from app.planning.study_kinds.continuity import inputs as continuity
from app.planning.study_kinds.sharing import inputs as sharing
from app.planning.study_kinds.two_tier import inputs as two_tier


class Named(Input):
    name: Name | None = Field(None, description="What the list of studies calls it.")


class SharingQuery(Named, sharing.SharingOptions):
    pass


class ContinuityQuery(Named, continuity.ContinuityOptions):
    pass


class ConsolidationQuery(Named, consolidation.ConsolidationOptions):
    pass


class TwoTierQuery(Named, two_tier.TwoTierOptions):
    pass


class StudyOut(Shape):
    id: UUID
    kind: Kind
    name: str | None
    options: dict[str, Any]
    status: Status
    error: str | None = Field(description="Why it failed. A study that failed has no result.")
    created_at: LocalTime
    finished_at: LocalTime | None

    example: ClassVar[dict[str, Any]] = {
        "id": "01a3f2c5-a4f0-77de-8a31-8f90a1b2c3ff",
        "kind": "consolidation",
        "name": "Old town, food",
        "options": {},
        "status": "queued",
        "error": None,
        "created_at": "2027-03-15T10:00:04+00:00",
        "finished_at": None,
    }

    @classmethod
    def of(cls, study: Study, city: City, **more: Any) -> Self:
        return cls(
            id=study.id,
            kind=Kind(study.kind),
            name=study.name,
            options=study.options,
            status=Status(study.status),
            error=study.error,
            created_at=city.local(study.created_at),
            finished_at=study.finished_at and city.local(study.finished_at),
            **more,
        )


class StudyResult(StudyOut):
    result: dict[str, Any] | None = Field(description="What the command prints with `--json`.")
    has_days: bool = Field(description="Whether it can be had as day files.")

    example: ClassVar[dict[str, Any]] = StudyOut.example | {"result": None, "has_days": False}
