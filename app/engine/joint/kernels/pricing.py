"""What each start of one stay would cost, with the others where they are."""

from app.engine.joint.kernels.blocking import price_street
from app.engine.joint.kernels.costs import NEVER, WITHIN_SLACK, RoundCosts
from app.engine.joint.kernels.placing import missing_minutes, put, sort_mates
from app.engine.joint.layout import DECLINED, Layout
from app.engine.toolkit.jit import Floats, inner_kernel, signed, unsigned


@inner_kernel
def _price_duration(layout: Layout, number: int, low: int, high: int, slope: float, out: Floats) -> None:
    """Adds to `out[start]` how much longer the stay makes its tour."""
    stays, stay = layout.stays, layout.stays[number]
    tour = layout.tours[stay.tour]
    begins, ends = tour.latest, -1
    for link in range(tour.stops, tour.stops_end):
        stop = stays[layout.links[link]]
        if stop.start != DECLINED:
            begins, ends = min(begins, stop.start), max(ends, stop.start + stop.length)
    before = tour.shortest if ends < 0 else ends - begins
    for start in range(low, high + 1):
        out[unsigned(start)] += (
            slope * tour.weight * (max(ends, start + stay.length) - min(begins, start) - before)
        )


@inner_kernel
def price_starts(
    layout: Layout,
    number: int,
    low: int,
    high: int,
    costs: RoundCosts,
    out: Floats,
) -> None:
    """What each start from `low` to `high` would add, into `out[start]`. The stay must be off the kerb."""
    stays, kerb, links = layout.stays, layout.kerb, layout.links
    stay, fine, priced = stays[number], costs.fine, costs.priced
    row, length, hold, earliest, latest = stay.row, stay.length, stay.hold, stay.earliest, stay.latest
    total = 0.0
    for minute in range(low, high + hold):
        out[unsigned(minute)] = total
        at = kerb[unsigned(row + minute)]
        total += priced * at.price + (fine + priced * at.surcharge) * (at.room <= 0)
    out[high + hold] = total
    slope, slack = costs.slope * stay.pull, stay.slack
    for start in range(low, high + 1):
        cost = out[unsigned(start + hold)] - out[unsigned(start)] + costs.walk * stay.walk
        shift = max(0, earliest - start, start - latest)
        cost += slope * (shift - (1 - WITHIN_SLACK) * min(shift, slack))
        out[unsigned(start)] = cost if start + hold <= kerb[unsigned(row + start)].reach else NEVER
    if stay.tour >= 0 and costs.tours:
        _price_duration(layout, number, low, high, costs.slope, out)
    if costs.care:
        price_street(layout, number, low, high, costs.care, out)

    # Each gap in the vehicle's day in turn. Going into one takes the place of the drive across it.
    sort_mates(stays, links, number)
    own, previous, since = fine + priced * stay.surcharge, -1, low
    for index in range(stay.mates, stay.mates_end + 1):
        following = links[index] if index < stay.mates_end else -1
        if following >= 0 and stays[following].start == DECLINED:
            continue
        until = high + 1 if following < 0 else min(high + 1, stays[following].start)
        if since < until:
            ready, leave, early, late, saved = low, high, 0.0, 0.0, 0.0
            if previous >= 0:
                other = stays[previous]
                ready = other.start + other.length + links[other.drives + stay.place]
                early = own + priced * other.surcharge
            if following >= 0:
                other = stays[following]
                leave, late = (
                    other.start - links[stay.drives + other.place] - length,
                    own + priced * other.surcharge,
                )
                if previous >= 0:
                    across = fine + priced * (stays[previous].surcharge + other.surcharge)
                    saved = across * missing_minutes(stays, links, previous, following)
            for start in range(since, until):
                out[unsigned(start)] += early * max(0, ready - start) + late * max(0, start - leave) - saved
            since = until
        previous = following

    for index in range(stay.before, stay.after_end):
        other = stays[links[index]]
        if other.start != DECLINED:
            rate = own + priced * other.surcharge
            for start in range(low, high + 1):
                over = (
                    other.start + other.length - start if index < stay.after else start + length - other.start
                )
                out[unsigned(start)] += rate * max(0, over)


@inner_kernel
def lift(layout: Layout, number: int, costs: RoundCosts, out: Floats) -> float:
    """Takes the stay off the kerb, and returns what it cost."""
    stays = layout.stays
    start = stays[number].start
    put(layout, number, signed(DECLINED))
    price_starts(layout, number, start, start, costs, out)
    return float(out[start])
