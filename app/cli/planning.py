"""`baybook plan ...`: a planner's questions about day files."""

import json
from dataclasses import replace

import typer

from app.cli import day_options as options
from app.cli.long_runs import exit_if_stopped, progress_shown, stop_on_ctrl_c
from app.cli.planning_report import print_answer
from app.cli.terminal import say
from app.engine.allocation.problem import DEFAULT_CAP, DEFAULT_SECONDS, Objective
from app.engine.allocation.questions import Question
from app.engine.street.model import Spreading

plan_app = typer.Typer(help="Answer a planner's questions about day files.", no_args_is_help=True)


@plan_app.command("overload")
def ask_overload(
    files: options.Files,
    spots: options.Spots = None,
    encoding: options.Encoding = None,
    as_json: options.AsJson = False,
) -> None:
    """When, and by how much, the kerb is short."""
    _ask(Question.OVERLOAD, files, spots, encoding, as_json)


@plan_app.command("objectives")
def ask_objectives(
    files: options.Files,
    seconds: options.Seconds = DEFAULT_SECONDS,
    cap: options.Cap = DEFAULT_CAP,
    spots: options.Spots = None,
    seed: options.Seed = 0,
    cores: options.Cores = None,
    encoding: options.Encoding = None,
    as_json: options.AsJson = False,
) -> None:
    """Every objective's plan, scored under every other's measure."""
    _ask(Question.OBJECTIVES, files, spots, encoding, as_json, seconds, cap, seed, cores)


@plan_app.command("caps")
def ask_caps(
    files: options.Files,
    seconds: options.Seconds = DEFAULT_SECONDS,
    cap: options.Cap = DEFAULT_CAP,
    spots: options.Spots = None,
    seed: options.Seed = 0,
    cores: options.Cores = None,
    encoding: options.Encoding = None,
    as_json: options.AsJson = False,
) -> None:
    """How declines and total shift move with the cap. --cap adds one to those tried."""
    _ask(Question.CAPS, files, spots, encoding, as_json, seconds, cap, seed, cores)


@plan_app.command("spots")
def ask_spots(
    files: options.Files,
    objective: options.ObjectiveOption = Objective.TOTAL_SHIFT,
    seconds: options.Seconds = DEFAULT_SECONDS,
    cap: options.Cap = DEFAULT_CAP,
    spots: options.Spots = None,
    seed: options.Seed = 0,
    cores: options.Cores = None,
    encoding: options.Encoding = None,
    as_json: options.AsJson = False,
) -> None:
    """The fewest spots that serve all on time, and what each further spot saves."""
    _ask(Question.SPOTS, files, spots, encoding, as_json, seconds, cap, seed, cores, objective)


@plan_app.command("gain")
def ask_gain(
    files: options.Files,
    objective: options.ObjectiveOption = Objective.TOTAL_SHIFT,
    seconds: options.Seconds = DEFAULT_SECONDS,
    cap: options.Cap = DEFAULT_CAP,
    spots: options.Spots = None,
    seed: options.Seed = 0,
    cores: options.Cores = None,
    encoding: options.Encoding = None,
    as_json: options.AsJson = False,
) -> None:
    """What the night gains over order of arrival, and over the 2015 greedy rule."""
    _ask(Question.GAIN, files, spots, encoding, as_json, seconds, cap, seed, cores, objective)


@plan_app.command("caution")
def ask_caution(
    files: options.Files,
    objective: options.ObjectiveOption = Objective.TOTAL_SHIFT,
    seconds: options.Seconds = DEFAULT_SECONDS,
    cap: options.Cap = DEFAULT_CAP,
    spots: options.Spots = None,
    seed: options.Seed = 0,
    cores: options.Cores = None,
    encoding: options.Encoding = None,
    as_json: options.AsJson = False,
    lateness: options.Lateness = None,
) -> None:
    """How shift rises, and blocked vans fall, with more caution."""
    _ask(Question.CAUTION, files, spots, encoding, as_json, seconds, cap, seed, cores, objective, lateness)


@plan_app.command("street")
def ask_street(
    files: options.Files,
    seconds: options.Seconds = DEFAULT_SECONDS,
    spots: options.Spots = None,
    seed: options.Seed = 0,
    encoding: options.Encoding = None,
    as_json: options.AsJson = False,
) -> None:
    """How many vans find the area full, with the plan and with no booking.

    `baybook rehearse` has more options.
    """
    _ask(Question.STREET, files, spots, encoding, as_json, seconds, seed=seed)


def _ask(
    question: Question,
    files: list[str],
    spots: int | None,
    encoding: str | None,
    as_json: bool,
    seconds: float = DEFAULT_SECONDS,
    cap: int = DEFAULT_CAP,
    seed: int = 0,
    cores: int | None = None,
    objective: Objective = Objective.TOTAL_SHIFT,
    lateness: float | None = None,
) -> None:
    days = options.read_days(files, spots, encoding)
    cores = cores or options.usable_cores()
    with progress_shown("Preparing the solver", None):
        from app.engine.allocation.planning import answer
        from app.engine.allocation.solve import warm_up

        if question is not Question.OVERLOAD:
            warm_up()

    with stop_on_ctrl_c() as stop:
        for index, (name, day, _) in enumerate(days):
            with progress_shown(name, seconds):
                found = answer(
                    question,
                    replace(
                        day, spreading=options.with_options(day.spreading or Spreading(), None, lateness)
                    ),
                    objective=objective,
                    seconds=seconds,
                    cap=cap,
                    seed=seed,
                    cores=cores,
                    stop=stop,
                )
            if as_json:
                typer.echo(json.dumps({"file": name, **found}))
            else:
                if index:
                    say()
                print_answer(name, found)
            exit_if_stopped(stop, len(days) - index - 1)
