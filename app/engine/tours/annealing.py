"""Simulated annealing over the order and options of a long tour.

Each stay takes the first acceptable start after the vehicle arrives. A vehicle that comes after the last
one is put back to it, and pays for the minutes that it was late, so the search can cross impossible orders.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.engine.toolkit.allocating_jit import kernel
from app.engine.tours.tables import Ints, Shorts, Tables, stops_of

# Temperatures as shares of a typical leg (stay and drive), and prices in minutes of duration.
# Temperatures and late prices were compared on generated tours of 60 stops; a factor of two changes little.
FIRST_TEMPERATURE = 1.2
LAST_TEMPERATURE = 0.04
FIRST_LATE_PRICE = 2.0  # above 1, or being put back would be a way to shorten the tour
LAST_LATE_PRICE = 15.0
UNPLACED_PRICE = 0.2  # as a share of the price of a late minute
WORK_PRICE = 0.5  # rewards a shorter drive even while it only lengthens a wait
COOLING_STEPS = 50
NEAR_PLACES = 6  # half of the moves go no further, since tight windows refuse the others
LONGEST_RUN = 3
DRAWS_A_MOVE = 16

# Quantiles of the exponential distribution: by how many temperatures a move may be worse and be taken.
ALLOWANCES = -np.log(np.linspace(1, 0, 4096, endpoint=False))


class Choices(NamedTuple):
    """A choice is an option together with the starts that it accepts."""

    first_choice: Ints  # [stop], and one past the last choice
    stop: Ints  # [choice]
    option: Ints  # [choice]
    start: Shorts  # [choice, arrival]: the next accepted start, or the last if all have passed


class Annealed(NamedTuple):
    """The best state of a run: least late, then fewest unplaced minutes, then shortest."""

    late: int
    unplaced: int
    duration: int
    options: Ints
    starts: Ints


def choices_within(tables: Tables, shares: tuple[float, ...]) -> Choices:
    """For each share, accept starts that leave so much more of the stay unplaced than the stop must."""
    minutes = np.arange(tables.unplaced.shape[1], dtype=np.int16)
    stops = stops_of(tables, np.arange(len(tables.stay)))
    options, rows = [], []
    for option, stop in enumerate(stops):
        accepted_before = 0
        for share in shares:
            limit = int(tables.least_unplaced[stop, 0] + share * tables.stay[option])
            accepted = minutes[tables.unplaced[option] <= limit]
            if len(accepted) > accepted_before:
                options.append(option)
                rows.append(accepted.take(accepted.searchsorted(minutes), mode="clip"))
            accepted_before = len(accepted)
    first_choice = stops[options].searchsorted(np.arange(len(tables.release) + 1))
    return Choices(first_choice, stops[options], np.array(options, np.int64), np.array(rows))


def anneal(
    tables: Tables, choices: Choices, earliest: int, latest: int, start: int, moves: int, seed: int
) -> Annealed:
    """One run from the stops in order of their windows, with the tour starting at `start`."""
    route = choices.first_choice[:-1]
    route = route[np.argsort(choices.start[route, 0] + choices.start[route, -1], kind="stable")]
    leg = float(np.mean(tables.least_stay + tables.least_drive))
    schedule = np.array(
        [
            leg * np.geomspace(FIRST_TEMPERATURE, LAST_TEMPERATURE, COOLING_STEPS),
            np.geomspace(FIRST_LATE_PRICE, LAST_LATE_PRICE, COOLING_STEPS),
        ]
    )
    best, starts = route.copy(), np.zeros_like(route)
    late, unplaced, duration = _anneal(
        *choices,
        tables.stay,
        tables.drive_to,
        tables.unplaced,
        earliest,
        latest,
        start,
        route,
        schedule,
        moves // COOLING_STEPS,
        seed,
        best,
        starts,
    )
    return Annealed(late, unplaced, duration, choices.option[best], starts)


@kernel
def _random_below(move_number: int, draw: int, below: int) -> int:
    """A number in `range(below)`, as a hash of its arguments, which is far faster than a generator."""
    bits = (move_number * DRAWS_A_MOVE + draw) * 0x2545F4914F6CDD1D
    bits = (bits ^ (bits >> 32 & 0xFFFFFFFF)) * 0x5851F42D4C957F2D
    return (bits >> 32 & 0xFFFFFFFF) * below >> 32


@kernel
def _anneal(
    first_choice: Ints,
    stop_of: Ints,
    option_of: Ints,
    start_of: Shorts,
    stay: Ints,
    drive_to: Shorts,
    unplaced: Shorts,
    earliest: int,
    latest: int,
    tour_start: int,
    route: Ints,
    schedule: NDArray[np.float64],
    moves_a_step: int,
    seed: int,
    best_route: Ints,
    best_starts: Ints,
) -> tuple[int, int, int]:
    move_number = seed << 40
    stops, horizon = len(route), start_of.shape[1] - 1
    trial = route.copy()
    # Before each place of the accepted route: the clock, and all that was paid apart from the duration.
    clock_at, paid_at = np.zeros(stops + 1, np.int64), np.zeros(stops + 1, np.float64)
    best = (1 << 60, 0, 0)

    for step in range(schedule.shape[1]):
        temperature, late_price = schedule[0, step], schedule[1, step]
        unplaced_price = UNPLACED_PRICE * late_price
        changed = True
        for _ in range(moves_a_step):
            if changed:
                tour_start = min(latest, max(tour_start, start_of[route[0], min(tour_start, horizon)]))
                clock_at[0] = clock = tour_start
                before, all_late, all_unplaced = len(stay), 0, 0
                for place in range(stops):
                    option = option_of[route[place]]
                    arrival = clock + drive_to[option, before]
                    start = start_of[route[place], min(arrival, horizon)]
                    late, outside = max(0, arrival - start), unplaced[option, start]
                    work = arrival - clock + stay[option]
                    paid = late_price * late + unplaced_price * outside + WORK_PRICE * work
                    clock, before = start + stay[option], option
                    clock_at[place + 1], paid_at[place + 1] = clock, paid_at[place] + paid
                    all_late, all_unplaced = all_late + late, all_unplaced + outside
                if (all_late, all_unplaced, clock - tour_start) < best:
                    best = (all_late, all_unplaced, clock - tour_start)
                    for place in range(stops):
                        best_route[place] = route[place]
                        best_starts[place] = clock_at[place + 1] - stay[option_of[route[place]]]

            move_number += 1
            low, high, shift = _move(move_number, route, trial, clock_at, first_choice, stop_of)
            trial_start = min(latest, max(earliest, tour_start + shift))
            allowance = temperature * ALLOWANCES[_random_below(move_number, 0, len(ALLOWANCES))] + (
                trial_start - tour_start
            )

            place = low if trial_start == tour_start else 0
            clock = clock_at[place] if place else trial_start
            before = option_of[trial[place - 1]] if place else len(stay)
            paid = paid_at[place]
            while place < stops:
                option = option_of[trial[place]]
                arrival = clock + drive_to[option, before]
                start = start_of[trial[place], min(arrival, horizon)]
                paid += late_price * max(0, arrival - start) + unplaced_price * unplaced[option, start]
                paid += WORK_PRICE * (arrival - clock + stay[option])
                clock, before = start + stay[option], option
                place += 1
                # Past the change, a trial that is level stays so, and one that is behind gains no time.
                if place > high + 1:
                    behind = clock - clock_at[place]
                    if behind == 0 or (behind > 0 and paid - paid_at[place] > allowance):
                        break
            changed = paid - paid_at[place] + (clock - clock_at[place]) <= allowance

            if changed:
                tour_start = trial_start
            for place in range(low, high + 1):
                if changed:
                    route[place] = trial[place]
                else:
                    trial[place] = route[place]
    return best


@kernel
def _move(
    move_number: int, route: Ints, trial: Ints, clock_at: Ints, first_choice: Ints, stop_of: Ints
) -> tuple[int, int, int]:
    """Change `trial`, a copy of `route`. Returns the first and last place changed, and a shift in time."""
    stops = len(route)
    here = _random_below(move_number, 1, stops)
    there = _random_below(move_number, 2, stops)
    if _random_below(move_number, 3, 2):
        there = min(
            stops - 1, max(0, here - NEAR_PLACES + _random_below(move_number, 4, 2 * NEAR_PLACES + 1))
        )
    low, high = min(here, there), max(here, there)
    shift = 0

    kind = _random_below(move_number, 5, 16)
    if kind < 8:  # Move a run of stops.
        run = 1 if kind < 5 else min(high - low + 1, 2 + _random_below(move_number, 6, LONGEST_RUN - 1))
        turn = run if here < there else high - low + 1 - run
        for place in range(low, high + 1):
            source = place + turn
            trial[place] = route[source if source <= high else source - (high - low + 1)]
        if (
            _random_below(move_number, 7, 4) == 0
        ):  # Shift the tour so that the stops passed over keep their times.
            if here < there:
                shift = clock_at[low + run] - clock_at[low]
            else:
                shift = clock_at[high + 1 - run] - clock_at[high + 1]
    elif kind < 12:
        trial[here], trial[there] = route[there], route[here]
    elif kind < 13:
        for place in range(low, high + 1):
            trial[place] = route[low + high - place]
    elif kind < 14:  # Shift the tour, by a little more often than by a lot.
        span = 2 << _random_below(move_number, 8, 8)
        return 0, 0, _random_below(move_number, 9, 2 * span + 1) - span
    else:
        low = high = there

    if kind >= 14 or _random_below(move_number, 10, 2):
        stop = stop_of[trial[there]]
        trial[there] = first_choice[stop] + _random_below(
            move_number, 11, first_choice[stop + 1] - first_choice[stop]
        )
    return low, high, shift
