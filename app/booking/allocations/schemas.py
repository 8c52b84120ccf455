from collections import Counter
from collections.abc import Mapping
from datetime import date, datetime
from typing import Annotated, Any, ClassVar, Literal, Self
from uuid import UUID

from pydantic import ConfigDict, Field, StrictBool, model_validator

from app.booking.allocations.models import Allocation, Run, State
from app.core.city import City
from app.core.city_settings import Caution
from app.core.http.fields import Code, Date, Input, LocalTime, Minutes, Moment, Numeric, Shape, Worded
from app.core.http.paging import PageQuery
from app.core.languages.messages import message
from app.council.areas.schemas import Spots
from app.engine.allocation.problem import Method, Objective
from app.engine.allocation.questions import Question
from app.engine.street.model import MAX_LATENESS, MAX_ROUNDS, USUAL_UNBOOKED

MAX_SEED = 2**31


class SolveOptions(Input):
    """How to solve. What is left out comes from the area, the city and the operator's settings."""

    objective: Objective | None = None
    cap_minutes: Minutes | None = None
    method: Method | None = None
    caution: Caution | None = None
    lateness_minutes: Annotated[float, Field(ge=0, le=MAX_LATENESS), Numeric] | None = None
    spread_rounds: Annotated[int, Field(ge=0, le=MAX_ROUNDS), Numeric] | None = Field(
        None, description="The effort for spreading. If left out, it falls as the night's requests grow."
    )
    unbooked_share: Annotated[float, Field(ge=0, le=1), Numeric] = Field(
        USUAL_UNBOOKED, description="For the question `street`: the share of vehicles that never book."
    )
    seconds: Annotated[float, Field(gt=0, le=600), Numeric] | None = Field(None, description="For each area.")
    seed: Annotated[int, Field(ge=0, lt=MAX_SEED), Numeric] | None = Field(
        None, description="Of the lottery and the search. Drawn if left out; a dry run takes the night's."
    )
    spots: Spots | None = Field(None, description="Dry runs only: as if each area had this many.")
    question: Question | None = Field(None, description="Dry runs only: also answer this for each area.")


class RunOptions(SolveOptions):
    """As a run stores them.

    They have the latest start and the longest stay, in minutes, of any request that may walk to its area, or
    of any stop of a tour. `tours` has the tour requests that the run answers.
    """

    guests_until: int = 0
    longest_guest: int = 1
    tours: list[UUID] = Field(default_factory=list)


class AllocationIn(SolveOptions):
    date: Date
    areas: Annotated[list[Code], Field(min_length=1, max_length=20_000)] | None = Field(
        None, description="Every nightly area if left out."
    )
    dry_run: StrictBool = False
    due: Moment | None = Field(
        None, description="When results are due. After the length of a night if left out."
    )

    example: ClassVar[dict[str, Any]] = {"date": "2027-03-15", "areas": ["AUREA-2"], "dry_run": True}

    @model_validator(mode="after")
    def _what_ifs_are_dry(self) -> Self:
        if not self.dry_run and (self.spots or self.question):
            raise ValueError(message("what_if_needs_dry_run", "spots and question need dry_run to be true"))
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


class JointOut(Shape):
    """The group of linked areas that this one was planned with."""

    id: UUID
    areas: int
    status: Literal["optimal", "feasible"]
    value: int = Field(description="The weighted shift and the walks over all its areas.")
    bound: int
    declined: int | None = Field(None, description="Of its requests and stops that the solver was given.")
    declined_bound: int | None = Field(None, description="No drivable plan declines fewer.")
    undrivable_alone: int = Field(description="Vehicles that could not have kept the areas' own plans.")
    seconds: float


class TourFigures(Shape):
    confirmed: int
    declined: int
    delay_minutes: int = Field(description="By which the confirmed ones are longer than on an empty street.")


class Outcome(Shape):
    """All but the objective are null until there is a plan. A request counts at the area that it names."""

    objective: Objective
    method: Method | None = None
    caution: float | None = None
    expected_blocked: float | None = Field(
        None, description="Of the stays here, those expected to find it full."
    )
    walk_minutes: int | None = Field(None, description="Of its requests, to whichever area serves them.")
    status: Literal["optimal", "feasible"] | None = None
    value: int | None = None
    bound: int | None = None
    confirmed: int | None = None
    moved: int | None = None
    declined: int | None = None
    total_shift: int | None = Field(None, description="In minutes, without weights.")
    seconds: float | None = None
    joint: JointOut | None = None
    tours: TourFigures | None = Field(None, description="Each tour request counts at just one of its areas.")
    overload: OverloadOut | None = None
    hire: list[Hire] | None = Field(
        None, description="Under `hire`: the places that would serve all on time."
    )
    answer: dict[str, Any] | None = Field(None, description="To the `question`, as `baybook plan` gives it.")


class RunOut(Outcome):
    area: str
    state: State
    error: Worded | None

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
    area: str | None = Field(None, description="Where it is served.")
    blocked_percent: int | None = None


class RunDetail(RunOut):
    seed: int
    method: Method
    cap_minutes: int | None
    slots: list[Slot] | None
    day: dict[str, Any] | None = Field(description="What was solved, as a day file for `baybook solve`.")

    example: ClassVar[dict[str, Any]] = RunOut.example | {
        "seed": 1148203577,
        "method": "auto",
        "cap_minutes": 60,
        "slots": [{"request": "01a3f2c5-3d80-7067-b9ca-1e2f3a4b5c88", "start": "2027-03-15T09:10:00+00:00"}],
        "day": {"spots": 3, "requests": [{"id": "01a3…", "earliest": 540, "latest": 580, "minutes": 20}]},
    }


class DayFile(Shape):
    model_config = ConfigDict(extra="allow")

    spots: int
    requests: list[dict[str, Any]]

    example: ClassVar[dict[str, Any]] = RunDetail.example["day"]


class GroupFile(Shape):
    seed: int
    areas: list[dict[str, Any]]
    vehicles: list[dict[str, Any]]
    travel_times: list[dict[str, Any]]
    choices: list[dict[str, Any]] = Field([])
    margin: int = 0

    example: ClassVar[dict[str, Any]] = {
        "seed": 1148203577,
        "areas": [{"code": "AUREA-2", "objective": "total_shift", "cap": 60, "day": DayFile.example}],
        "vehicles": [{"id": "01a4…", "stops": [{"area": "AUREA-2", "request": "01a3…"}], "booked": []}],
        "travel_times": [],
    }


class ProgressOut(Shape):
    id: UUID
    date: date
    dry_run: bool
    started_by: Literal["cutoff", "council"]
    status: Literal["queued", "running", "done", "failed"]
    progress: dict[State, int] = Field(description="How many of its areas are in each state.")
    seed: int
    fairness_factors: dict[UUID, int] = Field(description="The carriers whose weights were raised.")
    created_at: LocalTime
    due: LocalTime | None
    finished_at: LocalTime | None

    example: ClassVar[dict[str, Any]] = {
        "id": "01a3f2c5-4e90-7178-8adb-2f3a4b5c6d99",
        "date": "2027-03-15",
        "dry_run": False,
        "started_by": "cutoff",
        "status": "done",
        "progress": dict.fromkeys(State, 0) | {"done": 1},
        "seed": 1148203577,
        "fairness_factors": {},
        "created_at": "2027-03-14T22:00:00+00:00",
        "due": "2027-03-14T23:00:00+00:00",
        "finished_at": "2027-03-14T22:00:02+00:00",
    }

    @classmethod
    def of(
        cls, allocation: Allocation, city: City, counts: Mapping[str, int], finished_at: datetime | None
    ) -> "ProgressOut":
        if counts.keys() <= {State.DONE, State.FAILED}:
            status = "failed" if State.FAILED in counts else "done"
        else:
            status = "queued" if counts.keys() == {State.QUEUED} else "running"
        return ProgressOut.model_validate(
            {
                "id": allocation.id,
                "date": allocation.day,
                "dry_run": allocation.dry_run,
                "started_by": allocation.started_by,
                "status": status,
                "progress": {state: counts.get(state, 0) for state in State},
                "seed": allocation.seed,
                "fairness_factors": allocation.factors,
                "created_at": city.local(allocation.created_at),
                "due": allocation.deadline and city.local(allocation.deadline),
                "finished_at": city.local(finished_at or allocation.created_at) if status == "done" else None,
            }
        )


class AllocationOut(ProgressOut):
    areas: list[RunOut]

    example: ClassVar[dict[str, Any]] = ProgressOut.example | {"areas": [RunOut.example]}

    @classmethod
    def with_areas(cls, allocation: Allocation, city: City) -> Self:
        runs = sorted(allocation.runs, key=lambda run: run.area.code)
        finished_at = max((run.finished_at for run in runs if run.finished_at), default=None)
        progress = ProgressOut.of(allocation, city, Counter(run.state for run in runs), finished_at)
        return cls(**dict(progress), areas=[RunOut.of(run) for run in runs])
