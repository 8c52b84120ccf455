"""An estimate of the vans that find their area full, kept cell by cell as stays move."""

from typing import Any

from app.engine.joint.kernels.costs import CELLS, MINUTES, NEVER, WITHIN_SLACK
from app.engine.joint.layout import DECLINED, Layout, Records
from app.engine.toolkit.jit import Floats, Ints, inner_kernel, kernel, summed, unsigned

# A lag is at most so many times the street's drift.
LONGEST_LAG = 1.0
# The share of a blocked van that a drift's worth of delay at the next stop is counted as. Tuned on
# generated towns.
CARRIED_DELAY = 0.04
# Vans differ more than `_full` supposes, and a van that is blocked blocks no other. These two factors allow
# for that. They were tuned against played days, and anything from 0.7 to 0.85 does as well.
EVENNESS, BLOCKING_SHARE = 0.8, 0.75


@kernel
def count_curve(
    cells: Records, curves: Floats, at: float, curve: int, curve_end: int, times: float, matters: float
) -> None:
    """Adds a curve that begins at this place, which may lie between two cells.

    `matters` is the share of a blocked van that its own being blocked counts as.
    """
    first, beyond = int(at) - curve, at - int(at)
    arrived_before = there_before = 0.0
    for index in range(curve, curve_end):
        cell, arrived, there = (
            cells[unsigned(first + index)],
            curves[unsigned(index), 0],
            curves[unsigned(index), 1],
        )
        arriving, present = (
            arrived + beyond * (arrived_before - arrived),
            there + beyond * (there_before - there),
        )
        cell.there += times * present
        cell.squares += times * present * present
        cell.arrivals += times * matters * arriving
        cell.both += times * matters * arriving * present
        arrived_before, there_before = arrived, there


@inner_kernel
def _lag(short: float, drift: float) -> float:
    """The mean delay at a stop, where the vehicle is expected to be ready this much after the slot."""
    return min(max(0.0, short + drift) ** 2 / (4 * drift), LONGEST_LAG * drift)


@inner_kernel
def _neighbours(layout: Layout, number: int, start: int) -> tuple[int, int]:
    """The vehicle's stays just before and after this start, or -1."""
    stays, stay, previous, following = layout.stays, layout.stays[number], -1, -1
    for index in range(stay.mates, stay.mates_end):
        mate = layout.links[index]
        at = stays[mate].start
        if mate != number and at != DECLINED:
            if at <= start and (previous < 0 or at > stays[previous].start):
                previous = mate
            elif at > start and (following < 0 or at < stays[following].start):
                following = mate
    return previous, following


@inner_kernel
def _ready(layout: Layout, previous: int, number: int) -> float:
    """When the vehicle is expected to reach this stay from the one before."""
    if previous < 0:
        return -NEVER
    other = layout.stays[previous]
    return float(
        other.start + other.lag + other.length + layout.links[other.drives + layout.stays[number].place]
    )


@inner_kernel
def recount(layout: Layout, number: int) -> None:
    """Moves the stay's curve to where its van is now expected."""
    stay = layout.stays[number]
    if stay.counted_at >= 0:
        old = layout.options[stay.counted_as]
        count_curve(
            layout.cells,
            layout.curves,
            stay.counted_at,
            old.curve,
            old.curve_end,
            -1.0,
            stay.pull / stay.weight,
        )
        stay.counted_at = -1.0
    if stay.start != DECLINED:
        stay.lag = _lag(
            _ready(layout, _neighbours(layout, number, stay.start)[0], number) - stay.start, layout.grid.drift
        )
        stay.counted_at = layout.areas[stay.area].cells + (stay.start + stay.lag) / layout.grid.step
        stay.counted_as = stay.option
        count_curve(
            layout.cells,
            layout.curves,
            stay.counted_at,
            stay.curve,
            stay.curve_end,
            1.0,
            stay.pull / stay.weight,
        )


@inner_kernel
def _full(spots: float, there: float, squares: float) -> tuple[float, float]:
    """The chances that these spots are all taken, and that one fewer would be.

    The vans are taken to be equal ones, with the same sums. Engset's formula allows for blocked vans leaving.
    """
    if spots < 1 or there < 1e-3:
        return 1.0 * (spots < 1), 1.0 * (spots < 2)
    chance = min(max(EVENNESS * squares / there, 0.02), 0.97)
    odds = chance / (1 - chance)
    weight, term, total, fewer = there / (1 - chance), 1.0, 1.0, 1.0
    for taken in range(max(0, int(spots) - 12), int(spots)):
        if taken == int(spots) - 1:
            fewer = term / total
        term *= max(0.0, weight - taken * odds)
        total = total * (taken + 1) + term
    return term / total, fewer


@inner_kernel
def _full_for_arrivals(cell: Any) -> tuple[float, float]:
    """As `_full`, for a van that arrives in this cell. It is not in its own way."""
    own = cell.both / cell.arrivals
    return _full(cell.spots, cell.there - own, cell.squares - own * own)


@inner_kernel
def price_street(layout: Layout, number: int, low: int, high: int, care: float, out: Floats) -> None:
    """Adds to `out[start]` the chances of being blocked and of blocking, and the delay passed on."""
    stay, curves, (step, drift) = layout.stays[number], layout.curves, layout.grid
    area, size = layout.areas[stay.area], stay.curve_end - stay.curve
    first, last = int(low / step), int((high + (LONGEST_LAG * drift if stay.mates_end else 0)) / step) + 1
    full, blocking, by_cell = out[MINUTES:], out[MINUTES + CELLS :], out[MINUTES + 2 * CELLS :]
    for index in range(last - first + size):
        cell = layout.cells[unsigned(area.cells + first + index)]
        full[unsigned(index)], blocking[unsigned(index)] = _full(cell.spots, cell.there, cell.squares)[0], 0.0
        if cell.arrivals > 1e-5:
            now, with_one_more = _full_for_arrivals(cell)
            blocking[unsigned(index)] = cell.arrivals * (with_one_more - now)
    for index in range(last - first + 1):
        met = caused = 0.0
        for offset in range(size):
            met = summed(met, curves[unsigned(stay.curve + offset), 0] * full[unsigned(index + offset)])
            caused = summed(
                caused, curves[unsigned(stay.curve + offset), 1] * blocking[unsigned(index + offset)]
            )
        by_cell[unsigned(index)] = met * stay.pull / stay.weight + BLOCKING_SHARE * caused * (1 - met)

    worth, until, ready, leave = care * area.caution, low, -NEVER, NEVER
    for start in range(low, high + 1):
        if start >= until:
            previous, following = _neighbours(layout, number, start)
            until, ready, leave = high + 1, _ready(layout, previous, number), NEVER
            if following >= 0:
                other = layout.stays[following]
                until, leave = (
                    other.start,
                    other.start - stay.length - layout.links[stay.drives + other.place],
                )
        expected = start + _lag(ready - start, drift)
        at = expected / step - first
        chance = by_cell[unsigned(int(at))] + (at - int(at)) * (
            by_cell[unsigned(int(at) + 1)] - by_cell[unsigned(int(at))]
        )
        out[unsigned(start)] += worth * (
            chance + CARRIED_DELAY * (expected - start + _lag(expected - leave, drift)) / drift
        )


@kernel
def street_cost(layout: Layout, chosen: Ints, areas: Ints) -> float:
    """Caution times the vans that are expected to be blocked at these areas, with the chosen stays' delays.

    It also has what their `pull` and `slack` add to their weighted shift.
    """
    total = 0.0
    for _ in range(2):
        for number in chosen:
            recount(layout, number)
    for number in chosen:
        stay = layout.stays[number]
        if stay.start != DECLINED:
            total += layout.areas[stay.area].caution * CARRIED_DELAY * stay.lag / layout.grid.drift
            shift = max(0, stay.earliest - stay.start, stay.start - stay.latest)
            total += stay.pull * (shift - (1 - WITHIN_SLACK) * min(shift, stay.slack)) - stay.weight * shift
    for area in areas:
        end = layout.areas[area + 1].cells if area + 1 < len(layout.areas) else len(layout.cells)
        for index in range(layout.areas[area].cells, end):
            if layout.cells[index].arrivals > 1e-5:
                total += (
                    layout.areas[area].caution
                    * layout.cells[index].arrivals
                    * _full_for_arrivals(layout.cells[index])[0]
                )
    return total
