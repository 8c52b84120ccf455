"""The checker, against plans worked out on paper."""

import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from app.engine.allocation.check import InvalidPlan, check, hired_places, measure
from app.engine.allocation.problem import Day, HireCost, Objective, Request, Starts, Taken

BREAD = Request("bread", 540, 550, 20, weight=3, max_shift=30)
BEER = Request("beer", 540, 560, 30)
DAY = Day(1, (BREAD, BEER), open=((480, 620), (620, 700)), taken=(Taken(480, 20),), last_start=660)


@pytest.mark.parametrize(
    "starts", [(540, 560), (530, 500), (None, 590), (580, 620), (None, None), (510, 660)]
)
def test_stays_may_touch_each_other_and_every_limit(starts: Starts) -> None:
    check(DAY, starts, Objective.TOTAL_SHIFT)


@pytest.mark.parametrize(
    ("starts", "cause"),
    [
        ((540, 559), "from minute 559 to 560"),
        ((540, 499), "from minute 499 to 500"),
        ((540, 591), "beer stays from 591 to 621"),
        ((540, 440), "beer stays from 440"),
        ((540, 661), "after the last start"),
        ((581, None), "bread is shifted by 31"),
        ((509, None), "bread is shifted by 31"),
        ((540.5, None), "not a whole minute"),
        ((540,), "1 starts for 2 requests"),
    ],
)
def test_one_minute_too_far_is_refused_with_the_cause(starts: Starts, cause: str) -> None:
    with pytest.raises(InvalidPlan, match=cause):
        check(DAY, starts, Objective.TOTAL_SHIFT)


def test_an_objective_limits_the_shift() -> None:
    check(DAY, (540, 565), Objective.CAPPED_SHIFT, cap=5)
    for objective in (Objective.CAPPED_SHIFT, Objective.ON_TIME, Objective.HIRE):
        with pytest.raises(InvalidPlan, match="beer is shifted by 5"):
            check(DAY, (540, 565), objective, cap=4)


@pytest.mark.parametrize(
    ("objective", "value"),
    [
        (Objective.ON_TIME, 0),
        (Objective.TOTAL_SHIFT, 3 * 10 + 15),
        (Objective.CAPPED_SHIFT, 3 * 10 + 15),
        (Objective.MAX_SHIFT, 15),
        (Objective.FEWEST_MOVED, 2),
        (Objective.LEAST_TIME_MOVED, 20 + 30),
        (Objective.HIRE, 0),
    ],
)
def test_weights_count_only_in_the_sums_of_shift(objective: Objective, value: int) -> None:
    assert measure(DAY, (530, 575), objective) == value


def test_hire_pays_for_each_place_beyond_the_free_spots() -> None:
    """A closure of more spots than exist leaves none free, and nothing to make up for."""
    day = replace(
        DAY, taken=(Taken(555, 10, spots=4),), hire_cost=(HireCost(500, 558, 2), HireCost(550, 552, 7))
    )
    check(day, (540, 545), Objective.HIRE)
    assert hired_places(day, (540, 545)) == [(545, 555, 1), (555, 560, 2), (560, 565, 1)]
    assert measure(day, (540, 545), Objective.HIRE) == (8 * 2 + 2 * 7) + 2 * (3 * 2 + 2) + 5


def test_the_checker_loads_no_solver() -> None:
    program = "import sys, app.engine.allocation.check; print(*sys.modules)"
    loaded = subprocess.check_output(
        [sys.executable, "-c", program], cwd=Path(__file__).parents[3], text=True
    )
    assert not {"numpy", "numba", "pulp"} & set(loaded.split())
