"""The best of two sound plans, stay by stay.

A new plan for many stays is mostly better in some places and worse in others. A stay can go back to its old
start only together with those that now stand in its way, so the best set to send back is a maximum closure.
"""

from collections.abc import Iterator

import numpy as np
from numpy.lib.recfunctions import repack_fields

from app.engine.joint.kernels.placing import put_all
from app.engine.joint.layout import DECLINED, Layout, Records, slices
from app.engine.joint.timing import best_closure
from app.engine.toolkit.jit import Flags, Ints

# In minutes of shift. They only steer the choice, whose plan is then ranked like any other.
DECLINE, DECLINED_WEIGHT = 1 << 28, 1 << 14

Ties = tuple[Ints, Ints]
"""Each of the first can go back only if its partner in the second does. Both are places in `chosen`."""


class OldPlan:
    """The chosen stays as they are now."""

    def __init__(self, layout: Layout, chosen: Ints) -> None:
        self.layout, self.chosen = layout, chosen
        self.stays, self.costs = layout.stays[chosen], _costs(layout, chosen)

    def blend(self) -> bool:
        """Sends back those that gain by it. Returns whether there are any.

        Where a drive is quicker by way of a third stop, the blend may have a fault.
        """
        layout, chosen, old = self.layout, self.chosen, self.stays
        new, place = layout.stays[chosen], np.full(len(layout.stays), -1)
        place[chosen] = np.arange(len(chosen))
        ties = [
            _on_the_kerb(layout, old, new),
            _on_the_road(layout, place, old, new),
            _in_order(layout, place, old, new),
            *_in_sets(place, old, new),
        ]
        tails, heads = map(np.concatenate, zip(*ties, strict=True))
        back = best_closure(_costs(layout, chosen) - self.costs, tails, heads)
        put_all(layout, chosen[back], old["start"][back], old["option"][back])
        return bool(back.any())


def _costs(layout: Layout, chosen: Ints) -> Ints:
    is_declined, weight = layout.stays["start"][chosen] == DECLINED, layout.stays["weight"][chosen]
    costs: Ints = layout.costs(chosen) + is_declined * (DECLINE + DECLINED_WEIGHT * weight)
    return costs


def _on_the_kerb(layout: Layout, old: Records, new: Records) -> Ties:
    """For each minute that it needs again, a stay takes a free spot, or that of one which has moved in."""
    (wanted, wanting), (taken, taking) = _minutes_only_of(old, new), _minutes_only_of(new, old)
    beyond = np.arange(len(wanted)) - np.searchsorted(wanted, wanted) - layout.kerb["room"][wanted]
    full = beyond >= 0
    pairs = np.unique(wanting[full] * len(old) + taking[np.searchsorted(taken, wanted[full]) + beyond[full]])
    return pairs // len(old), pairs % len(old)


def _minutes_only_of(stays: Records, others: Records) -> tuple[Ints, Ints]:
    """The minutes of `kerb` that a stay holds in the one plan and not in the other, sorted, and whose."""
    holds = stays["hold"] * (stays["start"] != DECLINED)
    minutes, whose = slices(stays["row"] + stays["start"], holds), np.repeat(np.arange(len(stays)), holds)
    into = minutes - (others["row"] + others["start"])[whose]
    only = np.flatnonzero((into < 0) | (into >= others["hold"][whose]) | (others["start"][whose] == DECLINED))
    only = only[np.argsort(minutes[only], kind="stable")]
    return minutes[only], whose[only]


def _on_the_road(layout: Layout, place: Ints, old: Records, new: Records) -> Ties:
    def too_late(origin: Records, goal: Records) -> Flags:
        drive = layout.links[origin["drives"] + goal["place"]]
        late: Flags = origin["start"] + origin["length"] + drive > goal["start"]
        return late

    one, other, _ = _linked(layout, place, old, new, "mates", "mates_end")
    back, staying = _slim(old)[one], _slim(new)[other]
    clash = too_late(back, staying) & too_late(staying, back)
    return one[clash], other[clash]


def _in_order(layout: Layout, place: Ints, old: Records, new: Records) -> Ties:
    one, other, link = _linked(layout, place, old, new, "before", "after_end")
    clash = np.where(
        link < old["after"][one],
        (new["start"] + new["length"])[other] > old["start"][one],
        (old["start"] + old["length"])[one] > new["start"][other],
    )
    return one[clash], other[clash]


def _linked(
    layout: Layout, place: Ints, old: Records, new: Records, begin: str, end: str
) -> tuple[Ints, Ints, Ints]:
    """Each stay that was served, each other chosen one in that slice of its links that is, and the link."""
    counts = (old[end] - old[begin]) * (old["start"] != DECLINED)
    one, link = np.repeat(np.arange(len(old)), counts), slices(old[begin], counts)
    other = place[layout.links[link]]
    counted = (other >= 0) & (other != one) & (new["start"][other] != DECLINED)
    return one[counted], other[counted], link[counted]


def _slim(stays: Records) -> Records:
    """A whole record takes far longer to copy."""
    slim: Records = repack_fields(stays[["start", "length", "drives", "place"]])
    return slim


def _in_sets(place: Ints, old: Records, new: Records) -> Iterator[Ties]:
    """An all-or-none set is served or declined as one, and a tour goes back whole."""
    turned = np.flatnonzero((old["start"] == DECLINED) != (new["start"] == DECLINED))
    following = place[old["next_in_set"][turned]]
    yield turned[following >= 0], following[following >= 0]
    stops = np.flatnonzero(old["tour"] >= 0)
    _, first, tour = np.unique(old["tour"][stops], return_index=True, return_inverse=True)
    yield stops, stops[first][tour]
    yield stops[first][tour], stops
