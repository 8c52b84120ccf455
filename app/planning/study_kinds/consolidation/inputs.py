"""The consolidation study's options and file."""

from dataclasses import dataclass
from typing import Annotated

from pydantic import Field

from app.core.http.fields import Input
from app.core.languages.language import N_
from app.formats.errors import BadFile, at, quoted
from app.planning.study_kinds.json_input import Entry, Id, read_json
from app.studies.consolidation.costs import Town, Trade
from app.studies.consolidation.markets import MAX_SPLITS, Market

MAX_TRADES = 100
MAX_CARRIERS = 1000
# Far outside any town's figures, and far from where the formula overflows.
SMALLEST, LARGEST = 1e-4, 1e9
# The greatest part of a kilometre's price in town that rounding could pass off as a positive strip rate.
ROUNDING = 1e-9

Positive = Annotated[float, Field(ge=SMALLEST, le=LARGEST)]
Amount = Annotated[float, Field(ge=0, le=LARGEST)]


class ConsolidationOptions(Input):
    newcomer_gain: float = Field(
        0.01, ge=0.0001, le=0.99, title=N_("Share by which a newcomer must lower the members' cost")
    )
    step: float = Field(0.1, ge=0.001, le=0.9, title=N_("Share by which each input is varied"))
    trade: int = Field(1, ge=1, le=MAX_TRADES, title=N_("Number of the trade whose market is swept"))
    sweep_customers: int = Field(0, ge=0, le=1_000_000, title=N_("Customers to split (0: the trade's own)"))
    sweep_carriers: int = Field(
        0, ge=0, le=MAX_CARRIERS, title=N_("Carriers to split them among (0: the trade's own)")
    )
    sweep_least: int = Field(1, ge=1, le=1_000_000, title=N_("Fewest customers of a carrier in a split"))


class _Figures(Entry):
    area_km2: Positive | None = None
    depot_km: Amount | None = None
    stops_per_trip: Positive | None = None
    customers: Annotated[list[Positive], Field(min_length=1, max_length=MAX_CARRIERS)] | None = None
    cost_per_km: Amount | None = None
    cost_per_hour: Amount | None = None
    town_kmh: Positive | None = None
    highway_kmh: Positive | None = None
    stop_hours: Amount | None = None
    trunk_factor: Positive | None = None
    centre_factor: Amount | None = None
    name: Id | None = None


class _File(_Figures):
    centre_cost: Amount = 0
    trades: Annotated[list[_Figures], Field(min_length=1, max_length=MAX_TRADES)] | None = None


@dataclass(frozen=True, slots=True)
class Case:
    """`market` is that of the trade `swept`, or `None` where it cannot be listed split by split."""

    town: Town
    swept: Trade
    market: Market | None


def read(content: bytes, options: ConsolidationOptions) -> Case:
    file = read_json(content, _File)
    trades = [] if file.trades else [_trade(file, file, 1)]
    for number, own in enumerate(file.trades or (), 1):
        with at(f"trades, row {number}" + (f" ({quoted(own.name)})" if own.name else "")):
            trades.append(_trade(file, own, number))
    if (carriers := sum(len(trade.customers) for trade in trades)) > MAX_CARRIERS:
        raise BadFile(f"the trades have {carriers:,} carriers; they may have {MAX_CARRIERS:,} in all")
    if options.trade > len(trades):
        raise BadFile(f"the option trade is {options.trade}, but the file's last trade is {len(trades)}")
    swept = trades[options.trade - 1]
    return Case(Town(tuple(trades), file.centre_cost), swept, _market(swept, options))


def _trade(file: _File, own: _Figures, number: int) -> Trade:
    keys = set(_Figures.model_fields) - {"name"}
    given = file.model_dump(include=keys, exclude_none=True) | own.model_dump(include=keys, exclude_none=True)
    required = "area_km2", "depot_km", "stops_per_trip", "customers"
    if missing := [key for key in required if key not in given]:
        raise BadFile(*(f"the key {key!r} is missing; add it" for key in missing))
    trade = Trade(own.name or str(number), customers=tuple(given.pop("customers")), **given)
    if max(trade.cost_per_km, trade.cost_per_hour) < SMALLEST:
        raise BadFile("cost_per_km and cost_per_hour are both 0, so there is nothing to save; give either")
    if trade.strip_rate <= ROUNDING * trade.town_rate:
        raise BadFile(
            f"highway_kmh is {trade.highway_kmh:g} and town_kmh is {trade.town_kmh:g}; the formula does not "
            "hold where the highway is so much slower than the town"
        )
    return trade


def _market(trade: Trade, options: ConsolidationOptions) -> Market | None:
    market = Market(
        options.sweep_customers or round(sum(trade.customers)),
        options.sweep_carriers or len(trade.customers),
        options.sweep_least,
    )
    if count := market.count():
        return market
    if not (options.sweep_customers or options.sweep_carriers or options.sweep_least > 1):
        return None
    ways = "in no way" if count == 0 else f"in over {MAX_SPLITS:,} ways"
    raise BadFile(
        f"the sweep: {market.customers:,} customers split among {market.carriers} carriers, with at least "
        f"{market.least} each, {ways}; change the customers, the carriers or the least"
    )
