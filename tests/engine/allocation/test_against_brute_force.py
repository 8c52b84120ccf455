"""Every objective and method, on small days whose best plan is known by enumeration."""

import pytest
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st

from app.engine.allocation.check import check
from app.engine.allocation.descent import Descent
from app.engine.allocation.problem import Day, Method, Objective, Result
from app.engine.allocation.solve import solve
from tests.engine.allocation.brute_force import best_rank, rank, small_days

every_objective = pytest.mark.parametrize("objective", Objective)
SECONDS = 10
caps = st.integers(0, 4)


def examples(count: int) -> settings:
    return settings(
        max_examples=count,
        deadline=None,
        phases=[Phase.generate],
        derandomize=True,
        database=None,
        suppress_health_check=list(HealthCheck),
    )


def assert_proven_best(day: Day, result: Result, cap: int) -> None:
    check(day, result.starts, result.objective, cap)
    best = best_rank(day, result.objective, cap)
    assert rank(day, result.starts, result.objective) == best
    assert (result.status, result.value, result.bound) == ("optimal", best[2], best[2])


@every_objective
@examples(60)
@given(day=small_days(), cap=caps, cores=st.sampled_from([1, 1, 2]))
def test_auto_proves_the_best_plan(objective: Objective, day: Day, cap: int, cores: int) -> None:
    assert_proven_best(day, solve(day, objective, cap=cap, seconds=SECONDS, cores=cores), cap)


@every_objective
@examples(60)
@given(day=small_days(), cap=caps)
def test_branching_finds_the_best_plan_unaided(objective: Objective, day: Day, cap: int) -> None:
    """Annealing solves small days at once, which would hide a bound that cuts off the optimum."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Descent, "_harvest", lambda *_: None)
        assert_proven_best(day, solve(day, objective, cap=cap, seconds=SECONDS), cap)


@every_objective
@examples(15)
@given(day=small_days(), cap=caps)
def test_cbc_proves_the_best_plan(objective: Objective, day: Day, cap: int) -> None:
    assert_proven_best(day, solve(day, objective, cap=cap, seconds=SECONDS, method=Method.CBC), cap)


@every_objective
@examples(15)
@given(day=small_days(), cap=caps)
def test_the_heuristic_is_valid_and_claims_no_more_than_is_true(
    objective: Objective, day: Day, cap: int
) -> None:
    result = solve(day, objective, cap=cap, seconds=SECONDS, method=Method.HEURISTIC)
    check(day, result.starts, objective, cap)
    best, found = best_rank(day, objective, cap), rank(day, result.starts, objective)
    assert result.value == found[2]
    assert result.bound <= min(best[2], result.value)
    assert found == best if result.status == "optimal" or len(day.open) == 1 else found >= best
