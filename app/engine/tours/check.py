"""Checks a plan against its tour, minute by minute. It shares no code with the searches."""

from app.engine.tours.problem import Option, Plan, Tour, Visit


class InvalidPlan(Exception):
    """A plan breaks a hard rule or misstates a figure: a fault in the planner, never in its input."""


def check(tour: Tour, plan: Plan) -> None:
    """Raise `InvalidPlan` unless the plan can be driven and its figures are true."""
    served = sorted(visit.stop for visit in plan.visits)
    if served != list(range(len(tour.stops))):
        raise InvalidPlan(f"it serves stops {served}, not each of {len(tour.stops)} once")
    if not tour.earliest <= plan.start <= tour.latest:
        raise InvalidPlan(f"it starts at {plan.start}, outside {tour.earliest} to {tour.latest}")

    clock, area = plan.start, None
    for visit in plan.visits:
        options = tour.stops[visit.stop].options
        if not 0 <= visit.option < len(options):
            raise InvalidPlan(f"stop {visit.stop} has no option {visit.option}")
        option = options[visit.option]
        arrival = clock if area is None else clock + tour.travel[area][option.area]
        if visit.start < arrival:
            raise InvalidPlan(f"stop {visit.stop} starts at {visit.start}, before the arrival at {arrival}")
        _check_stay(option, visit)
        clock, area = visit.end, option.area

    if plan.duration != clock - plan.start:
        raise InvalidPlan(f"it lasts {clock - plan.start} minutes, not {plan.duration}")
    unplaced = sum(visit.unplaced for visit in plan.visits)
    if plan.unplaced != unplaced:
        raise InvalidPlan(f"it has {unplaced} unplaced minutes, not {plan.unplaced}")


def _check_stay(option: Option, visit: Visit) -> None:
    if visit.end - visit.start != option.minutes:
        raise InvalidPlan(f"stop {visit.stop} stays {visit.end - visit.start} minutes, not {option.minutes}")
    if not any(first <= visit.start <= last for first, last in option.allowed):
        raise InvalidPlan(f"stop {visit.stop} may not start at {visit.start}")
    outside = set(range(visit.start, visit.end))
    for start, end in option.free:
        if start < visit.end and end > visit.start:
            outside.difference_update(range(max(start, visit.start), min(end, visit.end)))
    if visit.unplaced != len(outside):
        raise InvalidPlan(f"stop {visit.stop} has {len(outside)} unplaced minutes, not {visit.unplaced}")
