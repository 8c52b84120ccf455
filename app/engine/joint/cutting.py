"""Cuts a large group's areas into parts of equal size, where few vehicles and walks cross."""

from typing import NamedTuple

import numpy as np

from app.engine.joint.layout import Layout
from app.engine.toolkit.jit import Flags, Floats, Ints

# A cut follows a random figure for each area that has been averaged this often along the links. It is the
# best of so many such figures.
SMOOTHINGS, TRIES = 60, 3


class Links(NamedTuple):
    """Each area that an owner may use, with how much that counts. See `owners_of`."""

    owner: Ints
    area: Ints
    weight: Floats


def cut(layout: Layout, owners: Ints, weights: Floats, parts: int, random: np.random.Generator) -> Ints:
    """Each area's part. `weights` says how bad it is to cut through each owner."""
    stays = layout.stays[layout.requests]
    counts = stays["options_end"] - stays["options"]
    links = Links(
        np.repeat(owners, counts), layout.options["area"], np.repeat(weights[owners] / counts, counts)
    )
    sizes = np.bincount(stays["area"], minlength=len(layout.areas))
    return _cut(links, sizes, parts, random)


def _cut(links: Links, sizes: Ints, parts: int, random: np.random.Generator) -> Ints:
    found = np.zeros(len(sizes), dtype=np.int64)
    if parts == 1 or len(sizes) < 2:
        return found
    links = _only(links, np.flatnonzero(np.bincount(links.owner)[links.owner] > 1))
    links = links._replace(owner=np.unique(links.owner, return_inverse=True)[1])
    lower = parts // 2
    halves = [_halve(links, sizes, lower / parts, random) for _ in range(TRIES)]
    is_upper = min(halves, key=lambda half: _crossing(links, half))
    for side, count, first in (~is_upper, lower, 0), (is_upper, parts - lower, lower):
        inside = _only(links, np.flatnonzero(side[links.area]))
        found[side] = first + _cut(
            inside._replace(area=(np.cumsum(side) - 1)[inside.area]), sizes[side], count, random
        )
    return found


def _only(links: Links, chosen: Ints) -> Links:
    return Links(links.owner[chosen], links.area[chosen], links.weight[chosen])


def _halve(links: Links, sizes: Ints, share: float, random: np.random.Generator) -> Flags:
    """Averaging makes the figures of closely linked areas alike, so a threshold falls between such
    clusters."""
    owner, area, weight = links
    figure, of_owner, of_area = (
        random.normal(size=len(sizes)),
        np.bincount(owner, weight),
        np.bincount(area, weight, len(sizes)),
    )
    linked = of_area > 0
    for _ in range(SMOOTHINGS if len(owner) else 0):
        mean = np.bincount(owner, weight * figure[area]) / of_owner
        np.divide(np.bincount(area, weight * mean[owner], len(sizes)), of_area, out=figure, where=linked)
    order, is_upper = np.argsort(figure, kind="stable"), np.zeros(len(sizes), dtype=np.bool_)
    is_upper[order] = np.cumsum(sizes[order]) - sizes[order] / 2 > share * sizes.sum()
    return is_upper


def _crossing(links: Links, is_upper: Flags) -> float:
    """The weight that lies on the other side than most of its owner's."""
    upper, whole = (np.bincount(links.owner, links.weight * each) for each in (is_upper[links.area], 1))
    return float(np.minimum(upper, whole - upper).sum())
