"""The joint search's kernels as release 0.1.0 offered them, on a layout's first three arrays.

The search itself uses those in `kernels`, which take the whole layout.
"""

import numpy as np

from app.engine.joint.kernels import declines, placing, rounds
from app.engine.joint.kernels.costs import RoundCosts, Schedule
from app.engine.joint.layout import AREA, DECLINED, OPTION, TOUR, Layout, Records
from app.engine.toolkit.jit import Floats, Ints

__all__ = ["Climate", "Schedule", "anneal", "eject", "fill", "is_sound", "put_all"]

Climate = RoundCosts


def _layout(stays: Records, kerb: Records, links: Ints) -> Layout:
    """Each stay has the area that it is at as its only option."""
    options, areas = (
        np.zeros(len(stays), dtype=OPTION),
        np.zeros(stays["area"].max(initial=0) + 1, dtype=AREA),
    )
    for name in OPTION.names or ():
        options[name] = stays[name]
    stays["option"] = stays["options"] = np.arange(len(stays))
    stays["options_end"], areas["low"] = stays["options"] + 1, -DECLINED
    return Layout(stays, kerb, links, options, areas, np.zeros(0, dtype=TOUR))


def put_all(stays: Records, kerb: Records, chosen: Ints, starts: Ints) -> None:
    placing.put_all(_layout(stays, kerb, np.zeros(0, dtype=np.int64)), chosen, starts, chosen)


def is_sound(stays: Records, kerb: Records, links: Ints, chosen: Ints) -> bool:
    return placing.is_sound(_layout(stays, kerb, links), chosen)


def eject(stays: Records, kerb: Records, links: Ints, order: Ints) -> None:
    placing.eject(_layout(stays, kerb, links), order)


def fill(
    stays: Records, kerb: Records, links: Ints, order: Ints, out: Floats, undo: Ints, seed: Ints
) -> None:
    declines.fill(_layout(stays, kerb, links), order, out, undo, seed)


def anneal(
    stays: Records,
    kerb: Records,
    links: Ints,
    chosen: Ints,
    plan: Schedule,
    begin: int,
    end: int,
    out: Floats,
    undo: Ints,
    seed: Ints,
) -> bool:
    return rounds.anneal(_layout(stays, kerb, links), chosen, plan, begin, end, out, undo, seed)
