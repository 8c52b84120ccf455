"""The answers to a planner's questions, for people to read."""

from typing import Any

from app.cli.solve_report import span_text
from app.cli.terminal import print_table, say
from app.engine.allocation.problem import MAX_SPOTS, Objective
from app.engine.allocation.questions import Question
from app.formats.plain_text import counted

NAMED_IDS = 10
FIGURES = {"declined": "Declined", "moved": "Shifted", "max_shift": "Largest shift"}

Answer = dict[str, Any]


def print_answer(name: str, answer: Answer) -> None:
    say(f"{name}: {counted(answer['requests'], 'request')}, {counted(answer['spots'], 'spot')}", bold=True)
    say()
    {
        Question.OVERLOAD: _overload,
        Question.OBJECTIVES: _objectives,
        Question.CAPS: _caps,
        Question.SPOTS: _spots,
        Question.GAIN: _gain,
        Question.CAUTION: _caution,
        Question.STREET: print_rehearsal,
    }[answer["question"]](answer)


def _overload(answer: Answer) -> None:
    found = answer["overload"]
    if found is None:
        say("No interval is overloaded. That does not prove that all fit: `baybook plan spots` tells.")
        return
    counts = len(found["request_ids"]), found["needed"], found["offered"], found["excess"]
    print_table(
        ("Overloaded", "Requests", "Minutes needed", "Offered", "Short by"),
        [(span_text(found["start"], found["end"]), *counts)],
    )


def _objectives(answer: Answer) -> None:
    def score(plan: Answer, measure: Objective) -> str:
        value = plan["scores"][measure]
        return f"({value})" if measure in plan["not_allowed_under"] else f"{value} "

    print_table(
        ("Plan for", "Status", *Objective),
        [
            (plan["objective"], _status(plan), *(score(plan, measure) for measure in Objective))
            for plan in answer["plans"]
        ],
        text_columns=2,
    )
    say()
    say("A row is one plan, a column one measure; on_time counts the declined.")
    say(f"In brackets: the plan breaks that objective's rules (the cap is {answer['cap']} min).")


def _caps(answer: Answer) -> None:
    print_table(
        ("Cap", "Status", "Total shift", *FIGURES.values()),
        [("none" if plan["cap"] is None else plan["cap"], *_cells(plan)) for plan in answer["plans"]],
        text_columns=2,
    )


def _spots(answer: Answer) -> None:
    rows = []
    for plan in answer["plans"]:
        count = f"{plan['spots']} (now)" if plan["spots"] == answer["spots"] else plan["spots"]
        rows.append((count, *_cells(plan), _saving(plan["saves"]) if plan["saves"] else ""))
    print_table(("Spots", "Status", answer["objective"], *FIGURES.values(), "Saves"), rows, text_columns=2)
    say()
    whom = "all"
    if hopeless := answer["never_on_time"]:
        whom = "the others"
        named = ", ".join(hopeless[:NAMED_IDS]) + (", ..." if len(hopeless) > NAMED_IDS else "")
        say(f"No number of spots serves all on time: the area is closed for the window of {named}.")
    enough, at_least = answer["enough"], answer["at_least"]
    if enough is None:
        proof = "that is proven" if answer["proven"] else f"at least {at_least} are needed"
        say(f"No plan on up to {MAX_SPOTS} spots was found that serves {whom} on time; {proof}.")
    elif answer["proven"]:
        say(f"The fewest spots that serve {whom} on time: {enough}, proven.")
    else:
        say(f"The fewest spots that serve {whom} on time: from {at_least} to {enough}, not proven.")
        say("More --seconds may narrow it.")


def _gain(answer: Answer) -> None:
    rows = [("The night", *_cells(answer["night"]), "")]
    for key, title in (("order_of_arrival", "Order of arrival"), ("greedy_2015", "2015 greedy rule")):
        plan = answer[key]
        figures = (plan[figure] for figure in ("value", *FIGURES))
        status = "" if plan.get("finished", True) else "cut short"
        rows.append((title, status, *figures, _saving(plan["night_saves"])))
    headings = "Plan", "Status", answer["objective"], *FIGURES.values(), "The night saves"
    print_table(headings, rows, text_columns=2)


def _caution(answer: Answer) -> None:
    columns = {
        "caution": "Caution",
        "shift_minutes": "Total shift",
        **FIGURES,
        "expected_blocked": "Blocked vans",
    }
    print_table(list(columns.values()), [[plan[name] for name in columns] for plan in answer["plans"]])


def print_rehearsal(answer: Answer) -> None:
    rows = (
        ("With no booking", "blocked_share_without_booking"),
        (f"With the plan, where {answer['unbooked_share']:.0%} never book", "blocked_share"),
        ("  of those that hold a slot", "blocked_share_with_slot"),
    )
    print_table(
        ("", "Find their area full"),
        [(label, f"{answer[key]:.1%}") for label, key in rows if answer[key] is not None],
    )


def _status(plan: Answer) -> str:
    return "optimal" if plan["status"] == "optimal" else f"feasible, bound {plan['bound']}"


def _cells(plan: Answer) -> tuple[object, ...]:
    return _status(plan), plan["value"], *(plan[figure] for figure in FIGURES)


def _saving(saves: Answer) -> str:
    """Values compare only between plans that decline equally many."""
    return counted(saves["declined"], "decline") if saves["declined"] else str(saves["value"])
