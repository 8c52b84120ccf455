"""Generated tours on a busy day, for the tour benchmark."""

import math
import random

from app.engine.tours.problem import MAX_MINUTE, Intervals, Option, Stop, Tour

OPENS, CLOSES = 420, 1200
MODES = ("fixed", "semi", "flexible")
TOWN_MINUTES = 12  # the side of the square town, as a drive


def busy_tour(
    seed: int, stops: int, mode: str, options: int = 1, taken: float = 0.6, client_share: float = 0.25
) -> Tour:
    """Each area is `taken` for that share of the day; some clients have a window of one to three hours."""
    rng = random.Random(seed)
    calls = []
    for stop in range(stops):
        stay, first, last = rng.randint(5, 20), OPENS, CLOSES
        if rng.random() < client_share:
            first = rng.randrange(540, 960, 30)
            last = first + rng.choice([60, 120, 180])
        choices = []
        for option in range(options):
            minutes = stay + (rng.randint(0, 6) if option else 0)
            allowed = ((first, min(last, CLOSES - minutes)),)
            choices.append(
                Option(stop * options + option, minutes, allowed, _free(rng, OPENS, CLOSES, taken))
            )
        calls.append(Stop(tuple(choices)))
    return Tour(tuple(calls), _travel(rng, stops, options), *_start(mode, rng.randint(OPENS, 540)))


def planted_tour(
    seed: int, stops: int, mode: str, options: int, taken: float, window: int | None
) -> tuple[Tour, int]:
    """A tour built around a hidden order that fits without waiting, and that order's duration.

    Clients' windows are `window` minutes wide, or absent. Areas are `taken` except for the hidden stays.
    """
    rng = random.Random(seed)
    travel = _travel(rng, stops, options)
    stays = [rng.randint(5, 15) for _ in range(stops)]
    hidden, clock, before = {}, OPENS, None
    for stop in rng.sample(range(stops), stops):
        area = stop * options + rng.randrange(options)
        start = clock if before is None else clock + travel[before][area]
        hidden[stop], clock, before = (area, start), start + stays[stop], area

    calls = []
    for stop, stay in enumerate(stays):
        hidden_area, start = hidden[stop]
        allowed = (OPENS, clock)
        if window is not None:
            first = start - rng.randint(0, window)
            allowed = (first, first + window)
        choices = []
        for area in range(stop * options, (stop + 1) * options):
            free = _free(rng, OPENS, clock, taken) + ((start, start + stay),) * (area == hidden_area)
            choices.append(Option(area, stay, (allowed,), free))
        calls.append(Stop(tuple(choices)))
    return Tour(tuple(calls), travel, *_start(mode, OPENS)), clock - OPENS


def _start(mode: str, wish: int) -> tuple[int, int]:
    return {"fixed": (wish, wish), "semi": (wish, wish + 60), "flexible": (0, MAX_MINUTE)}[mode]


def _free(rng: random.Random, opens: int, closes: int, taken: float) -> Intervals:
    """What is left after stays of 5 to 30 minutes are booked at random."""
    busy = bytearray(closes)
    while busy.count(1) < taken * (closes - opens):
        minutes = rng.randint(5, 30)
        start = rng.randint(opens - minutes, closes)
        first, last = max(opens, start), min(closes, start + minutes)
        busy[first:last] = b"\1" * (last - first)
    windows, start = [], busy.find(0, opens)
    while start >= 0:
        end = (busy + b"\1").find(1, start)
        windows.append((start, end))
        start = busy.find(0, end)
    return tuple(windows)


def _travel(rng: random.Random, stops: int, options: int) -> tuple[tuple[int, ...], ...]:
    """A stop's areas lie close together. One-way streets add up to two minutes to a drive."""
    centres = [(rng.uniform(0, TOWN_MINUTES), rng.uniform(0, TOWN_MINUTES)) for _ in range(stops)]
    places = [(x + rng.uniform(-1, 1), y + rng.uniform(-1, 1)) for x, y in centres for _ in range(options)]
    return tuple(
        tuple(0 if a is b else math.ceil(math.dist(a, b)) + rng.randint(0, 2) for b in places) for a in places
    )
