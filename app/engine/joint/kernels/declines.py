"""Moves that serve a request or decline it."""

import math

from app.engine.joint.kernels.costs import FORBIDDEN, RoundCosts, Schedule, random_share
from app.engine.joint.kernels.moves import place_anew, redraw
from app.engine.joint.kernels.placing import has_tour, leads_tour, put
from app.engine.joint.kernels.pricing import lift
from app.engine.joint.kernels.tours import TOUR_INTS, replan_tour
from app.engine.joint.layout import DECLINED, Layout, Records
from app.engine.toolkit.jit import Floats, Ints, inner_kernel, kernel, signed

TRIES_FOR_A_TOUR = 8
# Under fair shares, a stay of this length is worth a decline where its carrier has the usual share.
USUAL_MINUTES = 18


@inner_kernel
def set_of(stays: Records, number: int) -> tuple[int, int]:
    """The size and the weight of the all-or-none set that the stay is in. A stay in none is its own set."""
    size, weight, next_in_set = 1, stays[number].weight, stays[number].next_in_set
    while next_in_set != number:
        size, weight, next_in_set = (
            size + 1,
            weight + stays[next_in_set].weight,
            stays[next_in_set].next_in_set,
        )
    return size, weight


@inner_kernel
def worth_of(layout: Layout, number: int, plan: Schedule) -> float:
    """Of serving the stay's set. Under fair shares, minutes are worth more to a carrier that has few."""
    size, weight = set_of(layout.stays, number)
    if not len(layout.accounts):
        return plan.decline * size + plan.decline_per_weight * weight
    worth = 0.0
    for _ in range(size):
        stay = layout.stays[number]
        account, number = layout.accounts[stay.account], stay.next_in_set
        share = (account.served + stay.minutes * (0.5 if stay.start == DECLINED else -0.5)) / account.weight
        worth += (
            plan.decline * stay.minutes / USUAL_MINUTES * min(max((account.usual / share) ** 2, 0.2), 5.0)
        )
    return worth + plan.decline_per_weight * weight / 10


@inner_kernel
def comes_and_goes(layout: Layout, number: int) -> bool:
    """A tour's first stop stands for all that it needs. An optional one joins only a served tour."""
    stay = layout.stays[number]
    return bool(
        stay.tour < 0
        or leads_tour(layout, number)
        or (stay.next_in_set == number and has_tour(layout, number))
    )


@inner_kernel
def same_share(stays: Records, one: int, other: int) -> bool:
    return bool(
        stays[one].account < 0
        or (stays[one].account, stays[one].minutes) == (stays[other].account, stays[other].minutes)
    )


@inner_kernel
def trade(
    layout: Layout,
    leaving: int,
    coming: int,
    bonus: float,
    costs: RoundCosts,
    out: Floats,
    undo: Ints,
    seed: Ints,
) -> bool:
    """Declines one all-or-none set and serves another, if that costs less than `bonus`. Either may be -1."""
    stays = layout.stays
    allowed, lifted = bonus - costs.temperature * math.log(1e-12 + random_share(seed)), 0
    number = leaving
    while number >= 0 and stays[number].start != DECLINED:
        undo[lifted], lifted = stays[number].start, lifted + 1
        allowed += lift(layout, number, costs, out)
        number = stays[number].next_in_set
    number = coming
    if coming >= 0 and not has_tour(layout, coming):
        allowed -= replan_tour(
            layout, stays[coming].tour, allowed, costs, out, undo[len(undo) - TOUR_INTS :], seed
        )
    while number >= 0 and stays[number].start == DECLINED and allowed > -FORBIDDEN:
        allowed -= place_anew(layout, number, costs, out, seed)
        number = stays[number].next_in_set
    if allowed >= 0:
        return True
    number = coming
    while number >= 0 and stays[number].start != DECLINED:
        put(layout, number, signed(DECLINED))
        number = stays[number].next_in_set
    for index in range(lifted):
        put(layout, leaving, undo[index])
        leaving = stays[leaving].next_in_set
    return False


@kernel
def fill(layout: Layout, order: Ints, out: Floats, undo: Ints, seed: Ints) -> None:
    """Gives each stay in turn its best start that breaks no rule, if it is declined or shifted."""
    stays = layout.stays
    costs = RoundCosts(1e-3, FORBIDDEN, 1.0, 0.0, 1.0 if len(layout.cells) else 0.0, 1.0, 1.0)
    for number in order:
        stay = stays[number]
        if stay.start == DECLINED:
            for _ in range(TRIES_FOR_A_TOUR if leads_tour(layout, number) else 1):
                if comes_and_goes(layout, number) and trade(
                    layout, signed(-1), number, FORBIDDEN / 2, costs, out, undo, seed
                ):
                    break
        elif leads_tour(layout, number):
            replan_tour(layout, stay.tour, 0.0, costs, out, undo[len(undo) - TOUR_INTS :], seed)
        elif stay.walk or not stay.earliest <= stay.start <= stay.latest:
            redraw(layout, number, costs, out, seed)
