"""Many solves of one day under one time limit, each profiting from the plans of the others."""

import threading
from dataclasses import dataclass, field
from time import monotonic

from app.engine.allocation.cases import Case, improved
from app.engine.allocation.problem import Day, Objective, Progress, Result
from app.engine.allocation.solve import solve


class _EitherStop(threading.Event):
    """Counts as set when it is, or when the caller's event is."""

    def __init__(self, outer: threading.Event) -> None:
        super().__init__()
        self._outer = outer

    def is_set(self) -> bool:
        return super().is_set() or self._outer.is_set()


@dataclass(slots=True)
class Study:
    seconds: float
    seed: int
    cores: int
    stop: threading.Event
    _began: float = field(default_factory=monotonic)

    @property
    def elapsed(self) -> float:
        return monotonic() - self._began

    @property
    def left(self) -> float:
        return 0.0 if self.stop.is_set() else max(0.0, self.seconds - self.elapsed)

    def solve(self, case: Case, share: float) -> Result:
        """Solve with a share of the time that is left."""
        return solve(
            case.day,
            case.objective,
            seconds=share * self.left,
            cap=case.cap,
            seed=self.seed,
            cores=self.cores,
            stop=self.stop,
        )

    def solve_all(self, cases: list[Case]) -> list[Result]:
        """Share the time evenly; what a quick proof leaves over goes to the cases still unproven."""
        results = [self.solve(case, 1 / (len(cases) - done)) for done, case in enumerate(cases)]
        plans = [result.starts for result in results]
        unproven = [index for index, result in enumerate(results) if result.status != "optimal"]
        for done, index in enumerate(unproven):
            share, first = 1 / (len(unproven) - done), results[index]
            # A second search starts afresh, so it needs clearly more time than the first to get further.
            if share * self.left > 2 * first.seconds:
                second = self.solve(cases[index], share)
                plans.append(second.starts)
                results[index] = second
        return [improved(case, result, plans) for case, result in zip(cases, results, strict=True)]

    def fits_on_time(self, day: Day, share: float) -> bool | None:
        """Whether all can be on time; `None` if that stays open. Does not wait for the fewest declines."""
        stop = _EitherStop(self.stop)

        def stop_once_refuted(progress: Progress) -> None:
            if progress.bound > 0:
                stop.set()

        result = solve(
            day,
            Objective.ON_TIME,
            seconds=share * self.left,
            seed=self.seed,
            cores=self.cores,
            stop=stop,
            on_progress=stop_once_refuted,
        )
        if result.declined == 0:
            return True
        return False if result.bound > 0 else None
