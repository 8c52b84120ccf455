"""One try at a better plan for some of the stays. What is kept of it is sound, and no worse."""

from collections.abc import Callable
from typing import Any

import numpy as np

from app.engine.joint.blending import OldPlan
from app.engine.joint.kernels.blocking import street_cost
from app.engine.joint.kernels.costs import FORBIDDEN, SCRATCH, Schedule
from app.engine.joint.kernels.declines import USUAL_MINUTES, fill
from app.engine.joint.kernels.placing import eject, is_sound, put_all
from app.engine.joint.kernels.rounds import anneal
from app.engine.joint.kernels.tours import TOUR_INTS, TOUR_SCRATCH
from app.engine.joint.layout import DECLINED, NEXT_TO_NOTHING, Layout
from app.engine.joint.timing import tighten
from app.engine.toolkit.jit import Ints

# By then the fines have grown ten-thousandfold, and what is still at fault is declined.
MENDING_ROUNDS = 300
# Visits between two looks at the clock: about 20 ms.
VISITS_AT_ONCE = 20_000

# A spread plan that gains fewer minutes than this is the old one in another order.
LEAST_GAIN = 0.01
# Temperatures and fines are in minutes of shift. They were tuned on generated districts.
RESHUFFLE = Schedule(
    rounds=1,
    hot=1.6,
    cold=0.2,
    first_fine=0.6,
    last_fine=2.5,
    slope=1.0,
    price_step=0.18,
    surcharge_step=0.02,
    decline=0.0,
    decline_per_weight=0.0,
    swaps=1.0,
)
SERVE = RESHUFFLE._replace(slope=0.08, decline=85.0, decline_per_weight=15.0)


# A whole tour answers a price at once, so prices must move slowly and fines bite sooner. Tuned on the
# published study.
FOR_TOURS: dict[str, Any] = {"first_fine": 1.0, "last_fine": 6.0, "price_step": 0.05, "surcharge_step": 0.1}


class Attempt:
    """Attempts on stays that share no area and no vehicle can run at once on one layout."""

    def __init__(self, layout: Layout, chosen: Ints, seed: int, stopped: Callable[[], bool]) -> None:
        stays = layout.stays
        middle = stays["earliest"][chosen] + stays["latest"][chosen]
        self.chosen = chosen[np.lexsort((middle, stays["area"][chosen]))]
        self.layout, self.stopped = layout, stopped
        self.random, self.seed = np.random.default_rng(seed), np.array([seed], dtype=np.int64)
        self.costs = np.empty(SCRATCH + TOUR_SCRATCH * bool(len(layout.tours)))
        self.undo = np.empty(len(chosen) + TOUR_INTS, dtype=np.int64)
        self.accounts = np.unique(stays["account"][chosen])

    def settle(self, only_faults: bool = False) -> None:
        """Mends a plan's faults at once, however large it is, with no thought for the others' shift."""
        self._fit_in(only_faults)

    def improve(self, schedule: Schedule) -> bool:
        """Returns whether the plan got better."""

        def anneal_anew() -> None:
            rank = self._rank()
            self._anneal(schedule)
            self._mend()
            if schedule.decline and self._rank()[:3] <= rank[:3]:
                self._cool_if_better(RESHUFFLE._replace(rounds=schedule.rounds))

        return self._keep_the_best_of(anneal_anew)

    def learn_from(self, other: Layout) -> bool:
        """As `improve`, from the plan that another attempt has made for these stays on a copy."""
        starts, options = (other.stays[name][self.chosen] for name in ("start", "option"))
        return self._keep_the_best_of(lambda: put_all(self.layout, self.chosen, starts, options))

    def _keep_the_best_of(self, replan: Callable[[], None]) -> bool:
        layout, chosen = self.layout, self.chosen
        rank, before = self._rank(), self._plan()
        # The street's cost and the carriers' shares are no sums over stays.
        old = None if len(layout.cells) or len(layout.accounts) else OldPlan(layout, chosen)
        self._free(True)
        replan()
        if old and is_sound(layout, chosen):
            self._blend(old)
        self._free(False)
        reached = self._rank()
        is_needless = len(layout.cells) and reached[:3] == rank[:3] and reached[3] > rank[3] - LEAST_GAIN
        if reached > rank or is_needless or not is_sound(layout, chosen):
            put_all(layout, chosen, *before)
            return False
        return reached < rank

    def _rank(self) -> tuple[tuple[float, ...], int, int, float]:
        layout, chosen = self.layout, self.chosen
        declined, weight, cost = layout.rank(chosen)
        return (
            layout.shares(self.accounts),
            declined,
            weight,
            cost + (street_cost(layout, chosen, layout.areas_of(chosen)) if len(layout.cells) else 0),
        )

    def _plan(self) -> tuple[Ints, Ints]:
        return self.layout.stays["start"][self.chosen], self.layout.stays["option"][self.chosen]

    def _blend(self, old: OldPlan) -> None:
        rank, new = self._rank(), self._plan()
        if old.blend():
            self._mend()
            if self._rank() > rank or not is_sound(self.layout, self.chosen):
                put_all(self.layout, self.chosen, *new)

    def _cool_if_better(self, schedule: Schedule) -> None:
        rank, before = self._rank(), self._plan()
        self._anneal(schedule)
        self._mend()
        if self._rank() > rank:
            put_all(self.layout, self.chosen, *before)

    def _anneal(self, schedule: Schedule) -> None:
        layout, chosen = self.layout, self.chosen
        weights = layout.stays["weight"][chosen]
        # Where weights differ widely, no one temperature suits all, so each attempt suits one of them.
        typical, heaviest = float(self.random.choice(weights)), float(weights.max())
        if schedule.first_fine < FORBIDDEN and (layout.stays["tour"][chosen] >= 0).any():
            schedule = schedule._replace(**FOR_TOURS, slope=schedule.slope if len(layout.cells) else 1.0)
        unit = schedule.slope / (heaviest if schedule.decline else typical)
        if len(layout.cells):
            unit = schedule.slope
        schedule = schedule._replace(
            slope=unit, unit=unit, decline_per_weight=schedule.decline_per_weight / heaviest
        )
        layout.stays["surcharge"][chosen] = 0
        if len(layout.accounts):
            self._set_usual_shares()
        options = layout.options[layout.options_of(chosen)]
        for row in np.unique(options["row"]):
            here = options[(options["row"] == row) & (options["first"] <= options["last"])]
            minutes = layout.kerb[row : row + (here["last"] + here["hold"]).max(initial=0)]
            minutes["surcharge"], minutes["price"] = 0, 0
        stride, last = max(1, VISITS_AT_ONCE // len(chosen)), schedule.rounds + MENDING_ROUNDS
        for begin in range(0, last, stride):
            end = min(last, begin + stride)
            if self.stopped() or anneal(
                layout, chosen, schedule, begin, end, self.costs, self.undo, self.seed
            ):
                return

    def _mend(self) -> None:
        order = self._fit_in()
        # Timing the stays for the least shift would undo their spread.
        if not len(self.layout.cells) and is_sound(self.layout, self.chosen):
            for _ in range(2):
                tighten(self.layout, self.chosen, self.random, self.stopped)
                fill(self.layout, order, self.costs, self.undo, self.seed)

    def _fit_in(self, only_faults: bool = False) -> Ints:
        """Takes out the stays at fault, and puts all that it can in the best gaps. Returns their order."""
        order = self.random.permutation(self.chosen)
        lightest_first = order[np.argsort(self.layout.stays["weight"][order], kind="stable")]
        if len(self.layout.accounts):
            lightest_first = self._worst_served_first(lightest_first[::-1])[::-1].copy()
        eject(self.layout, lightest_first)
        order = lightest_first[::-1].copy()
        if len(self.layout.accounts):
            order = self._worst_served_first(order)
        if only_faults:
            order = order[self.layout.stays["start"][order] == DECLINED]
        if len(self.layout.tours):
            # An optional stop can come only after the stops that its tour needs.
            stays = self.layout.stays[order]
            order = np.concatenate([order, order[(stays["tour"] >= 0) & (stays["next_in_set"] == order)]])
        fill(self.layout, order, self.costs, self.undo, self.seed)
        return order

    def _worst_served_first(self, order: Ints) -> Ints:
        """By each carrier's share without that stay, if its declined ones are served in this order."""
        order = order[np.argsort(self.layout.stays["account"][order], kind="stable")]
        stays = self.layout.stays[order]
        accounts, is_declined = self.layout.accounts[stays["account"]], stays["start"] == DECLINED
        added = np.cumsum(is_declined * stays["minutes"])
        added -= (added - is_declined * stays["minutes"])[np.searchsorted(stays["account"], stays["account"])]
        without = accounts["served"] + is_declined * added - stays["minutes"]
        return order[np.argsort((without + NEXT_TO_NOTHING) / accounts["weight"], kind="stable")]

    def _set_usual_shares(self) -> None:
        """At each area, about the share of those who have a request declined."""
        accounts, stays = self.layout.accounts, self.layout.stays[self.chosen]
        own, is_short = (
            accounts[self.accounts],
            np.isin(self.accounts, stays["account"][stays["start"] == DECLINED]),
        )
        count = is_short + 1e-3
        served = np.bincount(own["area"], count * (own["served"] + USUAL_MINUTES * self.random.random()))
        accounts["usual"][self.accounts] = (
            served[own["area"]] / np.bincount(own["area"], count * own["weight"])[own["area"]]
        )

    def _free(self, free: bool) -> None:
        self.layout.stays["free"][self.chosen] = free
