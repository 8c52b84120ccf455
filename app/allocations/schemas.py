from datetime import date
from typing import Annotated, Any, ClassVar, Literal, Self
from uuid import UUID

from pydantic import Field, StrictBool, model_validator

from app.allocations.models import Allocation, Run, State
from app.areas.schemas import Spots
from app.core.city import City
from app.core.fields import Code, Date, Input, LocalTime, Minutes, Numeric, Shape
from app.core.paging import PageQuery
from app.engine.allocation.problem import Method, Objective
from app.engine.allocation.questions import Question


class Options(Input):
    """How to solve. What is left out comes from the area and the operator's settings."""

    objective: Objective | None = None
    cap_minutes: Minutes | None = None
    method: Method = Method.AUTO
    seconds: Annotated[float, Field(gt=0, le=600), Numeric] | None = Field(None, description="For each area.")
    seed: Annotated[int, Field(ge=0, lt=2**31), Numeric] = 0
    spots: Spots | None = Field(None, description="Dry runs only: as if each area had this many.")
    question: Question | None = Field(None, description="Dry runs only: also answer this for each area.")


class AllocationIn(Options):
    date: Date
    areas: Annotated[list[Code], Field(min_length=1, max_length=20_000)] | None = Field(
        None, description="Every nightly area if left out."
    )
    dry_run: StrictBool = False

    example: ClassVar[dict[str, Any]] = {"date": "2027-03-15", "areas": ["AUREA-2"], "dry_run": True}

    @model_validator(mode="after")
    def _what_ifs_are_dry(self) -> Self:
        if not self.dry_run and (self.spots or self.question):
            raise ValueError("spots and question need dry_run to be true")
        return self


class AllocationQuery(PageQuery):
    date: Date | None = None


class OverloadOut(Shape):
    start: LocalTime
    end: LocalTime
    needed: int
    offered: int


class Hire(Shape):
    start: LocalTime
    end: LocalTime
    places: int


class Outcome(Shape):
    """All but the objective are null until there is a plan."""

    objective: Objective
    status: Literal["optimal", "feasible"] | None = None
    value: int | None = None
    bound: int | None = None
    confirmed: int | None = None
    moved: int | None = None
    declined: int | None = None
    total_shift: int | None = Field(None, description="In minutes, without weights.")
    seconds: float | None = None
    overload: OverloadOut | None = None
    hire: list[Hire] | None = Field(
        None, description="Under `hire`: the places that would serve all on time."
    )
    answer: dict[str, Any] | None = Field(None, description="To the `question`, as `baybook plan` gives it.")


class RunOut(Outcome):
    area: str
    state: State
    error: str | None

    example: ClassVar[dict[str, Any]] = {
        "area": "AUREA-2",
        "state": "done",
        "error": None,
        "objective": "total_shift",
        "status": "optimal",
        "value": 12,
        "bound": 12,
        "confirmed": 41,
        "moved": 3,
        "declined": 0,
        "total_shift": 12,
        "seconds": 0.4,
    }

    @classmethod
    def of(cls, run: Run) -> "RunOut":
        outcome = run.outcome or {"objective": run.options.get("objective") or run.area.objective}
        return RunOut(**outcome, area=run.area.code, state=State(run.state), error=run.error)


class Slot(Shape):
    request: UUID
    start: LocalTime | None = Field(description="Null: declined.")


class RunDetail(RunOut):
    slots: list[Slot] | None
    day: dict[str, Any] | None = Field(description="What was solved, as a day file for `baybook solve`.")

    example: ClassVar[dict[str, Any]] = RunOut.example | {
        "slots": [{"request": "01a3f2c5-3d80-7067-b9ca-1e2f3a4b5c88", "start": "2027-03-15T09:10:00+00:00"}],
        "day": {"spots": 3, "requests": [{"id": "01a3…", "earliest": 540, "latest": 580, "minutes": 20}]},
    }


class AllocationOut(Shape):
    id: UUID
    date: date
    dry_run: bool
    started_by: Literal["cutoff", "council"]
    status: Literal["queued", "running", "done", "failed"]
    created_at: LocalTime
    areas: list[RunOut]

    example: ClassVar[dict[str, Any]] = {
        "id": "01a3f2c5-4e90-7178-8adb-2f3a4b5c6d99",
        "date": "2027-03-15",
        "dry_run": True,
        "started_by": "council",
        "status": "done",
        "created_at": "2027-03-14T16:20:11+00:00",
        "areas": [RunOut.example],
    }

    @classmethod
    def of(cls, allocation: Allocation, city: City) -> Self:
        states = {run.state for run in allocation.runs}
        if states <= {State.DONE, State.FAILED}:
            status = "failed" if State.FAILED in states else "done"
        else:
            status = "queued" if states == {State.QUEUED} else "running"
        return cls.model_validate(
            {
                "id": allocation.id,
                "date": allocation.day,
                "dry_run": allocation.dry_run,
                "started_by": allocation.started_by,
                "status": status,
                "created_at": city.local(allocation.created_at),
                "areas": [RunOut.of(run) for run in sorted(allocation.runs, key=lambda run: run.area.code)],
            }
        )
