"""Tours in a given order, against trying every option and every minute."""

import random
from itertools import pairwise, product

from app.engine.tours.in_order import plan_in_order
from app.engine.tours.problem import Option, Stop, Tour


def brute_force(tour):
    ways = [
        [(each, at) for each in stop.options for a, b in each.allowed for at in range(a, b + 1)]
        for stop in tour.stops
    ]
    ranks = []
    for way in product(*ways):
        legs = pairwise(way)
        if way[0][1] >= tour.earliest and all(
            s + a.minutes + tour.travel[a.area][b.area] <= t for (a, s), (b, t) in legs
        ):
            minutes = [(each.free[0], minute) for each, at in way for minute in range(at, at + each.minutes)]
            end = way[-1][1] + way[-1][0].minutes
            ranks.append(
                (
                    sum(not a <= minute < b for (a, b), minute in minutes),
                    end - min(tour.latest, way[0][1]),
                    end,
                )
            )
    return min(ranks, default=None)


def test_small_tours_match_brute_force():
    draw, possible = random.Random(1).randint, 0

    def option(number):
        first, free = draw(0, 8) + 4 * number, draw(0, 15)
        return Option(draw(0, 1), draw(1, 4), ((first, first + draw(0, 5)),), ((free, free + draw(1, 15)),))

    for _ in range(100):
        stops = tuple(Stop(tuple(option(number) for _ in range(draw(1, 2)))) for number in range(draw(1, 3)))
        tour = Tour(stops, ((0, draw(0, 4)), (draw(0, 4), 1)), earliest := draw(0, 5), earliest + draw(0, 6))
        found = plan_in_order(tour)
        assert (found and (found.unplaced, found.duration, found.visits[-1].end)) == brute_force(tour)
        possible += found is not None
    assert 30 < possible < 100
