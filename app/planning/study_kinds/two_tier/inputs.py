"""The two-tier study's options, and its file as a case."""

from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass

from pydantic import Field

from app.core.http.fields import Input
from app.core.languages.language import N_
from app.engine.allocation.problem import DAY_MINUTES, MAX_SPOTS
from app.formats.errors import BadFile, at, quoted
from app.planning.study_kinds.json_input import read_json
from app.planning.study_kinds.two_tier.file import File, OrderEntry
from app.studies.two_tier.problem import (
    Delivery,
    Fleet,
    Leg,
    NoPlan,
    Order,
    Problem,
    Satellite,
    Slot,
    Truck,
    Unloading,
)
from app.studies.two_tier.reach import refuse_the_impossible

USUAL_MINUTES = 30


class TwoTierOptions(Input):
    fleet: Fleet = Field(Fleet.UNCONTROLLED, title=N_("Fleet"))
    delivery: Delivery = Field(Delivery.FIXED, title=N_("Delivery"))
    unloading: Unloading = Field(Unloading.FIXED, title=N_("Unloading"))
    seconds: float = Field(30, ge=1, le=600, title=N_("Seconds"))
    seed: int = Field(0, ge=0, le=2**31 - 1, title=N_("Seed"))


@dataclass(frozen=True, slots=True)
class Case:
    """`areas` has each satellite's area, and `spots` each area's spots."""

    problem: Problem
    start_minute: int
    period_minutes: int
    areas: dict[str, str]
    spots: dict[str, int]

    def minute(self, period: int) -> int:
        return self.start_minute + period * self.period_minutes


def read(content: bytes, options: TwoTierOptions) -> Case:
    file = read_json(content, File)
    _distinct("zones and satellites", [*file.zones, *(satellite.id for satellite in file.satellites)])
    _distinct("trucks", (truck.id for truck in file.trucks))
    _distinct("orders", (order.id for order in file.orders))
    minutes = file.period_minutes or min(USUAL_MINUTES, DAY_MINUTES // file.periods)
    if file.periods * minutes > DAY_MINUTES:
        raise BadFile(f"{file.periods} periods of {minutes} minutes last over a day; lower period_minutes")
    for product in file.fleet:
        _known("fleet: the class", product, {truck.product: None for truck in file.trucks})
    satellites = {entry.id: Satellite(entry.docks, entry.throughput) for entry in file.satellites}
    problem = Problem(
        periods=file.periods,
        zones=tuple(file.zones),
        satellites=satellites,
        trucks=tuple(Truck(**entry.model_dump()) for entry in file.trucks),
        legs=_legs(file, satellites, options),
        orders=tuple(_order(file, entry, satellites) for entry in file.orders),
        fleet_sizes=file.fleet,
        fleet=options.fleet,
        delivery=options.delivery,
        unloading=options.unloading,
    )
    try:
        refuse_the_impossible(problem)
    except NoPlan as error:
        raise BadFile(*error.args) from None
    areas = {entry.id: entry.area or entry.id for entry in file.satellites}
    return Case(problem, file.start_minute, minutes, areas, _spots(file))


def _distinct(what: str, ids: Iterable[str]) -> None:
    for name, times in Counter(ids).items():
        if times > 1:
            raise BadFile(f"{what}: the id {quoted(name)} is used {times} times; give each its own")


def _known(what: str, name: str, known: Collection[str]) -> None:
    if name not in known:
        raise BadFile(f"{what} {quoted(name)} is unknown; the file has {', '.join(map(quoted, known))}")


def _legs(file: File, satellites: Collection[str], options: TwoTierOptions) -> dict[tuple[str, str], Leg]:
    limited = options.fleet == Fleet.CONTROLLED and any(truck.max_length is not None for truck in file.trucks)
    listed: dict[tuple[str, str], Leg] = {}
    reverse = {}
    for number, entry in enumerate(file.legs, 1):
        with at(f"legs, row {number} ({quoted(entry.start)} to {quoted(entry.end)})"):
            for place in entry.start, entry.end:
                _known("the place", place, [*file.zones, *satellites])
            if entry.start == entry.end or {entry.start, entry.end} <= set(file.zones):
                raise BadFile("a leg joins a satellite to a zone, or to another satellite")
            if (entry.start, entry.end) in listed:
                raise BadFile("this leg is given twice; keep one")
            if limited and entry.length is None:
                raise BadFile("its length is needed and missing, since a truck has a max_length")
        leg = listed[entry.start, entry.end] = Leg(
            entry.periods, entry.cost, entry.unit_cost, entry.length or 0
        )
        if not entry.one_way:
            reverse[entry.end, entry.start] = leg
    return reverse | listed


def _order(file: File, entry: OrderEntry, satellites: Collection[str]) -> Order:
    slots: dict[Slot, float] = {}
    with at(f"order {quoted(entry.id)}"):
        _known("the zone", entry.zone, file.zones)
        for way in entry, *entry.alternatives:
            _known("the satellite", way.satellite, satellites)
            if way.period >= file.periods:
                raise BadFile(f"period is {way.period}; the periods are 0 to {file.periods - 1}")
            if slots.setdefault(Slot(way.satellite, way.period), way.onward_cost) != way.onward_cost:
                raise BadFile(
                    f"{quoted(way.satellite)} in period {way.period} is given with two onward costs"
                )
    return Order(entry.id, entry.product, entry.size, entry.zone, entry.ready, slots)


def _spots(file: File) -> dict[str, int]:
    """An area has the spots that are stated for it, or else one for each of its satellites' docks."""
    docks: Counter[str] = Counter()
    stated: dict[str, int] = {}
    for entry in file.satellites:
        docks[area := entry.area or entry.id] += entry.docks
        if entry.spots and stated.setdefault(area, entry.spots) != entry.spots:
            raise BadFile(
                f"satellites: the area {quoted(area)} is given {stated[area]} spots and {entry.spots}"
            )
    return {area: min(count, MAX_SPOTS) for area, count in docks.items()} | stated
