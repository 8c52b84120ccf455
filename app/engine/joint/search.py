"""The search for a drivable plan: attempts on ever longer schedules, over wide and narrow neighbourhoods."""

import time
from collections.abc import Callable, Iterator, Sequence, Set
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from app.engine.allocation.problem import MAX_MINUTE
from app.engine.joint import exact
from app.engine.joint.attempt import RESHUFFLE, SERVE, Attempt
from app.engine.joint.kernels.costs import Schedule
from app.engine.joint.kernels.placing import is_sound, put_all
from app.engine.joint.layout import DECLINED, Layout
from app.engine.joint.neighbourhoods import Neighbourhoods
from app.engine.joint.problem import Rank
from app.engine.toolkit.jit import Flags, Ints

# Rounds of a wide attempt, pass by pass. The search ends by itself after the last.
PASSES = (30, 300, 1000, 1000, 2000, 2000, 2000, 7000)
# A wide attempt covers a whole district. One left-over fault spoils it, so it does not cover a whole city.
WIDE = 1200
# A narrow one has this many stays, within this many minutes of one that is shifted or declined.
NARROW, NARROW_MINUTES = (15, 150), (40, 200)
NARROW_ROUNDS = 300
# Narrow attempts get this share of the wide ones' work. They gain most on quiet days.
NARROW_SHARE = 0.3
# Of the narrow attempts where someone is declined who need not be.
SERVING_SHARE = 0.4


class Search:
    def __init__(
        self, layout: Layout, movable: Flags, floors: Sequence[Rank], seed: int, cores: int, deadline: float
    ) -> None:
        """`floors` has, for each area, a rank that it is not expected to beat."""
        self.layout, self.movable, self.floors = layout, movable, np.array(floors).reshape(-1, 3)
        self.cores, self.deadline, self.requests = cores, deadline, layout.requests
        self.random, self.by_home = np.random.default_rng(seed), layout.by_home()
        self.neighbourhoods = Neighbourhoods(layout, movable, self.random)

    def stopped(self) -> bool:
        return time.perf_counter() >= self.deadline

    def settle(self, starts: Ints, options: Ints | None = None, *, only_faults: bool = False) -> bool:
        """Takes up a plan that may have faults. Returns whether the movable stays could mend them.

        With `only_faults`, a stay that breaks no rule keeps its start, even if a less shifted one is free.
        """
        put_all(
            self.layout,
            self.requests,
            starts,
            self.layout.stays["option"][self.requests] if options is None else options,
        )
        self._attempt(np.flatnonzero(self.movable)).settle(only_faults)
        return is_sound(self.layout, self.requests)

    def run(self, *, declines_only: bool = False, passes: Sequence[int] = ()) -> bool:
        """Returns whether the plan is proven best by branching.

        With `declines_only`, it ends once nobody is declined who need not be, since the starts will move
        again.
        """
        with ThreadPoolExecutor(self.cores) as pool:
            seconds_a_round = 0.0
            for rounds in passes or PASSES:
                began = time.perf_counter()
                rounds = int(min(rounds, 0.9 * (self.deadline - began) / max(seconds_a_round, 1e-9)))
                if rounds < 1:
                    break
                self._pass(rounds, pool)
                seconds_a_round = (time.perf_counter() - began) / rounds
                is_tiny = rounds == PASSES[0] and len(self.layout.stays) <= exact.MAX_STAYS
                if is_tiny and exact.prove(self.layout, np.flatnonzero(self.movable), self.stopped):
                    return True
                if declines_only and not self.declines_needlessly():
                    break
        return False

    def declines_needlessly(self) -> bool:
        """Whether any area declines more than its floor."""
        return self._declines_too_many(self.requests)

    def spread(self, schedules: Sequence[Schedule]) -> None:
        """Covers every movable stay with each schedule in turn. Their rounds shrink where time is short."""
        stays, seconds_a_round = self.requests[self.movable[self.requests]], 0.0
        with ThreadPoolExecutor(self.cores) as pool:
            for index, schedule in enumerate(schedules):
                began = time.perf_counter()
                needed = seconds_a_round * sum(each.rounds for each in schedules[index:])
                rounds = int(schedule.rounds * min(1, 0.8 * (self.deadline - began) / max(needed, 1e-9)))
                if rounds >= 1:
                    each = schedule._replace(rounds=rounds)
                    self._run_all(
                        ([(chosen, each) for chosen in batch] for batch in self._cover(stays)), pool
                    )
                    seconds_a_round = (time.perf_counter() - began) / rounds

    def _run_all(self, batches: Iterator[list[tuple[Ints, Schedule]]], pool: ThreadPoolExecutor) -> None:
        for batch in batches:
            if self.stopped() or not batch:
                return
            tasks = [(self._attempt(chosen), schedule) for chosen, schedule in batch]
            each: Callable[..., Iterator[bool]] = pool.map if len(tasks) > 1 else map
            list(each(Attempt.improve, *zip(*tasks, strict=True)))

    def _run_with_rivals(self, batch: list[tuple[Ints, Schedule]], pool: ThreadPoolExecutor) -> None:
        """In a small group, each core without a neighbourhood of its own tries the first too, on a copy."""
        chosen, schedule = batch[0]
        idle = self.cores - len(batch) if len(self.requests) <= WIDE else 0
        copies = [self.layout.copy() for _ in range(idle)]
        rivals = [pool.submit(self._attempt(chosen, copy).improve, schedule) for copy in copies]
        self._run_all(iter([batch]), pool)
        for rival, copy in zip(rivals, copies, strict=True):
            if rival.result():
                self._attempt(chosen).learn_from(copy)

    def _pass(self, rounds: int, pool: ThreadPoolExecutor) -> None:
        for batch in self._wide(rounds):
            if self.stopped():
                return
            self._run_with_rivals(batch, pool)
        visits = NARROW_SHARE * rounds * len(self._improvable(everyone=True))
        self._run_all(self._narrow(min(rounds, NARROW_ROUNDS), visits), pool)

    def _cover(self, stays: Ints) -> Iterator[list[Ints]]:
        """Wide neighbourhoods that cover these stays' areas once."""
        areas = self.layout.stays["home"]
        left, covered = set(areas[stays].tolist()), set[int]()
        while left:
            seeds = [self.neighbourhoods.by_area[area][0] for area in self.random.permutation(sorted(left))]
            batch = self._apart(np.array(seeds), lambda: (WIDE, MAX_MINUTE), covered)
            covered.update(areas[np.concatenate(batch)].tolist())
            left -= covered
            yield batch

    def _wide(self, rounds: int) -> Iterator[list[tuple[Ints, Schedule]]]:
        for batch in self._cover(self._improvable()):
            yield [
                (chosen, (SERVE if self._declines_too_many(chosen) else RESHUFFLE)._replace(rounds=rounds))
                for chosen in batch
            ]

    def _narrow(self, rounds: int, visits: float) -> Iterator[list[tuple[Ints, Schedule]]]:
        def extent() -> tuple[int, int]:
            return int(self.random.integers(*NARROW)), int(self.random.integers(*NARROW_MINUTES))

        while visits > 0 and len(seeds := self._improvable()):
            # Finding the seeds takes a look at every stay, so in a large group they serve many attempts.
            for _ in range(1 + len(self.requests) // 500):
                batch = self._apart(self.random.choice(seeds, 4 * self.cores), extent)
                visits -= rounds * sum(map(len, batch))
                yield [(chosen, self._schedule(chosen)._replace(rounds=rounds)) for chosen in batch]

    def _schedule(self, chosen: Ints) -> Schedule:
        if self._declines_too_many(chosen) and self.random.random() < SERVING_SHARE:
            return SERVE._replace(slope=SERVE.slope * self.random.choice([0.4, 1, 4]))
        return RESHUFFLE

    def _apart(
        self, seeds: Ints, extent: Callable[[], tuple[int, int]], barred: Set[int] = frozenset()
    ) -> list[Ints]:
        """A neighbourhood for each core, as far as they can be kept from sharing an area or a vehicle."""
        stays, batch = self.layout.stays, list[Ints]()
        areas, engaged = set[int](), np.empty(0, dtype=np.int64)
        for seed in seeds.tolist():
            if stays["home"][seed] in areas or seed in engaged:
                continue
            chosen = self.neighbourhoods.around(seed, *extent(), barred=areas | barred)
            chosen = np.setdiff1d(chosen, engaged)
            if len(chosen) and areas.isdisjoint(used := self.layout.areas_of(chosen).tolist()):
                batch.append(chosen)
                if len(batch) == self.cores:
                    break
                areas.update(used)
                engaged = np.union1d(engaged, self.neighbourhoods.mates(chosen))
        return batch

    def _ranks(self) -> Ints:
        stays, requests = self.layout.stays, self.requests
        declined, weight = stays["start"][requests] == DECLINED, stays["weight"][requests]
        parts = declined, declined * weight, self.layout.costs(requests)
        sums = [np.bincount(stays["home"][requests], part, len(self.floors)) for part in parts]
        return np.array(sums, dtype=np.int64).T

    def _improvable(self, everyone: bool = False) -> Ints:
        """The movable stays that are shifted or declined, in areas that do worse than their floor."""
        excess, stays, requests = self._ranks() - self.floors, self.layout.stays, self.requests
        worse = np.sign(excess) @ np.array([4, 2, 1]) > 0
        options = self.layout.options
        placeable = np.add.reduceat(options["first"] <= options["last"], stays["options"][requests]) > 0
        costly = self.layout.is_costly(requests) | everyone
        return np.flatnonzero(worse[stays["home"][requests]] & self.movable[requests] & placeable & costly)

    def _declines_too_many(self, chosen: Ints) -> bool:
        stays = self.layout.stays
        for area in np.unique(stays["home"][chosen[stays["start"][chosen] == DECLINED]]):
            if self.layout.rank(self.by_home[area])[:2] > tuple(self.floors[area, :2]):
                return True
        return False

    def _attempt(self, chosen: Ints, layout: Layout | None = None) -> Attempt:
        return Attempt(layout or self.layout, chosen, int(self.random.integers(2**62)), self.stopped)
