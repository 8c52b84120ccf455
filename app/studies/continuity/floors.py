"""From the shares that carriers wish to keep to floors, and whether the floors on counts can all hold."""

import math
from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

from app.studies.sharing.check import Checked
from app.studies.sharing.problem import Floor, Floors, InvalidMarket, Market

MAX_SHARE = 10


class Keep(NamedTuple):
    """Shares of a carrier's own orders, number of orders and profit alone. 0 is no floor."""

    own: float = 0.0
    orders: float = 0.0
    profit: float = 0.0


def rounded_up(share: float, count: int) -> int:
    """0.07 of 100 is 7, though the product of the floats is a little more."""
    return math.ceil(share * count - 1e-9)


def floors_from(keeps: Sequence[Keep], alone: Checked) -> Floors:
    """To keep 80 % is to lose at most 20 %, also for a carrier that makes a loss alone."""
    return tuple(
        Floor(
            rounded_up(keep.own, account.orders),
            rounded_up(keep.orders, account.orders),
            account.profit - (1 - keep.profit) * abs(account.profit) if keep.profit else -math.inf,
        )
        for keep, account in zip(keeps, alone.accounts, strict=True)
    )


def require_counts(market: Market, keeps: Sequence[Keep]) -> None:
    """Raises `InvalidMarket` unless the orders can be dealt out so that all floors on counts hold.

    This is a matching. A carrier has two piles to fill: one of own orders, and one of any within its reach.
    """
    piles: list[tuple[list[int], int]] = []
    for carrier, keep in enumerate(keeps):
        own = market.owned_by(carrier)
        kept = rounded_up(keep.own, len(own))
        piles += [
            (own, kept),
            (market.within_reach(carrier), max(0, rounded_up(keep.orders, len(own)) - kept)),
        ]
    # offers[a][b]: the orders on pile b that pile a could take. The last b holds those not yet dealt.
    offers = [[set[int]() for _ in piles] + [set(orders)] for orders, _ in piles]
    for pile, (_, wanted) in enumerate(piles):
        for _ in range(wanted):
            if stuck := _deal_one_more(offers, pile):
                raise InvalidMarket(_shortage(market, {each: piles[each] for each in stuck}))


def _deal_one_more(offers: list[list[set[int]]], pile: int) -> list[int]:
    """Passes orders along a chain of piles. Where there is none, returns the piles that compete."""
    undealt, came_from, queue = len(offers), {pile: pile}, deque([pile])
    while queue and undealt not in came_from:
        taker = queue.popleft()
        for giver, orders in enumerate(offers[taker]):
            if orders and giver not in came_from:
                came_from[giver] = taker
                queue.append(giver)
    if undealt not in came_from:
        return sorted(came_from)
    giver = undealt
    while giver != pile:
        taker = came_from[giver]
        order = next(iter(offers[taker][giver]))
        for row in offers:
            if order in row[giver]:
                row[giver].remove(order)
                row[taker].add(order)
        giver = taker
    return []


def _shortage(market: Market, piles: dict[int, tuple[list[int], int]]) -> str:
    carriers = sorted({pile // 2 for pile in piles})
    names = ", ".join(repr(market.carriers[carrier].name) for carrier in carriers)
    wanted = sum(count for _, count in piles.values())
    there = len({order for orders, _ in piles.values() for order in orders})
    who = f"carriers {names} need" if len(carriers) > 1 else f"carrier {names} needs"
    return (
        f"the floors cannot all hold: {who} {wanted} orders, and can get only {there}; "
        "lower keep_orders or keep_own"
    )
