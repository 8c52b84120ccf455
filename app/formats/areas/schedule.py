"""Which columns give a row's hours together, and which may give hours but are not understood."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from app.formats.areas.headings import Layout
from app.formats.areas.periods import DAYS
from app.formats.areas.survey import EXPLAINED, ROWS_COMPARED, Survey, check_few, is_free_text
from app.formats.areas.time_columns import WORKING_DAYS, Holds, days_in_headings, time_columns
from app.formats.areas.words import word_set
from app.formats.areas.written_hours import mentions_days, mentions_times
from app.formats.column_values import Values, is_clock
from app.formats.heading_hints import Hint, end_of, hints_in, words_of

TIME_FIELDS = ("hours", "days", "opens", "closes")
_ONE_TIME = re.compile(r"(?<![\d:])([01]?\d|2[0-4])[:h][03]0(?!\d)")
# What tells one period's heading from the next one's, beside a number or a day.
_PARTS_OF_DAY = word_set(
    "am pm morning afternoon evening night matin apres midi soir manana tarde mati tarda vormittag "
    "nachmittag mattina pomeriggio manha first second third"
)


@dataclass(frozen=True, slots=True)
class Timing:
    """The headings of one period. Of several for one field, the first with a value counts."""

    hours: tuple[str, ...] = ()
    days: tuple[str, ...] = ()
    opens: tuple[str, ...] = ()
    closes: tuple[str, ...] = ()
    last_day: str = ""
    # The days that its own headings name.
    on: str = ""

    @property
    def times(self) -> tuple[str, ...]:
        return self.hours + self.opens + self.closes


@dataclass(slots=True)
class Schedule:
    timings: list[Timing]
    day_flags: dict[str, int] = field(default_factory=dict)
    # Further hours that are not plainly a further period. A row is closed unless they agree with its own.
    rivals: list[Timing] = field(default_factory=list)
    # A row with a value in any of these is closed.
    unclear: dict[str, Values] = field(default_factory=dict)
    # By heading, the texts that speak of times. A row with one is closed unless it has hours of its own.
    remarks: dict[str, set[str]] = field(default_factory=dict)

    @classmethod
    def of(cls, layout: Layout) -> "Schedule":
        """By the headings alone."""
        hours, days, opens, closes = (tuple(each.heading for each in layout[name]) for name in TIME_FIELDS)
        return cls([Timing(hours, days, opens, closes)])

    def columns(self) -> dict[str, list[str]]:
        found = {
            name: [heading for timing in self.timings for heading in getattr(timing, name)]
            for name in TIME_FIELDS
        }
        found["days"] += [*self.day_flags, *(timing.last_day for timing in self.timings if timing.last_day)]
        return {name: list(dict.fromkeys(headings)) for name, headings in found.items()}


def find_schedule(survey: Survey) -> Schedule:
    schedule, chosen = Schedule.of(survey.layout), survey.options.columns
    if chosen.get("hours") == "":
        return schedule
    (known,) = schedule.timings
    found = time_columns(survey)
    check_few(len(found))
    unwanted = {Holds.DAYS: chosen.get("days"), Holds.CLOCK: chosen.get("opens") and chosen.get("closes")}
    further = {heading: name for name, heading in survey.options.further_columns if name in TIME_FIELDS}
    by_kind = defaultdict(list)
    for heading in survey.headings:
        if name := further.get(heading):
            by_kind[{"hours": Holds.HOURS, "days": Holds.DAYS}.get(name, Holds.CLOCK)].append(heading)
        elif heading in found and unwanted.get(found[heading]) != "":
            by_kind[found[heading]].append(heading)
    unclear = by_kind[Holds.OTHER_TIMES]
    timings = _with_times(survey, known, by_kind[Holds.CLOCK], further, unclear)
    timings += [Timing(hours=(heading,)) for heading in by_kind[Holds.HOURS]]
    timings, schedule.rivals = _one_family(timings, further, survey)
    flags = (
        days_in_headings(by_kind[Holds.DAY_FLAG], survey.options.languages) if by_kind[Holds.DAY_FLAG] else {}
    )
    if len(flags) >= WORKING_DAYS:
        schedule.day_flags = {heading: days[0] for heading, days in flags.items()}
    else:
        unclear += by_kind[Holds.DAY_FLAG]
    days = [known.days] * bool(known.days) + [(heading,) for heading in by_kind[Holds.DAYS]]
    schedule.timings = _with_days(survey, timings or [Timing()], days, unclear)
    for heading in by_kind[Holds.CODES]:
        own = schedule.timings[0]
        if own.hours or (own.times and (own.days or own.on or not hints_in(heading) & Hint.DAY)):
            schedule.remarks[heading] = set(survey[heading].counts)
        else:
            unclear.append(heading)
    schedule.unclear = {heading: survey[heading] for heading in unclear}
    for name, headings in schedule.columns().items():
        for heading in headings:
            if heading in found and heading not in (*unclear, *further):
                survey.note_read(name, heading)
    survey.settled |= {*found, *further}
    _find_remarks(survey, schedule)
    return schedule


def _with_times(
    survey: Survey, known: Timing, clocks: list[str], further: dict[str, str], unclear: list[str]
) -> list[Timing]:
    """The known timing, if any, and then one for each pair among the columns of clock times."""
    if not clocks:
        return [replace(known, days=())] if known.times else []
    ends = {(heading,): end_of(heading) for heading in clocks}
    named = {"opens": Hint.START, "closes": Hint.END}
    ends |= {(heading,): named[name] for heading, name in further.items() if name in named}
    # The other end of a pair may be empty throughout.
    empty = (each for each in survey.headings if not survey[each].filled and each not in survey.settled)
    ends |= {(each,): end_of(each) for each in empty if hints_in(each) & Hint.TIME and end_of(each)}
    sides = {side: end for side, end in ((known.opens, Hint.START), (known.closes, Hint.END)) if side} | ends
    alike = defaultdict(list)
    for side in sorted(sides, key=lambda side: survey.headings.index(side[0])):
        alike[tuple(word for word in words_of(side[0]) if not end_of(word))].append(side)
    pairs = [
        own for own in alike.values() if sorted(sides[side].name or "" for side in own) == ["END", "START"]
    ]
    rest = [side for side in sides if not any(side in pair for pair in pairs)]
    rest = sorted(
        (side for side in rest if survey[side[0]].filled), key=lambda side: survey.headings.index(side[0])
    )
    if len(rest) % 2:
        unclear += [side[0] for side in rest]
    else:
        pairs += [rest[at : at + 2] for at in range(0, len(rest), 2)]
    timings = []
    for one, other in pairs:
        if sides[one] == sides[other] and (sides[one] or not _mostly_before(survey, one[0], other[0])):
            unclear += one[0], other[0]
        elif sides[one] == Hint.END or sides[other] == Hint.START:
            timings.append(Timing(opens=other, closes=one))
        else:
            timings.append(Timing(opens=one, closes=other))
    timings.sort(
        key=lambda timing: (not {*timing.times} & {*known.times}, survey.headings.index(timing.opens[0]))
    )
    return [Timing(hours=known.hours)] * bool(known.hours) + timings


def _mostly_before(survey: Survey, one: str, other: str) -> bool:
    def order(text: str) -> tuple[bool, int]:
        digits = "".join(filter(str.isdecimal, text.split(":")[0].split("h")[0][-4:]))
        return "p" in text.lower() and digits != "12", int(digits or 0)

    pairs = [
        (cells[one], cells[other])
        for cells in survey.rows[:ROWS_COMPARED]
        if cells.get(one) and cells.get(other)
    ]
    return 2 * sum(order(start) > order(end) for start, end in pairs) < max(1, len(pairs))


def _one_family(
    timings: list[Timing], further: dict[str, str], survey: Survey
) -> tuple[list[Timing], list[Timing]]:
    """Those that are the periods of one week, each with the days that it names, and their rivals."""
    headings = [heading for timing in timings for heading in timing.times]
    named = days_in_headings(headings, survey.options.languages) if {*headings} - survey.settled else {}

    def stems(timing: Timing) -> list[set[str]]:
        return [
            {word for word in words_of(heading) if not (word.isdecimal() or end_of(word))} - _PARTS_OF_DAY
            for heading in timing.times
        ]

    family: list[Timing] = []
    rivals: list[Timing] = []
    for timing in timings:
        if days := next((named[heading] for heading in timing.times if heading in named), None):
            timing = replace(timing, on="-".join(DAYS[day] for day in days))
        is_kin = (
            not family
            or timing.on
            or {*timing.times} & further.keys()
            or (
                bool(timing.hours) == bool(family[0].hours)
                and any(own in stems(family[0]) for own in stems(timing))
            )
        )
        (family if is_kin else rivals).append(timing)
    return family, rivals


def _with_days(
    survey: Survey, timings: list[Timing], days: Sequence[tuple[str, ...]], unclear: list[str]
) -> list[Timing]:
    days = sorted(days, key=lambda own: survey.headings.index(own[0]))
    open_days = sorted(
        (timing for timing in timings if not timing.on),
        key=lambda timing: min(map(survey.headings.index, timing.times), default=0),
    )
    dated = [timing for timing in timings if timing.on]
    if not days:
        # Beside Saturday's own hours, the others hold on days that nothing names.
        unclear += [heading for timing in open_days if dated for heading in timing.times]
        return timings
    if len(days) == 1 and open_days:
        return [replace(timing, days=days[0]) for timing in open_days] + dated
    ends = [end_of(own[0]) for own in days]
    single = all(survey[own[0]].all(lambda text: len(words_of(text)) == 1) for own in days)
    if len(days) == 2 and ends[0] != ends[1] and single and open_days:
        first, last = days[::-1] if ends[0] == Hint.END or ends[1] == Hint.START else days
        return [replace(timing, days=first, last_day=last[0]) for timing in open_days] + dated
    if len(days) == len(open_days):
        return [replace(timing, days=own) for timing, own in zip(open_days, days, strict=True)] + dated
    unclear += [own[0] for own in days]
    return timings


def _find_remarks(survey: Survey, schedule: Schedule) -> None:
    """A comment, a kind or a name may hold hours too."""
    in_words = (source.heading for name in ("name", "street", "use") for source in survey.layout[name])
    for heading in *survey.unread(), *(() if survey.layout.is_ours("hours") else in_words):
        hints, values = hints_in(heading), survey[heading]
        if hints & Hint.ELSEWHERE or not values.any(
            lambda text: not text.startswith("{") and (":" in text or text.lower() != text.upper())
        ):
            continue
        # Streets are named after days too.
        any_words = is_free_text(heading)
        single = not hints & (EXPLAINED | Hint.LIMIT | Hint.STAY) and values.share(is_clock) < 0.6
        texts = {
            text
            for text in values.counts
            if mentions_times(text)
            or (any_words and mentions_days(text))
            or (single and _ONE_TIME.search(text))
        }
        if texts:
            schedule.remarks[heading] = texts
