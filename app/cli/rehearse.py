"""`baybook rehearse`: play a day or a stored night many times, beside the same day with no booking."""

import json
from collections import Counter
from pathlib import Path
from typing import Annotated
from zoneinfo import ZoneInfo, available_timezones

import typer

from app.cli import day_options as options
from app.cli.long_runs import progress_shown
from app.cli.planning_report import print_rehearsal
from app.cli.solve import picture_paths
from app.cli.terminal import refuse, say
from app.engine.allocation.problem import DEFAULT_SECONDS, MAX_REQUESTS
from app.engine.joint.problem import Area, Group
from app.engine.street.model import USUAL_UNBOOKED
from app.engine.street.totals import summed_up
from app.formats.plain_text import counted

MAX_FILE_BYTES = 100 * 2**20
_REAL_STAYS = "For a file of real stays"


def _zone(name: str) -> str:
    if name not in available_timezones():
        raise typer.BadParameter(f"{name!r} is not an IANA time zone such as America/New_York")
    return name


def rehearse(
    file: Annotated[
        str, typer.Argument(metavar="FILE", help="A day file, a group file, or real stays as CDS sessions.")
    ],
    caution: options.Caution = None,
    lateness: options.Lateness = None,
    overstay: options.Overstay = None,
    unbooked: options.Unbooked = USUAL_UNBOOKED,
    days: Annotated[int, typer.Option(min=1, max=100_000, help="How often to play it.")] = 1000,
    spots: options.Spots = None,
    seconds: options.Seconds = DEFAULT_SECONDS,
    seed: options.Seed = 0,
    plot: Annotated[Path | None, typer.Option(metavar="FILE", help="Draw it as .png, .svg or .pdf.")] = None,
    encoding: options.Encoding = None,
    as_json: options.AsJson = False,
    time_zone: Annotated[
        str, typer.Option(callback=_zone, help="Of its dates and hours.", rich_help_panel=_REAL_STAYS)
    ] = "UTC",
    window: Annotated[
        int,
        typer.Option(
            min=0,
            max=720,
            help="A stay may start so many minutes from its real arrival.",
            rich_help_panel=_REAL_STAYS,
        ),
    ] = 20,
    longest: Annotated[
        int, typer.Option(min=1, max=1440, help="Longer stays are left out.", rich_help_panel=_REAL_STAYS)
    ] = 60,
    stack: Annotated[
        int | None,
        typer.Option(
            min=1,
            max=MAX_REQUESTS,
            help="Put each so many stays on one day, for a busier kerb.",
            rich_help_panel=_REAL_STAYS,
        ),
    ] = None,
) -> None:
    """Play a day many times with late vans, beside the same day with no booking."""
    from app.engine.joint import rehearsal
    from app.engine.joint.whole import solve_group
    from app.formats.day_files import parse_day
    from app.formats.errors import BadFile, at
    from app.formats.group_file import group_in
    from app.formats.sessions_file import days_from_sessions, is_sessions
    from app.formats.text import read_bytes

    pictures = picture_paths(plot, 1) if plot else []
    try:
        with at(file):
            if is_sessions(data := read_bytes(file, MAX_FILE_BYTES), encoding):
                found = days_from_sessions(
                    data,
                    ZoneInfo(time_zone),
                    spots=spots or 1,
                    window=window,
                    longest=longest,
                    stack=stack,
                    encoding=encoding,
                )
                groups = [Group((Area("", day),)) for day in found.days]
                for cause, count in found.left_out.items():
                    say(f"Left out {counted(count, 'row')}: {cause}.", err=True)
                if not spots:
                    say("Each zone is taken to have one spot. --spots gives another number.", err=True)
            else:
                groups = [group_in(data, encoding) or Group((Area("", parse_day(data, spots, encoding)),))]
    except BadFile as fault:
        refuse(*fault.lines)

    hours, planned = [], Counter[str]()
    with progress_shown(file, seconds):
        for group in groups:
            group = group.spread_as(lambda own: options.with_options(own, caution, lateness, overstay))
            plan = solve_group(group, seconds=max(seconds / len(groups), 0.1), seed=seed)
            planned.update(declined=plan.rank.declined, shift_and_walk=plan.rank.weighted_shift)
            for answer in rehearsal.rehearse(group, plan, unbooked=unbooked, days=days, seed=seed):
                hours += answer["by_hour"]
    total = summed_up(hours)
    if not total["stays"]:
        refuse(f"{file}: it has no stay to play")
    if as_json:
        typer.echo(json.dumps({"file": file, "days": days, "unbooked_share": unbooked, **planned, **total}))
    else:
        say(f"{file}: {counted(total['stays'], 'stay')}, played {counted(days, 'time')}", bold=True)
        say(f"The plan declines {planned['declined']}. Shift and walk: {planned['shift_and_walk']} minutes.")
        say()
        print_rehearsal(total | {"unbooked_share": unbooked})
    for path in pictures:
        from app.formats.rehearsal_plot import save_plot

        try:
            save_plot(
                path, total["by_hour"], f"{Path(file).name}, where {unbooked:.0%} of vehicles never book"
            )
        except OSError as error:
            refuse(f"{path} cannot be written: {error.strerror}")
