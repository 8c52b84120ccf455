"""The continuity study's options and file. The file is that of the sharing study."""

from dataclasses import dataclass, replace

from pydantic import Field

from app.core.http.fields import Input
from app.core.languages.language import N_
from app.planning.study_kinds.sharing.case import Case as File
from app.planning.study_kinds.sharing.inputs import MAX_SECONDS, MAX_SEED, adjusted, as_bad_file, read_case
from app.planning.study_kinds.sharing.shares import Share
from app.studies.continuity.floors import MAX_SHARE, Keep, require_counts
from app.studies.sharing.problem import DEFAULT_FEE, DEFAULT_RATE, MAX_AMOUNT, Market, Method

MAX_RATE = 1000


class ContinuityOptions(Input):
    keep_own: Share = Field(0, ge=0, le=1, title=N_("Share of its own orders that each carrier keeps"))
    keep_orders: Share = Field(
        0, ge=0, le=MAX_SHARE, title=N_("Share of its number of orders that each carrier keeps")
    )
    keep_profit: Share = Field(0, ge=0, le=MAX_SHARE, title=N_("Share of its profit that each carrier keeps"))
    fee: float = Field(DEFAULT_FEE, ge=0, le=MAX_AMOUNT, title=N_("Fixed revenue of an order"))
    rate: float = Field(
        DEFAULT_RATE, ge=0, le=MAX_RATE, title=N_("Revenue for each unit of an order's direct distance")
    )
    handover_cost: float | None = Field(
        None, ge=0, le=MAX_AMOUNT, title=N_("Hand-over cost for a pair of carriers (empty: the file's)")
    )
    seconds: float = Field(30, gt=0, le=MAX_SECONDS, title=N_("Time limit in seconds"))
    method: Method = Field(Method.SEARCH, title=N_("Method"))
    seed: int = Field(0, ge=0, le=MAX_SEED, title=N_("Seed"))


@dataclass(frozen=True, slots=True)
class Case:
    """`keeps` has an entry for each carrier."""

    market: Market
    keeps: tuple[Keep, ...]


def read(content: bytes, options: ContinuityOptions, encoding: str | None = None) -> Case:
    return case_from(read_case(content, encoding), options)


def case_from(file: File, options: ContinuityOptions) -> Case:
    """A share on a carrier's own row goes before the option."""
    market = adjusted(file.market, options.method, options.handover_cost)
    for_all = Keep(options.keep_own, options.keep_orders, options.keep_profit)
    keeps = tuple(for_all._replace(**file.keeps.get(carrier, {})) for carrier in range(len(market.carriers)))
    with as_bad_file():
        require_counts(market, keeps)
    return Case(replace(market, fee=options.fee, rate=options.rate), keeps)
