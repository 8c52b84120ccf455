"""What each floor costs against free collaboration, share by share."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from app.engine.toolkit.time_limit import Clock
from app.studies.continuity.floors import Keep, floors_from, require_counts
from app.studies.sharing.check import Checked, check
from app.studies.sharing.problem import Floors, InvalidMarket, Market
from app.studies.sharing.search import Effort, compile_search
from app.studies.sharing.study import Exact, plan_alone, solve

# They include the published shares. Each is kept by the carriers alone, so each point has a plan.
CURVES = {
    "own": (1 / 3, 1 / 2, 2 / 3, 5 / 6, 1.0),
    "orders": (1 / 3, 1 / 2, 2 / 3, 5 / 6, 1.0),
    "profit": (1 / 3, 2 / 3, 0.8, 0.9, 1.0),
}
# Every figure is measured from these two plans, so they get the most time.
ALONE_SHARE, FREE_SHARE = 0.15, 0.2
CHOSEN_SHARE = 0.3


class Outcome(NamedTuple):
    floors: Floors
    checked: Checked
    proven: bool


@dataclass(frozen=True, slots=True)
class Continuity:
    """`curves` go by floor and share. `chosen` is under the floors that the carriers asked for, if any."""

    alone: Outcome
    free: Outcome
    curves: dict[tuple[str, float], Outcome]
    chosen: Outcome | None
    seconds: float

    def gain(self, outcome: Outcome) -> float | None:
        """The share by which the joint profit rises. It has no meaning without a profit alone."""
        before = self.alone.checked
        return (before.cost - outcome.checked.cost) / before.profit if before.profit > 0 else None


def study_continuity(
    market: Market,
    effort: Effort,
    keeps: Sequence[Keep] = (),
    exact: Exact | None = None,
    curves: Mapping[str, Sequence[float]] = CURVES,
) -> Continuity:
    """Raises `InvalidMarket` if no plan keeps the floors of `keeps`, which has an entry for each carrier."""
    require_counts(market, keeps)
    compile_search()
    clock = Clock(effort.seconds)
    alone, alone_proven = plan_alone(market, replace(effort, seconds=ALONE_SHARE * clock.left), exact)
    pool = _Pool(market, effort, exact, [alone])

    def for_all(keep: Keep) -> Floors:
        return floors_from([keep] * len(market.carriers), alone)

    free, chosen = for_all(Keep()), floors_from(keeps, alone) if any(map(any, keeps)) else None
    pool.explore(free, FREE_SHARE * clock.left)
    if chosen:
        pool.explore(chosen, CHOSEN_SHARE * clock.left, free)
    points = {(kind, share): for_all(Keep(**{kind: share})) for kind in curves for share in curves[kind]}
    before = dict.fromkeys(curves, free)
    for done, ((kind, _), floors) in enumerate(points.items()):
        pool.explore(floors, clock.left / (len(points) - done), before[kind])
        before[kind] = floors
    if chosen and pool.best(chosen) is None:
        raise InvalidMarket(_unmet(market, alone, chosen, chosen in pool.proven))
    return Continuity(
        alone=Outcome(free, alone, alone_proven),
        free=pool.outcome(free),
        curves={point: pool.outcome(floors) for point, floors in points.items()},
        chosen=pool.outcome(chosen) if chosen else None,
        seconds=clock.elapsed,
    )


class _Pool:
    """Each point takes the best of all plans found, so that a higher floor never comes out cheaper."""

    def __init__(self, market: Market, effort: Effort, exact: Exact | None, plans: list[Checked]) -> None:
        self.market, self.effort, self.exact, self.plans = market, effort, exact, plans
        self.proven = set[Floors]()

    def best(self, floors: Floors) -> Checked | None:
        return min(
            (each for each in self.plans if each.keeps(floors)), key=lambda each: each.cost, default=None
        )

    def explore(self, floors: Floors, seconds: float, looser: Floors | None = None) -> None:
        """No search is needed if the best plan under `looser` floors keeps these too."""
        if looser and (known := self.best(looser)) and known.keeps(floors):
            if looser in self.proven:
                self.proven.add(floors)
            return
        if sum(floor.own for floor in floors) == len(self.market.orders) and self.plans[0].keeps(floors):
            self.proven.add(floors)  # Nothing may change hands, so this is as good as the plan alone is.
            return
        start = self.best(floors) or self.plans[0]
        found, proven = solve(self.market, replace(self.effort, seconds=seconds), self.exact, floors, start)
        self.plans += [found] if found else []
        if proven:
            self.proven.add(floors)

    def outcome(self, floors: Floors) -> Outcome:
        best = self.best(floors)
        assert best
        return Outcome(floors, check(self.market, best.plan, floors), floors in self.proven)


def _unmet(market: Market, alone: Checked, floors: Floors, proven: bool) -> str:
    """Only a floor above what the carrier has alone can be at fault."""
    wishes = []
    for carrier, account, floor in zip(market.carriers, alone.accounts, floors, strict=True):
        if floor.profit > account.profit:
            wishes.append(f"{carrier.name!r} a profit of {floor.profit:.2f} ({account.profit:.2f} alone)")
        if floor.orders > account.orders:
            wishes.append(f"{carrier.name!r} {floor.orders} orders ({account.orders} alone)")
    verdict = "no plan gives" if proven else "the search found no plan that gives"
    return (
        f"the floors cannot all hold: {verdict} carrier {', '.join(wishes)}; lower keep_profit or keep_orders"
    )
