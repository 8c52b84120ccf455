"""The sharing study's options and file."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from pydantic import Field

from app.core.http.fields import Input
from app.core.languages.language import N_
from app.engine.allocation.problem import MAX_SPOTS
from app.formats.errors import BadFile
from app.formats.text import decode
from app.formats.workbooks import is_workbook
from app.planning.study_kinds.sharing.case import Case
from app.planning.study_kinds.sharing.published import is_published, market_from_published
from app.planning.study_kinds.sharing.table import case_from_table
from app.studies.sharing.problem import MAX_AMOUNT, MAX_EXACT_ORDERS, InvalidMarket, Market, Method

MAX_SECONDS = 600
MAX_SEED = 2**31 - 1


class SharingOptions(Input):
    seconds: float = Field(30, gt=0, le=MAX_SECONDS, title=N_("Time limit in seconds"))
    method: Method = Field(Method.SEARCH, title=N_("Method"))
    handover_cost: float | None = Field(
        None, ge=0, le=MAX_AMOUNT, title=N_("Hand-over cost for a pair of carriers (empty: the file's)")
    )
    spots: int = Field(1, ge=1, le=MAX_SPOTS, title=N_("Spots of an area for which the file gives none"))
    seed: int = Field(0, ge=0, le=MAX_SEED, title=N_("Seed"))


@contextmanager
def as_bad_file() -> Iterator[None]:
    try:
        yield
    except InvalidMarket as error:
        raise BadFile(str(error)) from None


def read(content: bytes, options: SharingOptions, encoding: str | None = None) -> Case:
    case = read_case(content, encoding)
    return replace(case, market=adjusted(case.market, options.method, options.handover_cost))


def read_case(content: bytes, encoding: str | None) -> Case:
    with as_bad_file():
        if not is_workbook(content) and is_published(text := decode(content, encoding)):
            return Case(market_from_published(text))
        return case_from_table(content, encoding)


def adjusted(market: Market, method: Method, handover_cost: float | None) -> Market:
    if method == Method.EXACT and len(market.orders) > MAX_EXACT_ORDERS:
        raise BadFile(
            f"there are {len(market.orders)} orders, and the exact method takes {MAX_EXACT_ORDERS}; "
            "use the method search"
        )
    return market if handover_cost is None else replace(market, handover_cost=handover_cost)
