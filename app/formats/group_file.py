"""A group of linked areas as JSON: their days, their vehicles, the drives, and the seed."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from app.engine.allocation.problem import DEFAULT_CAP, MAX_MINUTE, Objective
from app.engine.joint.problem import Area, Booked, Group, Stop, Vehicle
from app.formats.day_json import day_from_json, day_to_json
from app.formats.errors import BadFile, at
from app.formats.json_text import parse_json
from app.formats.text import decode, read_bytes


class _Part(BaseModel):
    model_config = ConfigDict(extra="forbid", coerce_numbers_to_str=True)


class _Area(_Part):
    code: str
    day: dict[str, Any]
    objective: Objective = Objective.TOTAL_SHIFT
    cap: int = Field(DEFAULT_CAP, ge=0, le=MAX_MINUTE)


class _Stop(_Part):
    area: str
    request: str
    after: int | None = None
    all_or_none: bool = False
    first: int = Field(0, ge=-2 * MAX_MINUTE, le=2 * MAX_MINUTE)
    last: int = Field(MAX_MINUTE, ge=-2 * MAX_MINUTE, le=2 * MAX_MINUTE)


class _Booked(_Part):
    area: str
    start: int
    end: int


class _Vehicle(_Part):
    id: str
    stops: list[_Stop]
    booked: list[_Booked] = []


class _Drive(_Part):
    origin: str = Field(alias="from")
    goal: str = Field(alias="to")
    minutes: int


class _File(_Part):
    areas: list[_Area] = Field(min_length=1)
    vehicles: list[_Vehicle] = []
    travel_times: list[_Drive] = []
    seed: int = Field(0, ge=0, lt=2**31)


def group_to_json(group: Group, seed: int) -> dict[str, Any]:
    usual = asdict(Stop("", "")).items()

    def stop(each: Stop) -> dict[str, Any]:
        return {name: value for name, default in usual if (value := getattr(each, name)) != default}

    return {
        "seed": seed,
        "areas": [
            {"code": area.code, "objective": area.objective, "cap": area.cap, "day": day_to_json(area.day)}
            for area in group.areas
        ],
        "vehicles": [
            {"id": each.id, "stops": list(map(stop, each.stops)), "booked": list(map(asdict, each.booked))}
            for each in group.vehicles
        ],
        "travel_times": [
            {"from": origin, "to": goal, "minutes": minutes}
            for (origin, goal), minutes in group.drives.items()
        ],
    }


def read_group(path: str | Path) -> tuple[Group, int]:
    """The group and its seed. `BadFile` names the file, the place in it and the cause."""
    with at(str(path)):
        return group_from_json(parse_json(decode(read_bytes(path))))


def group_from_json(data: object) -> tuple[Group, int]:
    if not isinstance(data, dict):
        raise BadFile("a group file is a JSON object with areas, vehicles and travel_times")
    try:
        file = _File.model_validate(data)
    except ValidationError as invalid:
        error = invalid.errors()[0]
        place = ", ".join(f"row {part + 1}" if isinstance(part, int) else part[:40] for part in error["loc"])
        raise BadFile(f"{place}: {error['msg']}") from None
    areas = []
    for row, area in enumerate(file.areas, 1):
        with at(f"areas, row {row}"):
            areas.append(Area(area.code, day_from_json(area.day), area.objective, area.cap))
    vehicles = tuple(
        Vehicle(
            each.id,
            tuple(Stop(**vars(stop)) for stop in each.stops),
            tuple(Booked(**vars(held)) for held in each.booked),
        )
        for each in file.vehicles
    )
    drives = {(drive.origin, drive.goal): drive.minutes for drive in file.travel_times}
    return Group(tuple(areas), vehicles, drives), file.seed
