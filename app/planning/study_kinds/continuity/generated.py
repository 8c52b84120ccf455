"""The continuity study averaged over generated cases, beside the published figures."""

from collections.abc import Iterable, Sequence
from functools import partial
from statistics import fmean
from typing import Any

from app.core.languages.language import N_
from app.planning.study_kinds.continuity import curves
from app.planning.study_kinds.continuity.inputs import ContinuityOptions, case_from
from app.planning.study_kinds.continuity.outputs import run
from app.planning.study_kinds.report import Report, Table
from app.planning.study_kinds.sharing.case import Case
from app.planning.study_kinds.sharing.plans import amount, percent
from app.studies.continuity.generator import (
    PUBLISHED_COSTS,
    PUBLISHED_GAINS,
    PUBLISHED_ORDERS,
    generate_pickups,
)
from app.studies.continuity.study import Continuity
from app.studies.sharing.generator import generate_shared


def report_generated(
    options: ContinuityOptions, cases: int, size: int | None, radii: Sequence[int]
) -> Report:
    """`cases` for each radius, with `size` pickups a carrier; or, without radii, with `size` customers."""
    groups: dict[int, list[Continuity]] = {}
    for radius in radii or [0]:
        for seed in range(options.seed, options.seed + cases):
            market = (
                generate_pickups(seed, size or PUBLISHED_ORDERS, radius)
                if radius
                else generate_shared(seed, size)
            )
            groups.setdefault(radius, []).append(run(case_from(Case(market), options), options))
    comparable = size in (None, PUBLISHED_ORDERS)
    gains = [
        {
            "radius": radius or None,
            "cases": cases,
            "saving": _mean(study.alone.checked.cost - study.free.checked.cost for study in studies),
            "gain": _mean(study.gain(study.free) for study in studies),
            "published": PUBLISHED_GAINS.get(radius) if comparable else None,
        }
        for radius, studies in groups.items()
    ]
    published = PUBLISHED_COSTS if comparable and set(radii) == set(PUBLISHED_GAINS) else {}
    points = [
        {key: same[0][key] for key in ("floor", "share")}
        | {key: _mean(point[key] for point in same) for key in ("extra_cost", "gain", "gain_lost")}
        | {"published": published.get((same[0]["floor"], same[0]["share"]))}
        for same in zip(
            *(curves.points(study) for studies in groups.values() for study in studies), strict=True
        )
    ]
    result = {"setting": "pickups" if radii else "shared", "gains": gains, "curves": points}
    saving = _mean(each["saving"] for each in gains) or 0.0
    return Report(result, _tables(gains, points), partial(curves.draw, points, saving))


def _mean(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return amount(fmean(known)) if known else None


def _tables(gains: list[dict[str, Any]], points: list[dict[str, Any]]) -> list[Table]:
    return [
        Table(
            N_("Free collaboration"),
            (N_("Radius"), N_("Cases"), N_("Saving"), N_("Gain in profit %"), N_("Published")),
            [
                (g["radius"], g["cases"], g["saving"], percent(g["gain"]), percent(g["published"]))
                for g in gains
            ],
            text_columns=0,
        ),
        Table(
            N_("What each floor costs"),
            (N_("Floor"), N_("Kept %"), N_("Extra cost"), N_("Points lost"), N_("Published")),
            [
                (
                    curves.FLOORS[p["floor"]],
                    percent(p["share"]),
                    p["extra_cost"],
                    percent(p["gain_lost"]),
                    percent(p["published"]),
                )
                for p in points
            ],
            translated=(0,),
        ),
    ]
