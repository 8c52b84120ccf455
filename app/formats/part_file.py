"""A part of a group and its plan, as the JSON that workers pass through the database."""

import json
from typing import Any

from app.engine.joint.part import Part, PartPlan, Step
from app.engine.joint.problem import Rank
from app.formats.group_file import group_from_json, group_to_json


def part_to_text(part: Part) -> str:
    """Equal parts give the same text."""
    terms = {"step": part.step, "fixed": sorted(part.fixed), "floors": part.floors, "rounds": part.rounds}
    plan = plan_to_json(PartPlan(part.plans, part.served_at))
    return json.dumps({"group": group_to_json(part.group, part.seed), **terms, **plan}, separators=(",", ":"))


def part_from_text(text: str) -> Part:
    data = json.loads(text)
    (group, seed), (plans, served_at, _) = group_from_json(data["group"]), plan_from_json(data)
    fixed, floors = frozenset(map(tuple, data["fixed"])), tuple(Rank(*each) for each in data["floors"])
    return Part(Step(data["step"]), group, plans, served_at, fixed, floors, data["rounds"], seed)


def plan_to_json(plan: PartPlan) -> dict[str, Any]:
    served_at = [[*key, code] for key, code in plan.served_at.items()]
    return {"plans": plan.plans, "served_at": served_at, "bound": plan.bound}


def plan_from_json(data: dict[str, Any]) -> PartPlan:
    served_at = {(area, request): code for area, request, code in data["served_at"]}
    return PartPlan(tuple(map(tuple, data["plans"])), served_at, data["bound"])
