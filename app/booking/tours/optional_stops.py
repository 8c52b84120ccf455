"""Leaves out optional stops until a round fits."""

from collections.abc import Callable
from dataclasses import replace

from app.booking.tours.schemas import PlanOut
from app.booking.tours.stops import Round
from app.engine.tours.problem import EXACT_STOPS

# A long round takes half a second to plan. After this many tries, all its optional stops go.
TRIES = 4


def plan_what_fits(tour: Round, plan: Callable[[Round], PlanOut]) -> PlanOut:
    """The optional stops that are in the way go first. A short round then takes back each that still fits."""
    optional, dropped = {asked.number for asked in tour.stops if asked.stop.optional}, set[int]()

    def without(numbers: set[int]) -> PlanOut:
        found = plan(replace(tour, stops=[asked for asked in tour.stops if asked.number not in numbers]))
        return found.model_copy(update={"left_out": sorted(numbers)})

    found, tries = without(dropped), 1
    while not found.bookable and dropped < optional:
        blamed = optional.intersection(obstacle.stop for obstacle in found.in_the_way)
        dropped |= blamed if blamed and tries < TRIES else optional
        found, tries = without(dropped), tries + 1
    if found.bookable and len(dropped) > 1 and len(tour.stops) <= EXACT_STOPS:
        for number in sorted(dropped):
            if (fuller := without(dropped - {number})).bookable:
                found, dropped = fuller, dropped - {number}
    return found
