"""The shape and the limits of a two-tier file."""

from typing import Annotated

from pydantic import Field

from app.engine.allocation.problem import DAY_MINUTES, MAX_SPOTS
from app.planning.study_kinds.json_input import Entry, Id, Whole
from app.studies.two_tier.problem import MAX_ORDERS, MAX_PERIODS, MAX_SATELLITES, MAX_ZONES

MAX_TRUCK_TYPES = 20
MAX_ALTERNATIVES = 200
# CBC takes a millionth of a truck for none, so a unit of load must be well over a millionth of one.
MAX_CAPACITY = 100_000

Period = Annotated[int, Field(ge=0, le=MAX_PERIODS), Whole]
Periods = Annotated[int, Field(ge=1, le=MAX_PERIODS), Whole]
Size = Annotated[int, Field(ge=1, le=MAX_CAPACITY), Whole]
Spots = Annotated[int, Field(ge=1, le=MAX_SPOTS), Whole]
Amount = Annotated[float, Field(ge=0, le=1e7)]


class SatelliteEntry(Entry):
    id: Id
    docks: Spots
    throughput: Annotated[int, Field(ge=1, le=MAX_ORDERS * MAX_CAPACITY), Whole] | None = None
    area: Id | None = None
    spots: Spots | None = None


class TruckEntry(Entry):
    id: Id
    product: Id = Field("general", alias="class")
    capacity: Size
    fixed_cost: Amount
    unload_periods: Periods = 1
    max_length: Amount | None = None


class LegEntry(Entry):
    start: Id = Field(alias="from")
    end: Id = Field(alias="to")
    periods: Period
    cost: Amount
    unit_cost: Amount = 0
    length: Amount | None = None
    one_way: bool = False


class SlotEntry(Entry):
    satellite: Id
    period: Period
    onward_cost: Amount = 0


class OrderEntry(SlotEntry):
    id: Id
    product: Id = Field("general", alias="class")
    size: Size
    zone: Id
    ready: Period = 0
    alternatives: list[SlotEntry] = Field([], max_length=MAX_ALTERNATIVES)


class File(Entry):
    periods: Periods
    period_minutes: Annotated[int, Field(ge=1, le=DAY_MINUTES), Whole] | None = None
    start_minute: Annotated[int, Field(ge=0, le=DAY_MINUTES), Whole] = 360
    zones: list[Id] = Field(min_length=1, max_length=MAX_ZONES)
    satellites: list[SatelliteEntry] = Field(min_length=1, max_length=MAX_SATELLITES)
    trucks: list[TruckEntry] = Field(min_length=1, max_length=MAX_TRUCK_TYPES)
    fleet: dict[str, Annotated[int, Field(ge=0, le=1_000_000), Whole]] = Field({})
    legs: list[LegEntry] = Field(max_length=(MAX_ZONES + MAX_SATELLITES) ** 2)
    orders: list[OrderEntry] = Field(min_length=1, max_length=MAX_ORDERS)
