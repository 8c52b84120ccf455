"""Stops a file with a column that is not understood, where passing it over could open more than it means."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from app.core.languages.messages import joined, message, plural
from app.formats.areas.dictionary import is_plain_words
from app.formats.areas.listing import Entry
from app.formats.areas.measures import as_number, is_count, names_a_stay
from app.formats.areas.periods import DAY
from app.formats.areas.row_choice import RowChoice, are_kinds, uses_in
from app.formats.areas.street_words import names_a_street
from app.formats.areas.survey import EXPLAINED, ROWS_COMPARED, Cells, Survey
from app.formats.areas.words import Use, in_use, only_describes, says_loading, use_of, yes_or_no
from app.formats.column_values import Values
from app.formats.errors import BadFile, quoted
from app.formats.heading_hints import Hint, hints_in

_DOUBTS_NAMED = 5
# A longest stay is a multiple of so many minutes, or else a few hours.
_STAY_STEP, _STAY_HOURS = 5, 12


def refuse_doubts(choice: RowChoice, read: Sequence[tuple[Entry, Cells]]) -> None:
    survey = choice.survey
    doubts = dict(_of_rows(choice))
    for heading in survey.unread():
        if doubt := _of_number(survey, heading, read):
            doubts[heading] = doubt
    if not doubts:
        return
    survey.listing.doubted = list(doubts)
    named = list(doubts.values())[:_DOUBTS_NAMED]
    if more := len(doubts) - len(named):
        named.append(
            plural(
                "more_doubts",
                "{count} more column is in doubt",
                "{count} more columns are in doubt",
                count=more,
            )
        )
    raise BadFile(joined(named, ". "))


def _of_rows(choice: RowChoice) -> Iterator[tuple[str, str]]:
    survey, is_known = choice.survey, _use_is_known(choice)
    headed = [source.heading for source in survey.layout["use"] if source.heading not in choice.wanted]
    for heading in () if is_known else headed:
        values, uses = survey[heading], uses_in(survey[heading])
        # "Permanent" and "temporary" are kinds of loading area.
        is_varied = len(values.counts) > 1 and (Use.NEUTRAL not in uses or Use.OTHER in uses)
        if is_varied and values.any(lambda text: use_of(text) is Use.UNKNOWN and not only_describes(text)):
            yield heading, _which_rows(heading, values)
    for heading in choice.states:
        values = survey[heading]
        if len(values.counts) > 1 and values.any(
            lambda text: in_use(text) is None and not only_describes(text)
        ):
            yield heading, _which_rows(heading, values)
    for heading in survey.unread():
        values = survey[heading]
        if values.all(lambda text: yes_or_no(text) is not None):
            in_doubt = _is_switch(survey, heading, is_known)
        else:
            in_doubt = (not is_known and _may_be_use(survey, heading)) or _may_be_state(survey, heading)
        if in_doubt:
            yield heading, _which_rows(heading, values)


def _use_is_known(choice: RowChoice) -> bool:
    survey = choice.survey
    headed = {source.heading for source in survey.layout["use"]}
    if survey.options.columns.get("use") == "" or any(Use.GOODS in uses for uses in choice.uses.values()):
        return True
    if "use" in survey.options.columns:
        return bool(headed & choice.wanted.keys())
    states = {source.heading for source in survey.layout["active"]}
    return any(
        heading in headed or not (heading in states or hints_in(heading) & EXPLAINED)
        for heading in choice.wanted
    ) or any(
        survey[heading].filled == len(survey.rows) and survey[heading].all(says_loading)
        for heading in survey.headings
    )


def _is_switch(survey: Survey, heading: str, use_is_known: bool) -> bool:
    """For a column of yes and no. An empty cell may stand for either."""
    values, use = survey[heading], use_of(heading)
    if len(set(map(yes_or_no, values.counts))) == 1 and values.filled == len(survey.rows):
        return False
    if in_use(heading) is False and use is Use.UNKNOWN:
        return not hints_in(heading) & EXPLAINED
    if use in (Use.GOODS, Use.OTHER, Use.NEVER):
        return not use_is_known and (says_loading(heading) or not hints_in(heading) & EXPLAINED)
    return (survey.lacks("active") or not use_is_known) and not _is_explained(heading)


def _is_explained(heading: str) -> bool:
    hints = hints_in(heading)
    return bool(hints & EXPLAINED) or (
        not hints and use_of(heading) is Use.UNKNOWN and is_plain_words(heading)
    )


def _may_be_use(survey: Survey, heading: str) -> bool:
    hints, values = hints_in(heading), survey[heading]
    if len(values.counts) < 2 or not are_kinds(values) or values.share(only_describes) >= 0.6:
        return False
    is_full = 2 * values.filled > len(survey.rows)
    if hints & EXPLAINED:
        return is_full and values.are_categories and any(map(says_loading, values.counts))
    if hints & Hint.KIND:
        return Use.NEUTRAL not in uses_in(values) and values.share(names_a_street) < 0.5
    if uses_in(values) & {Use.OTHER, Use.NEVER}:
        return values.share(lambda text: use_of(text) is not Use.UNKNOWN) >= 0.25 or values.are_categories
    if not (is_full and values.are_categories) or uses_in(values) == {Use.NEUTRAL}:
        return False
    if values.all(lambda text: as_number(text) is not None):
        # Small numbers are likelier the count of spots, if no other column gives that.
        is_harmless = not values.all(str.isdecimal) or survey.lacks("spots") or _counts_up(survey, heading)
        return not (is_harmless or _is_explained(heading))
    return Use.GOODS in uses_in(values) or not (_is_explained(heading) or values.all(is_plain_words))


def _may_be_state(survey: Survey, heading: str) -> bool:
    hints, values = hints_in(heading), survey[heading]
    if hints & EXPLAINED or len(values.counts) < 2 or "active" in survey.options.columns:
        return False
    is_gone = values.any(
        lambda text: in_use(text) is False and yes_or_no(text) is None and use_of(text) is Use.UNKNOWN
    )
    return (bool(hints & Hint.STATE) and not values.all(only_describes)) or (is_gone and are_kinds(values))


def _counts_up(survey: Survey, heading: str) -> bool:
    """As an id does, although a bay's further rows may repeat it."""
    found = [
        int(text)
        for cells in survey.rows[:ROWS_COMPARED]
        if (text := cells.get(heading, "")).isdecimal() and len(text) < 12
    ]
    # A few small numbers may as well be counts, or hours.
    enough = 3 if survey.lacks("code") and len(set(found)) == len(found) else 4
    return len(set(found)) >= enough and all(0 <= b - a <= 1 for a, b in pairwise(found))


def _of_number(survey: Survey, heading: str, read: Sequence[tuple[Entry, Cells]]) -> str | None:
    values = survey[heading]
    lacks_stay = survey.lacks("max_stay_minutes")
    if lacks_stay and names_a_stay(heading):
        return _which_field(heading, values, "max_stay_minutes")
    numbers = [as_number(text) for text in values.counts]
    if hints_in(heading) & EXPLAINED or None in numbers or _counts_up(survey, heading):
        return None
    given = [number for number in numbers if number]
    if given and lacks_stay:
        is_round = values.share(lambda text: (as_number(text) or 0) % _STAY_STEP == 0) >= 0.6
        in_minutes = (
            is_round and _STAY_STEP <= max(given) <= DAY and not all(number % 100 == 0 for number in given)
        )
        in_hours = all(number % 0.5 == 0 and number <= _STAY_HOURS for number in given) and given != [1]
        if in_minutes or (in_hours and not survey.lacks("spots") and not _is_explained(heading)):
            return _which_field(heading, values, "max_stay_minutes")
    each = survey.options.spot_metres
    measured = [
        (own, entry.metres)
        for entry, cells in read[:ROWS_COMPARED]
        if entry.metres and "spots" not in entry.values and (own := as_number(cells.get(heading, "")))
    ]
    like_count = survey.lacks("spots") and values.all(is_count)
    like_length = survey.lacks("length") and all(0.4 < own / metres < 2.5 for own, metres in measured)
    if like_count and any(own < metres // each for own, metres in measured):
        field = "spots"
    elif like_length and any(max(1, own // each) < metres // each for own, metres in measured):
        field = "length"
    else:
        return None
    return None if _is_explained(heading) else _which_field(heading, values, field)


def _which_rows(heading: str, values: Values) -> str:
    example = f"keep={heading[:60]}:{next(iter(values.counts))[:60]}"
    return message(
        "column_may_choose_rows",
        "{heading} may say which rows are loading areas in use, but is not understood: {values}. Choose the "
        "rows with the option keep ({example}), or name the column with the option ignore",
        heading=quoted(heading),
        values=values.named(),
        example=example,
    )


def _which_field(heading: str, values: Values, field: str) -> str:
    example = f"map={field}:{heading[:60]}"
    return message(
        "column_may_be_field",
        "{heading} may give {field}, but that is not clear: {values}. Say what it gives with the option map "
        "({example}), or name it with the option ignore",
        heading=quoted(heading),
        field=field,
        values=values.named(),
        example=example,
    )
