"""The compiled search: ruin and recreate under simulated annealing.

A step takes strings of stops out of a few routes that pass near one stop, and puts each order back where it
is cheapest, after Christiaens and Vanden Berghe. On the way, floors may be broken and vehicles from
a depot overloaded, each at a moving price.

A route is a ring of nodes. Node `o` delivers order `o`, node `orders + o` is its pickup if it has one,
and each later node is the depot of one route, its `head`.
"""

from typing import Any, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from app.engine.toolkit.jit import Flags, Floats, Function, Ints, kernel, signed, unsigned

# Columns of `links`. HEAD is -1 for a stop on no route; LENGTH counts a head's stops.
NEXT, BEFORE, HEAD, LENGTH = range(4)
# Columns of `amounts`: the distance to the next node, and a head's load.
LEG, LOAD = range(2)
# Columns of `books` and `floors`. MARGIN is revenue less hand-over costs; as a floor it is the least profit.
# From PARTNER on: the orders exchanged with each carrier, in either direction.
OWN, COUNT, MARGIN, DISTANCE, EXCESS, OVERLOADED, PARTNERS, PARTNER = range(8)
# Entries of `dials`.
BEST_COST, PRICE, LOAD_PRICE, LEAST_LOAD_PRICE, TYPICAL_LEG, HANDOVER_COST = range(6)

# The usual settings of string removals.
MEAN_REMOVED = 10
LONGEST_STRING = 10
OVERLOOKED = 0.01
# Often enough to escape plans that cheapest insertion always rebuilds, seldom enough to cost little.
WIDE_RUINS = 0.05
FORCED_CARRIERS = 0.15
PARTINGS = 0.003
CROSSINGS = 0.1
# The price of a broken floor doubles or halves in 350 steps, so that about half the plans keep all floors.
PRICE_STEP = 1.002
LOWEST_PRICE, HIGHEST_PRICE = 0.02, 1e6


class Network(NamedTuple):
    """`backward` is `forward` transposed. A carrier's heads run from `heads[c]` up to `heads[c + 1]`."""

    forward: Floats
    backward: Floats
    place: Ints
    carrier: Ints
    near: Ints
    owner: Ints
    size: Floats
    revenue: Floats
    may_take: Flags
    capacity: Floats
    heads: Ints
    floors: Floats


class Draft(NamedTuple):
    links: NDArray[np.int32]
    amounts: Floats
    books: Floats


class Work(NamedTuple):
    """`touched[0]` counts the changed nodes that follow it. No head from `reach[c]` on has been used."""

    touched: Ints
    removed: Ints
    keys: Floats
    reach: Ints
    dials: Floats


def _inlined(function: Function) -> Function:
    """A kernel for the inner loop, where copying the arrays' descriptions for a call would cost the most."""
    compiled = kernel(function)
    cast(Any, compiled).targetoptions["forceinline"] = True
    return compiled


@kernel
def _below(count: int) -> int:
    return int(np.random.random() * count)


@_inlined
def _join(net: Network, draft: Draft, work: Work, node: int, following: int) -> None:
    draft.links[node, NEXT], draft.links[following, BEFORE] = following, node
    leg = net.forward[net.place[node], net.place[following]]
    draft.books[net.carrier[draft.links[node, HEAD]], DISTANCE] += leg - draft.amounts[node, LEG]
    draft.amounts[node, LEG] = leg
    count = work.touched[0]
    work.touched[0], work.touched[count + 1], work.touched[count + 2] = count + 2, node, following


@_inlined
def _move(net: Network, draft: Draft, work: Work, stop: int, after: int) -> None:
    """Put a stop after a node, or with `after` at -1 take it off its route."""
    links, books = draft.links, draft.books
    sign = 1 if after >= 0 else -1
    head = signed(links[after if after >= 0 else stop, HEAD])
    carrier = net.carrier[head]
    work.touched[0] += 2
    work.touched[work.touched[0] - 1], work.touched[work.touched[0]] = head, stop
    if after >= 0:
        links[stop, HEAD] = head
        _join(net, draft, work, stop, signed(links[after, NEXT]))
        _join(net, draft, work, after, stop)
        work.reach[carrier] = max(work.reach[carrier], head + 1)
    else:
        _join(net, draft, work, signed(links[stop, BEFORE]), signed(links[stop, NEXT]))
        books[carrier, DISTANCE] -= draft.amounts[stop, LEG]
        links[stop, HEAD], draft.amounts[stop, LEG] = -1, 0.0
    links[head, LENGTH] += sign
    if stop >= len(net.owner):
        return
    owner = net.owner[stop]
    if net.heads[0] == len(net.owner):
        before = max(0.0, draft.amounts[head, LOAD] / net.capacity[carrier] - 1)
        draft.amounts[head, LOAD] += sign * net.size[stop]
        excess = max(0.0, draft.amounts[head, LOAD] / net.capacity[carrier] - 1)
        books[carrier, EXCESS] += excess - before
        books[carrier, OVERLOADED] += (excess > 0) - (before > 0)
    books[carrier, COUNT] += sign
    books[carrier, MARGIN] += sign * net.revenue[stop]
    if owner == carrier:
        books[carrier, OWN] += sign
        return
    for one, other in ((owner, carrier), (carrier, owner)):
        books[one, PARTNER + other] += sign
        if books[one, PARTNER + other] == max(sign, 0):
            books[one, PARTNERS] += sign
            books[one, MARGIN] -= sign * work.dials[HANDOVER_COST] / 2


@kernel
def _remove(net: Network, draft: Draft, work: Work, stop: int, count: int) -> int:
    """Take off the stop's whole order, as the next of `count` removed ones. Returns their new count."""
    if draft.links[stop, HEAD] < 0:
        return count
    work.removed[count] = order = stop % len(net.owner)
    for each in range(order, net.heads[0], len(net.owner)):
        _move(net, draft, work, each, signed(-1))
    return count + 1


@kernel
def _cross(net: Network, draft: Draft, kept: Draft, work: Work, stop: int) -> None:
    """Drive on from `stop` into a nearby route of its carrier, which takes over the rest of this one."""
    links, stops = kept.links, net.heads[0]
    other = net.near[stop, _below(min(net.near.shape[1], 2 * MEAN_REMOVED))]
    head = links[other, HEAD]
    if head == links[stop, HEAD] or net.carrier[head] != net.carrier[links[stop, HEAD]]:
        return
    way = NEXT if np.random.random() < 0.5 else BEFORE
    gap = signed(links[other, BEFORE] if way == NEXT else head)
    for moving, after, onward in ((other, stop, way), (signed(links[stop, NEXT]), gap, signed(NEXT))):
        while moving < stops:
            _move(net, draft, work, moving, signed(-1))
            _move(net, draft, work, moving, after)
            # Put again and again after one node, stops come out reversed.
            after = moving if onward == way else after
            moving = signed(links[moving, onward])


@kernel
def _ruin(net: Network, draft: Draft, kept: Draft, work: Work) -> int:
    """Walks the routes of `kept`, which stay whole while those of `draft` are cut."""
    links, stops = kept.links, net.heads[0]
    seed, count = _below(stops), signed(0)
    if stops == len(net.owner) and np.random.random() < CROSSINGS:
        _cross(net, draft, kept, work, seed)
    width = 3 if np.random.random() < WIDE_RUINS else 1
    longest = min(width * LONGEST_STRING, links[links[seed, HEAD], LENGTH] + 1)
    strings = 1 + int(np.random.random() * (4 * width * MEAN_REMOVED / (1 + longest) - 1))
    for stop in net.near[seed]:
        head = links[stop, HEAD]
        length = links[head, LENGTH]
        # One string a route, as published, would leave a long tour's nearby stretches apart.
        if draft.links[stop, HEAD] < 0 or (draft.links[head, LENGTH] < length and length <= longest):
            continue
        cut = 1 + _below(min(length, longest))
        spared = _below(min(length - cut, longest) + 1) if np.random.random() < 0.5 else 0
        first_part = _below(cut + 1)
        for _ in range(_below(cut + spared)):
            stop = links[stop, BEFORE] if links[stop, BEFORE] < stops else links[head, BEFORE]
        for position in range(cut + spared):
            if not first_part <= position < first_part + spared:
                count = _remove(net, draft, work, stop, count)
            stop = links[stop, NEXT] if links[stop, NEXT] < stops else links[head, NEXT]
        strings -= 1
        if strings == 0:
            break
    return count


@_inlined
def _cheapest_drop(net: Network, draft: Draft, order: int, head: int, least: float) -> tuple[float, int, int]:
    """The least added distance below `least`, and twice the node to follow; or -1."""
    place = net.place[order]
    onward, hither = net.forward[place], net.backward[place]
    node, found, here = head, -1, unsigned(net.place[head])
    for _ in range(draft.links[head, LENGTH] + 1):
        following = signed(draft.links[unsigned(node), NEXT])
        there = unsigned(net.place[unsigned(following)])
        added = hither[here] + onward[there] - draft.amounts[unsigned(node), LEG]
        if added < least and (following == node or np.random.random() >= OVERLOOKED):
            least, found = added, node
        node, here = following, there
    return least, found, found


@_inlined
def _cheapest_pair(net: Network, draft: Draft, order: int, head: int, least: float) -> tuple[float, int, int]:
    """The same with a pickup: the nodes that the pickup and the delivery follow."""
    orders, forward = len(net.owner), net.forward
    source, target = net.place[orders + order], net.place[order]
    room = net.capacity[net.carrier[head]] - net.size[order]
    node, pickup_after, drop_after = head, -1, -1
    # The cheapest pickup so far from which the order fits aboard all the way to here.
    fetching, fetched_after = np.inf, -1
    for _ in range(draft.links[head, LENGTH] + 1):
        following = signed(draft.links[node, NEXT])
        here, there, leg = net.place[node], net.place[following], draft.amounts[node, LEG]
        if room < 0:
            fetching = np.inf
        elif node == head or np.random.random() >= OVERLOOKED:
            apart = fetching + forward[here, target] + forward[target, there] - leg
            if apart < least:
                least, pickup_after, drop_after = apart, fetched_after, node
            together = forward[here, source] + forward[source, target] + forward[target, there] - leg
            if together < least:
                least, pickup_after, drop_after = together, node, orders + order
            if forward[here, source] + forward[source, there] - leg < fetching:
                fetching, fetched_after = forward[here, source] + forward[source, there] - leg, node
        node = following
        if node < 2 * orders:
            room += net.size[node] if node < orders else -net.size[node - orders]
    return least, pickup_after, drop_after


@_inlined
def _insert(
    net: Network, draft: Draft, work: Work, tolls: Floats, order: int, price: float, wish: int
) -> None:
    """`wish` is a carrier that gets the order if it may. Its owner always has room for it."""
    owner, books, pickups = net.owner[order], draft.books, net.heads[0] > len(net.owner)
    forced = wish >= 0 and net.may_take[order, wish] and tolls[owner, wish] < np.inf
    best, pickup_after, drop_after = np.inf, -1, -1
    for carrier in range(len(books)):
        toll = 0.0 if books[owner, PARTNER + carrier] else tolls[owner, carrier]
        if not net.may_take[order, carrier] or toll == np.inf or (forced and carrier != wish):
            continue
        least, first, second, tried_empty = np.inf, -1, -1, False
        fine_rate = work.dials[LOAD_PRICE] * work.dials[TYPICAL_LEG] / net.capacity[carrier]
        for head in range(net.heads[carrier], min(work.reach[carrier] + 1, net.heads[carrier + 1])):
            empty = draft.links[head, LENGTH] == 0
            over = draft.amounts[head, LOAD] + net.size[order] - net.capacity[carrier]
            fine = fine_rate * min(over, net.size[order]) if over > 0 else 0.0
            if fine >= least or (empty and tried_empty):
                continue
            if pickups:
                added, one, other = _cheapest_pair(net, draft, order, head, least)
            else:
                added, one, other = _cheapest_drop(net, draft, order, head, least - fine)
            tried_empty |= empty
            if one >= 0:
                least, first, second = added + fine, one, other
        short = net.floors[carrier, MARGIN] - books[carrier, MARGIN] + books[carrier, DISTANCE]
        mended = max(0.0, short) - max(0.0, short - net.revenue[order] + least)
        mended += work.dials[TYPICAL_LEG] * (books[carrier, COUNT] < net.floors[carrier, COUNT])
        mended += work.dials[TYPICAL_LEG] * (carrier == owner and books[owner, OWN] < net.floors[owner, OWN])
        if first >= 0 and least + toll - price * mended < best:
            best, pickup_after, drop_after = least + toll - price * mended, first, second
    if pickups:
        _move(net, draft, work, len(net.owner) + order, pickup_after)
    _move(net, draft, work, order, drop_after)


@kernel
def _recreate(net: Network, draft: Draft, work: Work, tolls: Floats, count: int) -> None:
    """In random order, largest first, farthest first or nearest first, in the published odds of 4:4:2:1."""
    removed, keys, rule = work.removed, work.keys, _below(signed(11))
    for last in range(count):
        order, key, position = removed[last], np.random.random(), last
        if rule >= 8:
            away = net.forward[net.place[net.heads[net.owner[order]]], net.place[order]]
            key = away if rule == 10 else -away
        elif rule >= 4:
            key = -net.size[order] * (1 + key / 100)
        while position and keys[position - 1] > key:
            removed[position], keys[position] = removed[position - 1], keys[position - 1]
            position -= 1
        removed[position], keys[position] = order, key
    price = work.dials[PRICE] * min(1.0, 2 * np.random.random())
    wish = _below(len(tolls))
    forced = 1 + _below(count) if np.random.random() < FORCED_CARRIERS else 0
    for position in range(count):
        _insert(net, draft, work, tolls, removed[position], price, wish if position < forced else -1)


@kernel
def _weigh(net: Network, books: Floats, work: Work, tolls: Floats) -> tuple[float, float, float, float]:
    """The true cost, the cost under `tolls`, and by how much floors are broken and vehicles overloaded."""
    cost = charged = short = excess = 0.0
    for carrier in range(len(books)):
        book, floor = books[carrier], net.floors[carrier]
        cost += book[DISTANCE] + book[PARTNERS] * work.dials[HANDOVER_COST] / 2
        charged += book[DISTANCE]
        for other in range(carrier):
            charged += tolls[carrier, other] if book[PARTNER + other] else 0.0
        orders = max(0.0, floor[OWN] - book[OWN]) + max(0.0, floor[COUNT] - book[COUNT])
        short += work.dials[TYPICAL_LEG] * orders + max(0.0, floor[MARGIN] - book[MARGIN] + book[DISTANCE])
        excess += work.dials[TYPICAL_LEG] * max(book[EXCESS], 1e-12) if book[OVERLOADED] else 0.0
    return cost, charged, short, excess


@kernel
def _repriced(price: float, broken: float, least: float) -> float:
    return min(max(price * (PRICE_STEP if broken else 1 / PRICE_STEP), least), HIGHEST_PRICE)


@kernel
def _settle(source: Draft, target: Draft, work: Work) -> None:
    for entry in range(1, work.touched[0] + 1):
        node = unsigned(work.touched[entry])
        for column in range(4):
            target.links[node, column] = source.links[node, column]
        for column in range(2):
            target.amounts[node, column] = source.amounts[node, column]
    for row in range(len(source.books)):
        for column in range(source.books.shape[1]):
            target.books[row, column] = source.books[row, column]
    work.touched[0] = 0


@kernel
def anneal(
    net: Network,
    draft: Draft,
    kept: Draft,
    work: Work,
    best: Ints,
    tolls: Floats,
    start: Ints,
    steps: int,
    heat: float,
    seed: int,
) -> None:
    """Take steps at one temperature. `best` gets the NEXT of each cheapest plan yet that keeps the floors.

    `tolls[a, b]` is what the search charges a pair for handing over: infinite where it may not. `start` has
    rows of (stop, node to follow) for empty drafts; any order that is then on no route is inserted.
    """
    np.random.seed(seed)
    dials, orders, count = work.dials, len(net.owner), signed(0)
    for row in range(len(start)):
        _move(net, draft, work, start[row, 0], start[row, 1])
    for order in range(orders):
        if draft.links[order, HEAD] < 0:
            work.removed[count] = order
            count += 1
    standing, lacking, overload = np.inf, 0.0, 0.0
    for step in range(steps):
        one = other = 0
        if step:
            # A pair saves its cost only once all its orders are back, which no local ruin would reach.
            order, count = _below(orders), signed(0)
            one, other = net.owner[order], net.carrier[draft.links[order, HEAD]]
            if (
                tolls[one, other] > 0
                and np.random.random() < PARTINGS * orders / draft.books[one, PARTNER + other]
            ):
                for order in range(orders):
                    pair = net.owner[order], net.carrier[draft.links[order, HEAD]]
                    if pair == (one, other) or pair == (other, one):
                        count = _remove(net, draft, work, order, count)
            else:
                one, other, count = 0, 0, _ruin(net, draft, kept, work)
        toll = tolls[one, other]
        tolls[one, other] = tolls[other, one] = np.inf if one != other else 0.0
        _recreate(net, draft, work, tolls, count)
        tolls[one, other] = tolls[other, one] = toll
        cost, charged, short, excess = _weigh(net, draft.books, work, tolls)
        if short == excess == 0 and cost < dials[BEST_COST]:
            dials[BEST_COST] = cost * (1 - 1e-10)
            for node in range(len(best)):
                best[node] = draft.links[node, NEXT]
        fines = dials[PRICE] * (short - lacking) + dials[LOAD_PRICE] * (excess - overload)
        if step == 0 or charged + fines < standing - heat * np.log(1 - np.random.random()):
            standing, lacking, overload = charged, short, excess
            _settle(draft, kept, work)
        else:
            _settle(kept, draft, work)
        dials[PRICE] = _repriced(dials[PRICE], lacking, LOWEST_PRICE)
        dials[LOAD_PRICE] = _repriced(dials[LOAD_PRICE], overload, dials[LEAST_LOAD_PRICE])
