"""Chooses the stays for an attempt: a stretch of time at a few areas that vehicles link."""

from collections import defaultdict

import numpy as np

from app.engine.joint.layout import DECLINED, Layout, slices
from app.engine.toolkit.jit import Flags, Ints


class Neighbourhoods:
    def __init__(self, layout: Layout, movable: Flags, random: np.random.Generator) -> None:
        self._layout, self._movable, self._random = layout, movable, random
        self.by_area = [listed[movable[listed]] for listed in layout.by_home()]

    def around(self, seed: int, size: int, minutes: int, barred: set[int]) -> Ints:
        """About `size` stays within `minutes` of the seed, at the areas most linked to its own."""
        stays = self._layout.stays
        middle = self._times(np.array([seed]))[0]
        pull = defaultdict(float, {int(stays["home"][seed]): 1.0})
        parts: list[Ints] = []
        seen, left = set(barred), size
        while pull and left > 0:
            area = max(pull, key=pull.__getitem__)
            del pull[area]
            seen.add(area)
            distance = np.abs(self._times(self.by_area[area]) - middle)
            nearest = np.argsort(distance, kind="stable")[: min(size, int((distance <= minutes).sum()))]
            parts.append(self.by_area[area][nearest])
            left -= len(nearest)
            choosing = parts[-1][stays["options_end"][parts[-1]] - stays["options"][parts[-1]] > 1]
            elsewhere = self._layout.options["area"][self._layout.options_of(choosing)]
            linked = np.concatenate([stays["home"][self.mates(parts[-1])], elsewhere])
            for other, strength in zip(
                linked.tolist(), self._random.random(len(linked)).tolist(), strict=True
            ):
                if other >= 0 and other not in seen and len(self.by_area[other]):
                    pull[other] += strength
        return self.with_whole_sets(np.concatenate([*parts, [seed]]))

    def mates(self, chosen: Ints) -> Ints:
        """All stays of these stays' vehicles."""
        begin, end = self._layout.stays["mates"][chosen], self._layout.stays["mates_end"][chosen]
        begin, first = np.unique(begin[end > 0], return_index=True)
        counts = end[end > 0][first] - begin
        mates: Ints = self._layout.links[slices(begin, counts)]
        return mates

    def with_whole_sets(self, chosen: Ints) -> Ints:
        tours = self._layout.stays["tour"][chosen]
        whole = self._layout.tours[np.unique(tours[tours >= 0])]
        chosen = np.concatenate(
            [chosen, self._layout.links[slices(whole["stops"], whole["stops_end"] - whole["stops"])]]
        )
        while len(grown := np.union1d(chosen, self._layout.stays["next_in_set"][chosen])) > len(
            np.unique(chosen)
        ):
            chosen = grown
        return grown

    def _times(self, chosen: Ints) -> Ints:
        start, earliest, latest = (
            self._layout.stays[name][chosen] for name in ("start", "earliest", "latest")
        )
        return np.where(start == DECLINED, (earliest + latest) // 2, start)
