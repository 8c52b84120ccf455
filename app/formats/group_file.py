"""A group of linked areas as JSON: their days, their vehicles, the drives, and the seed."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from app.engine.allocation.problem import DEFAULT_CAP, MAX_MINUTE, Objective
from app.engine.joint.problem import Area, Booked, Group, Option, Stop, Tour, Vehicle
from app.formats.day_json import day_from_json, day_to_json
from app.formats.errors import BadFile, at
from app.formats.json_text import parse_json
from app.formats.text import decode, read_bytes
from app.formats.workbooks import is_workbook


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


class _Tour(_Part):
    stops: tuple[int, ...]
    shortest: int = Field(0, ge=0, le=2 * MAX_MINUTE)
    earliest: int = 0
    latest: int = MAX_MINUTE
    optional: tuple[int, ...] = ()


class _Vehicle(_Part):
    id: str
    stops: list[_Stop]
    booked: list[_Booked] = []
    tours: list[_Tour] = []
    margin: int = 0
    apart: dict[str, int] = {}


class _Drive(_Part):
    origin: str = Field(alias="from")
    goal: str = Field(alias="to")
    minutes: int


class _Option(_Part):
    area: str
    walk: int = 0


class _Choice(_Part):
    area: str
    request: str
    options: list[_Option]


class _File(_Part):
    areas: list[_Area] = Field(min_length=1)
    vehicles: list[_Vehicle] = []
    travel_times: list[_Drive] = []
    choices: list[_Choice] = []
    margin: int = Field(0, ge=0, le=MAX_MINUTE)
    seed: int = Field(0, ge=0, lt=2**31)


def group_to_json(group: Group, seed: int) -> dict[str, Any]:
    usual = asdict(Stop("", "")).items()

    def stop(each: Stop) -> dict[str, Any]:
        return {name: value for name, default in usual if (value := getattr(each, name)) != default}

    choices = [
        {"area": code, "request": request, "options": [each._asdict() for each in options]}
        for (code, request), options in group.choices.items()
    ]
    return {
        **({"choices": choices} if choices else {}),
        **({"margin": group.margin} if group.margin else {}),
        "seed": seed,
        "areas": [
            {"code": area.code, "objective": area.objective, "cap": area.cap, "day": day_to_json(area.day)}
            for area in group.areas
        ],
        "vehicles": [
            {"id": each.id, "stops": list(map(stop, each.stops)), "booked": list(map(asdict, each.booked))}
            | (
                {"tours": list(map(asdict, each.tours)), "margin": each.margin}
                if each.tours or each.margin
                else {}
            )
            | ({"apart": dict(each.apart)} if each.apart else {})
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
            tuple(Tour(**vars(tour)) for tour in each.tours),
            each.margin,
            each.apart,
        )
        for each in file.vehicles
    )
    drives = {(drive.origin, drive.goal): drive.minutes for drive in file.travel_times}
    choices = {
        (each.area, each.request): tuple(Option(**vars(option)) for option in each.options)
        for each in file.choices
    }
    return Group(tuple(areas), vehicles, drives, choices, file.margin), file.seed


def group_in(data: bytes, encoding: str | None = None) -> Group | None:
    """The group, if these are the bytes of a group file."""
    if is_workbook(data) or not (text := decode(data, encoding)).lstrip().startswith("{"):
        return None
    found = parse_json(text)
    return group_from_json(found)[0] if isinstance(found, dict) and "areas" in found else None
