"""Whole tours, planned with single requests in one search."""

import json
from itertools import pairwise, product
from random import Random

import pytest

from app.engine.allocation.check import InvalidPlan
from app.engine.allocation.problem import Day, Request
from app.engine.joint import exact
from app.engine.joint.check import check
from app.engine.joint.problem import Area, Group, Stop, Tour, Vehicle
from app.engine.joint.whole import solve_group
from app.engine.street.model import Spreading
from app.formats.group_file import group_from_json, group_to_json
from app.studies.first_come.setting import Mode
from app.studies.first_come.study import run_study

HORIZON = 12


def tiny(seed):
    """Two tours of up to two stops and a single request, on two areas."""
    draw, requests, vehicles = Random(seed), {"A": [], "B": []}, []
    for van in "01":
        stops = []
        for number in range(draw.randint(1, 2)):
            code, earliest = draw.choice("AB"), draw.choice([0, 0, 4])
            requests[code].append(
                Request(
                    f"{van}{number}",
                    earliest,
                    earliest + draw.choice([2, 12]),
                    draw.randint(1, 4),
                    draw.choice([1, 2]),
                    0,
                )
            )
            stops.append(Stop(code, f"{van}{number}", after=0 if number and draw.random() < 0.3 else None))
        earliest, optional = draw.randrange(4), (1,) if len(stops) > 1 and draw.random() < 0.3 else ()
        tour = Tour(
            tuple(range(len(stops))),
            draw.randrange(3),
            earliest,
            earliest + draw.choice([0, 2, 20]),
            optional,
        )
        vehicles.append(Vehicle(van, tuple(stops), tours=(tour,), margin=draw.choice([0, 0, 1])))
    requests["A"].append(Request("single", 3, 4, 3))
    areas = tuple(
        Area(code, Day(1, tuple(own), open=((0, HORIZON),), gap=draw.choice([0, 0, 1])))
        for code, own in requests.items()
    )
    return Group(areas, tuple(vehicles), {("A", "B"): draw.randint(0, 2), ("B", "A"): draw.randint(0, 2)})


def brute_force(group):
    asked = {each.id: (area, each) for area in group.areas for each in area.day.requests}

    def ways(vehicle):
        """Each way to drive its tour, with the weighted delay."""
        (tour,), own = vehicle.tours, [asked[stop.request] for stop in vehicle.stops]
        yield {}, 0
        for starts in product(
            *(
                [
                    None,
                    *range(max(each.earliest, tour.earliest), min(each.latest, HORIZON - each.minutes) + 1),
                ]
                for _, each in own
            )
        ):
            visits = sorted(
                (at, at + each.minutes, area.code, index)
                for index, ((area, each), at) in enumerate(zip(own, starts, strict=True))
                if at is not None
            )
            whole = all(at is not None or index in tour.optional for index, at in enumerate(starts))
            if whole and all(
                a[1] + group.drives.get((a[2], b[2]), 0) + vehicle.margin <= b[0]
                and vehicle.stops[a[3]].after is None
                for a, b in pairwise(visits)
            ):
                delay = visits[-1][1] - min(visits[0][0], tour.latest) - tour.shortest
                yield (
                    {own[index][1].id: at for at, _, _, index in visits},
                    delay * max(each.weight for _, each in own),
                )

    single = [({}, 0), *(({"single": at}, asked["single"][1].shift(at)) for at in range(HORIZON - 2))]
    best = (99, 0, 0)
    for parts in product(single, *(list(ways(vehicle)) for vehicle in group.vehicles)):
        starts = {name: at for part, _ in parts for name, at in part.items()}
        lost = [each.weight for name, (_, each) in asked.items() if name not in starts]
        if (score := (len(lost), sum(lost), sum(cost for _, cost in parts))) < best:
            held = [
                (asked[name][0].code, minute)
                for name, at in starts.items()
                for minute in range(at, at + asked[name][1].minutes + asked[name][0].day.gap)
            ]
            best = score if len(held) == len(set(held)) else best
    return best


def test_tiny_cases_match_brute_force():
    for seed in range(80):
        group = tiny(seed)
        result, best = solve_group(group, seed=seed), brute_force(group)
        assert (result.rank, result.status) == (best, "optimal"), seed
        assert solve_group(group.spread_as(lambda _: Spreading(rounds=30)), seed=seed).rank == best, seed


def test_the_search_reaches_those_optima_without_branching(monkeypatch):
    monkeypatch.setattr(exact, "MAX_STAYS", 0)
    monkeypatch.setattr("app.engine.joint.search.PASSES", (30, 300))
    assert sum(solve_group(tiny(seed)).rank != brute_force(tiny(seed)) for seed in range(30)) <= 1


def test_the_checker_refuses_part_of_a_tour_and_an_early_start():
    area = Area("A", Day(1, (Request("a", 0, 99, 5), Request("b", 0, 99, 5))))
    group = Group(
        (area,), (Vehicle("V", (Stop("A", "a"), Stop("A", "b")), tours=(Tour((0, 1), earliest=10),)),)
    )
    check(group, ((10, 15),))
    for starts, words in ((10, None), "part of a tour"), ((9, 15), "before 10"):
        with pytest.raises(InvalidPlan, match=words):
            check(group, (starts,))


def test_a_stored_group_keeps_its_tours():
    assert group_from_json(json.loads(json.dumps(group_to_json(tiny(3), 5)))) == (tiny(3), 5)


def test_together_tours_are_shorter_than_first_come_and_nothing_is_double_parked(monkeypatch):
    monkeypatch.setattr("app.engine.joint.search.PASSES", (30, 300))
    first_come, together = (
        run_study(40, Mode.SEMI, runs=1, overnight=overnight, seconds=600).overall()
        for overnight in (False, True)
    )
    assert (together.double_parked_share, together.no_tour_share) == (0, 0)
    assert together.mean_tour_minutes < 0.9 * first_come.mean_tour_minutes
