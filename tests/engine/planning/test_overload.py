import csv
from itertools import combinations_with_replacement
from pathlib import Path
from random import Random

import pytest

from app.engine.allocation.overload import Overload, overload
from app.engine.allocation.problem import Day, Request
from app.formats.day_files import read_day

PUBLISHED = Path(__file__).parents[4] / "shared" / "data" / "pap"


def day_of(spots, *wishes):
    return Day(spots, tuple(Request(str(number), *wish) for number, wish in enumerate(wishes)))


def by_definition(day):
    found = []
    for start, end in combinations_with_replacement(range(25), 2):
        stays = sorted(one.minutes for one in day.requests if start <= one.earliest and one.latest <= end)
        found.append(Overload(start, end, sum(stays), day.spots * (end - start) + sum(stays[-day.spots :])))
    worst = min(found, key=lambda one: (one.offered - one.needed, one.end - one.start, one.start))
    return worst if worst.needed > worst.offered else None


def test_three_vans_in_one_quarter_of_an_hour():
    day = day_of(1, (600, 615, 10), (600, 615, 10), (605, 610, 30))
    assert overload(day) == Overload(600, 615, needed=50, offered=15 + 30)


def test_an_exact_fit_and_an_empty_day_are_not_overloaded():
    assert overload(day_of(1, (600, 610, 10), (600, 610, 10))) is None
    assert overload(day_of(1)) is None


def test_of_equal_excesses_the_shortest_wins_and_then_the_earliest():
    wide, narrow, later = [(100, 110, 15)] * 2, [(300, 300, 5)] * 2, [(500, 500, 5)] * 2
    assert overload(day_of(1, *later, *wide, *narrow)) == Overload(300, 300, 10, 5)


def test_it_agrees_with_trying_every_interval():
    random, overloaded = Random(1), 0
    for _ in range(400):
        starts = [random.randint(0, 20) for _ in range(random.randint(1, 20))]
        day = day_of(
            random.randint(1, 3), *((at, at + random.randint(0, 3), random.randint(1, 5)) for at in starts)
        )
        expected = by_definition(day)
        assert overload(day) == expected
        overloaded += expected is not None
    assert 100 < overloaded < 300


@pytest.mark.skipif(not PUBLISHED.is_dir(), reason="the published days are not in ../shared/data/pap")
def test_no_day_published_as_fitting_is_called_overloaded():
    rows = csv.DictReader((PUBLISHED / "published.csv").read_text().splitlines())
    assert {row["feasible"] for row in rows if overload(read_day(PUBLISHED / row["file"]))} == {"no"}
