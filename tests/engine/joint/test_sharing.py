"""Carriers that compete for a short kerb."""

from collections import Counter
from dataclasses import replace
from fractions import Fraction
from itertools import product
from random import Random

import pytest

from app.engine.allocation.problem import Day, Request
from app.engine.allocation.solve import solve
from app.engine.joint.problem import Area, Group, Stop, Vehicle
from app.engine.joint.solve import spread_alone
from app.engine.joint.whole import solve_group
from app.engine.street.model import Spreading
from app.studies.generator import generate_day


def shared(requests, spots=1, **more):
    day = Day(spots, tuple(requests), **{"share_declines": True} | more)
    result = spread_alone(day, solve(day))
    served = Counter()
    for request, start in zip(day.requests, result.starts, strict=True):
        served[request.carrier] += request.minutes * (start is not None)
    return result, served


def asks(carrier, count, earliest, latest, minutes, weight=1, limit=0):
    return [
        Request(f"{carrier} {earliest} {number}", earliest, latest, minutes, weight, limit, carrier)
        for number in range(count)
    ]


def test_slivers_do_not_shut_out_a_carrier_of_high_weight():
    slivers = [each for at in range(600, 660, 5) for each in asks("sly", 1, at, at, 1)]
    assert shared([*slivers, *asks("clinic", 1, 600, 600, 60, 1000)])[1] == {"sly": 0, "clinic": 60}


@pytest.mark.parametrize(("asked", "gets"), [(1, 20), (2, 40), (3, 40)])
def test_copies_win_no_more_than_a_share_and_what_is_not_wanted_goes_to_others(asked, gets):
    result, served = shared([*asks("flood", 200, 600, 660, 20), *asks("honest", asked, 600, 660, 20)])
    assert (served, result.status) == ({"honest": gets, "flood": 80 - gets}, "feasible")


def test_weight_sets_the_shares():
    assert shared([*asks("a", 30, 600, 740, 20, 3), *asks("b", 30, 600, 740, 20)])[1] == {"a": 120, "b": 40}


def test_the_published_rule_holds_without_sharing_and_for_one_carrier():
    short, long = asks("a", 3, 600, 610, 5), asks("b", 1, 600, 600, 60)
    assert shared([*short, *long], share_declines=False)[1] == {"a": 15, "b": 0}
    assert shared([*short, replace(long[0], carrier="a")])[1] == {"a": 15}


def test_tiny_days_match_brute_force():
    for seed in range(120):
        draw = Random(seed)
        weights = {carrier: draw.choice([1, 1, 2]) for carrier in "abc"}
        requests = [
            Request(
                str(number),
                (at := draw.randrange(5)),
                at + draw.randrange(2),
                draw.randint(1, 4),
                weights[carrier],
                draw.choice([0, 1]),
                carrier,
            )
            for number, carrier in enumerate(["a", "b", *draw.choices("abc", k=3)])
        ]

        def shares(starts, requests=requests, weights=weights):
            served = Counter({each.carrier: Fraction(1, 10**4) for each in requests})
            for each, start in zip(requests, starts, strict=True):
                served[each.carrier] += each.minutes * (start is not None)
            return sorted(minutes / weights[carrier] for carrier, minutes in served.items())

        def fits(starts, requests=requests):
            taken = [
                minute
                for each, at in zip(requests, starts, strict=True)
                if at is not None
                for minute in range(at, at + each.minutes)
            ]
            return len(taken) == len(set(taken))

        plans = product(
            *(
                [None, *range(max(0, each.earliest - each.max_shift), each.latest + each.max_shift + 1)]
                for each in requests
            )
        )
        result = shared(requests)[0]
        assert (shares(result.starts), result.status) == (max(map(shares, filter(fits, plans))), "optimal"), (
            seed
        )


def test_linked_areas_are_shared_too():
    def area(code, at):
        return Area(
            code,
            Day(
                1,
                (*asks("flood", 20, at, at + 20, 20), *asks("honest", 1, at, at + 20, 20)),
                share_declines=True,
            ),
        )

    van = Vehicle("V", (Stop("A", "honest 600 0"), Stop("B", "honest 620 0")))
    result = solve_group(Group((area("A", 600), area("B", 620)), (van,), {("A", "B"): 5, ("B", "A"): 5}))
    assert [(plan[-1], len(plan) - plan.count(None)) for plan in result.plans] == [(600, 2), (640, 2)]


def shift_of(carrier, requests, share_shift):
    result = shared(requests, share_shift=share_shift, spreading=Spreading())[0]
    own = [
        (each, start) for each, start in zip(requests, result.starts, strict=True) if each.carrier == carrier
    ]
    return sum(60 if start is None else each.shift(start) for each, start in own)


def test_with_shift_shared_a_carrier_bears_its_own_excess():
    requests = [*asks("honest", 2, 600, 640, 25, limit=None), *asks("flood", 10, 600, 640, 20, limit=None)]
    assert (
        shift_of("honest", requests, share_shift=True)
        < 30
        < 100
        < shift_of("honest", requests, share_shift=False)
    )


def test_with_shift_shared_a_strict_limit_passes_nothing_on():
    requests = [*asks("honest", 1, 600, 600, 10, limit=None), *asks("strict", 1, 595, 595, 60)]
    assert (
        shift_of("honest", requests, share_shift=True) < shift_of("honest", requests, share_shift=False) == 15
    )


def test_a_large_honest_carrier_is_not_scattered_over_the_day_for_a_small_ones_sake():
    requests = [
        replace(each, carrier="small" if number < 2 else "large")
        for number, each in enumerate(generate_day(1, requests=70, spots=3).requests)
    ]
    results = (shared(requests, 3, share_shift=share, spreading=Spreading(60))[0] for share in (False, True))
    plain, even = (each.value + 60 * sum(each.blocked) for each in results)
    assert even < 1.2 * plain
