"""`baybook study sharing` and `continuity`."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

import typer

from app.cli.study.output import AsJson, Days, Plot, show
from app.cli.terminal import refuse, say
from app.formats.errors import BadFile, at
from app.formats.text import read_bytes

if TYPE_CHECKING:
    from app.core.http.fields import Input

Chosen = TypeVar("Chosen", bound="Input")
Case = TypeVar("Case")

commands = typer.Typer()

# About half a second for each point of the curves. With much less, floors look dearer than they are.
GENERATED_SECONDS = 10
GENERATED_CASES = 3
MOST_GENERATED = 500


class Setting(StrEnum):
    PICKUPS = "pickups"
    SHARED = "shared"


def _option(text: str, default: str, metavar: str | None = None, **limits: Any) -> Any:
    return typer.Option(help=text, show_default=default, metavar=metavar, **limits)


_FILES = "Published .dat cases, or tables of depots, customers and orders."
Method = Annotated[str | None, _option("exact also asks CBC for a proof.", "search", "search|exact")]
HandoverCost = Annotated[float | None, _option("Paid once by a pair that hands anything over.", "the file's")]
Seed = Annotated[int | None, _option("The seed of all random choices.", "0")]
Encoding = Annotated[str | None, _option("The files' code page.", "detected")]


@commands.command()
def sharing(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help=_FILES, readable=False)],
    seconds: Annotated[float | None, _option("The time limit for each file.", "30")] = None,
    method: Method = None,
    handover_cost: HandoverCost = None,
    spots: Annotated[
        int | None, _option("For --days: an area's spots, where the table has none.", "1")
    ] = None,
    seed: Seed = None,
    encoding: Encoding = None,
    as_json: AsJson = False,
    plot: Plot = None,
    days: Days = None,
) -> None:
    """What carriers save by handing each other orders at the customers that they share."""
    from app.planning.study_kinds.sharing import inputs

    options = _options(
        inputs.SharingOptions,
        seconds=seconds,
        method=method,
        handover_cost=handover_cost,
        spots=spots,
        seed=seed,
    )
    cases = _read_all(files, lambda content: inputs.read(content, options, encoding), plot or days)
    if days and not cases[0].stays:
        refuse(f"{files[0]}: no customer has an area, a window and a stay, so there are no days to write")

    from app.planning.study_kinds.sharing.outputs import report

    for file, case in zip(files, cases, strict=True):
        _name(file, len(files) > 1 and not as_json)
        show(report(case, options), file, as_json=as_json, plot=plot, days=days)


@commands.command()
def continuity(
    files: Annotated[
        list[Path] | None, typer.Argument(metavar="[FILE]...", help=_FILES, readable=False)
    ] = None,
    keep_own: Annotated[str | None, _option("Floor on own orders: 0.5, 50% or 1/2.", "none", "SHARE")] = None,
    keep_orders: Annotated[str | None, _option("Floor on the number of orders.", "none", "SHARE")] = None,
    keep_profit: Annotated[str | None, _option("Floor on profit.", "none", "SHARE")] = None,
    fee: Annotated[float | None, _option("An order's fixed revenue, unless the table has one.", "20")] = None,
    rate: Annotated[float | None, _option("Its revenue for each unit of direct distance.", "2")] = None,
    handover_cost: HandoverCost = None,
    generate: Annotated[
        Setting | None, typer.Option(help="Average over made-up cases, and read no file.")
    ] = None,
    cases: Annotated[
        int | None, _option("How many to make up, for each radius.", str(GENERATED_CASES), min=1, max=1000)
    ] = None,
    size: Annotated[
        int | None,
        _option("Their pickups a carrier, or their customers.", "10; drawn", min=1, max=MOST_GENERATED),
    ] = None,
    radius: Annotated[
        list[int] | None,
        _option("How far pickups lie from a depot. Repeatable.", "150, 200, 300", min=1, max=100_000),
    ] = None,
    seconds: Annotated[
        float | None, _option("The time limit for each case.", f"30; {GENERATED_SECONDS} if made up")
    ] = None,
    method: Method = None,
    seed: Seed = None,
    encoding: Encoding = None,
    as_json: AsJson = False,
    plot: Plot = None,
) -> None:
    """What it costs to let each carrier keep its own orders, its number of orders or its profit."""
    from app.planning.study_kinds.continuity import inputs

    floors = {"keep_own": keep_own, "keep_orders": keep_orders, "keep_profit": keep_profit}
    if bool(files) == bool(generate):
        refuse("give either files, or --generate pickups or --generate shared")
    if (files and (cases or size)) or (radius and generate != Setting.PICKUPS):
        refuse("--cases and --size need --generate, and --radius needs --generate pickups")
    if generate and any(floors.values()):
        refuse("--generate reports the whole curve of each floor; leave out the --keep options")
    seconds = GENERATED_SECONDS if generate and seconds is None else seconds
    money = {"fee": fee, "rate": rate, "handover_cost": handover_cost}
    options = _options(inputs.ContinuityOptions, **floors, **money, seconds=seconds, method=method, seed=seed)
    read = _read_all(files or [], lambda content: inputs.read(content, options, encoding), plot)

    from app.planning.study_kinds.continuity.generated import report_generated
    from app.planning.study_kinds.continuity.outputs import report
    from app.studies.continuity.generator import PUBLISHED_GAINS

    for file, case in zip(files or [], read, strict=True):
        _name(file, len(read) > 1 and not as_json)
        with _refusing(str(file)):
            show(report(case, options), file, as_json=as_json, plot=plot)
    if generate:
        radii = sorted(set(radius or PUBLISHED_GAINS)) if generate == Setting.PICKUPS else []
        cases = cases or GENERATED_CASES
        say(f"This takes up to {cases * (len(radii) or 1) * options.seconds:g} seconds.", err=True)
        with _refusing("--generate"):
            show(report_generated(options, cases, size, radii), Path("generated"), as_json=as_json, plot=plot)


def _options(model: type[Chosen], **given: object) -> Chosen:
    """The service takes the same options, so their defaults and limits are the model's."""
    from pydantic import ValidationError

    try:
        return model(**{name: value for name, value in given.items() if value is not None})
    except ValidationError as error:
        faults = (
            (str(fault["loc"][0]), fault["msg"].removeprefix("Value error, ")) for fault in error.errors()
        )
        refuse(*(f"--{name.replace('_', '-')} {given[name]}: {cause}" for name, cause in faults))


@contextmanager
def _refusing(place: str) -> Iterator[None]:
    try:
        with at(place):
            yield
    except BadFile as error:
        refuse(*error.lines)


def _read_all(files: list[Path], read: Callable[[bytes], Case], output: Path | None) -> list[Case]:
    """A bad last file is refused before any time goes into the first."""
    if output and len(files) > 1:
        refuse(f"{output} can take the result of one file only, and there are {len(files)}")
    cases = []
    for file in files:
        with _refusing(str(file)):
            cases.append(read(read_bytes(file)))
    return cases


def _name(file: Path, wanted: bool) -> None:
    if wanted:
        say(f"{file}:", bold=True)
