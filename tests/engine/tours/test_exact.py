"""Short tours against brute force, which tries every order, option and start minute."""

import random
from dataclasses import replace
from functools import cache

import pytest

from app.engine.tours import exact, profiles
from app.engine.tours.plan import plan, stops_at_fault
from app.engine.tours.problem import MAX_MINUTE, Option, Stop, Tour
from benchmarks.tours_cases import MODES, busy_tour


def brute_force(tour):
    """The least (unplaced, duration, start), or None. Nothing is bounded or dominated."""

    @cache
    def stays(stop):
        return [
            (option, start, sum(not any(a <= m < b for a, b in option.free) for m in minutes))
            for option in tour.stops[stop].options
            for first, last in option.allowed
            for start in range(first, last + 1)
            for minutes in [range(start, start + option.minutes)]
        ]

    @cache
    def finish(left, area, clock):
        if not left:
            return 0, clock
        outcomes = [
            (unplaced + rest[0], rest[1])
            for stop in left
            for option, start, unplaced in stays(stop)
            if start >= clock + (0 if area is None else tour.travel[area][option.area])
            if (rest := finish(left - {stop}, option.area, start + option.minutes))
        ]
        return min(outcomes, default=None)

    everything = frozenset(range(len(tour.stops)))
    last = max((start for stop in everything for _, start, _ in stays(stop)), default=-1)
    outcomes = [
        (outcome[0], outcome[1] - start, start)
        for start in range(tour.earliest, min(tour.latest, last) + 1)
        if (outcome := finish(everything, None, start))
    ]
    return min(outcomes, default=None)


def random_tour(seed, stops, day=40, most_options=3, longest_range=40):
    rng = random.Random(seed)

    def intervals(count, longest):
        starts = [rng.randrange(day) for _ in range(count)]
        return tuple((start, min(day, start + rng.randint(1, longest))) for start in starts)

    areas = rng.randint(1, 5)
    free = [intervals(rng.randint(0, day // 5), rng.choice([4, 12])) for _ in range(areas)]

    def option():
        area = rng.randrange(areas)
        allowed = intervals(rng.choice([0, 1, 1, 1, 1, 2, 2, 3]), longest_range)
        return Option(area, rng.randint(1, 6), allowed, free[area])

    longest_drive = rng.choice([0, 3, 9])
    travel = tuple(tuple(rng.randint(0, longest_drive) for _ in range(areas)) for _ in range(areas))
    earliest = rng.randrange(day // 4)
    earliest, latest = rng.choice([(earliest, earliest), (earliest, earliest + 7), (0, MAX_MINUTE)])
    calls = [Stop(tuple(option() for _ in range(rng.randint(1, most_options)))) for _ in range(stops)]
    return Tour(tuple(calls), travel, earliest, latest)


def outcome(tour):
    result = plan(tour)
    assert result is None or result.proven
    return result and (result.unplaced, result.duration, result.start)


@pytest.mark.parametrize("stops", range(1, 7))
def test_short_tours_match_brute_force(stops):
    tours = [random_tour(1000 * stops + seed, stops) for seed in range(50)]
    expected = [brute_force(tour) for tour in tours]

    assert [outcome(tour) for tour in tours] == expected
    kinds = {"impossible" if best is None else "advice" if best[0] else "fits" for best in expected}
    assert kinds == {"impossible", "advice", "fits"}


@pytest.mark.parametrize("stops", [8, 10, 12])
def test_tours_up_to_the_limit_match_brute_force(stops):
    """Narrow allowed ranges keep brute force quick."""
    tours = [random_tour(seed, stops, day=90, longest_range=5) for seed in range(6)]
    expected = [brute_force(tour) for tour in tours]

    assert [outcome(tour) for tour in tours] == expected
    assert any(expected)


def test_the_full_search_matches_brute_force(monkeypatch):
    """With room for one label, the label search proves little and hands over."""
    calls = []
    monkeypatch.setattr(exact, "WIDTHS", (1,))
    monkeypatch.setattr(exact, "full_search", lambda *given: calls.append(1) or profiles.full_search(*given))
    tours = [random_tour(seed, 2 + seed % 4) for seed in range(150)]

    assert [outcome(tour) for tour in tours] == [brute_force(tour) for tour in tours]
    assert len(calls) > 50


@pytest.mark.parametrize("taken", [0.3, 0.7, 0.95])
def test_both_exact_searches_agree_on_twelve_stops_over_a_whole_day(monkeypatch, taken):
    """Such tours are beyond brute force, but the two searches have only their tables in common."""
    tours = [busy_tour(seed, 12, mode, 1 + seed % 2, taken) for seed, mode in enumerate(MODES)]
    by_labels = [outcome(tour) for tour in tours]

    monkeypatch.setattr(exact, "WIDTHS", (1,))
    assert [outcome(tour) for tour in tours] == by_labels


def test_a_search_that_runs_out_of_room_claims_no_false_proof(monkeypatch):
    monkeypatch.setattr(exact, "WIDTHS", (1, 2))
    monkeypatch.setattr(exact, "LAST_WIDTH", 3)
    monkeypatch.setattr(profiles, "MOST_BENDS", 50)
    proofs = set()
    for seed in range(60):
        tour = random_tour(seed, 5)
        result, best = plan(tour), brute_force(tour)
        assert (result is None) == (best is None)
        if result:
            proofs.add(result.proven)
            assert not result.proven or (result.unplaced, result.duration, result.start) == best
    assert proofs == {True, False}


def test_the_stops_at_fault_conflict_and_none_of_them_is_spare():
    conflicts = 0
    for seed in range(200):
        tour = random_tour(seed, 5, most_options=2, longest_range=6)
        at_fault = stops_at_fault(tour)

        def possible(stops, tour=tour):
            return brute_force(replace(tour, stops=tuple(tour.stops[stop] for stop in stops))) is not None

        assert bool(at_fault) != possible(range(5))
        if at_fault and all(possible([stop]) for stop in at_fault):
            conflicts += 1
            assert not possible(at_fault)
            assert all(possible(set(at_fault) - {stop}) for stop in at_fault)
    assert conflicts > 10
