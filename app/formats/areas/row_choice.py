"""Which rows are loading areas: by the caller's `keep`, and by the columns that say a row's use or state."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import date

from app.core.languages.messages import message
from app.formats.areas.listing import Skip
from app.formats.areas.street_words import names_a_street
from app.formats.areas.survey import EXPLAINED, Cells, Survey
from app.formats.areas.time_spans import Note
from app.formats.areas.weekdays import WEEKDAYS
from app.formats.areas.words import Use, folded, in_use, is_missing, says_loading, use_of, word_set, yes_or_no
from app.formats.areas.written_hours import mentions_times
from app.formats.column_values import Values, values_by_heading
from app.formats.dates import Dates
from app.formats.errors import BadFile, quoted
from app.formats.heading_hints import Hint, end_of, hints_in, words_of
from app.formats.tables import heading_key

# A list of all kinds of parking has up to so many, and a kind's name is no longer than this.
MOST_KINDS, LONGEST_KIND = 200, 80
_OF_VALIDITY = word_set(
    "date fecha datum data de valid validity validite validez vigencia effective active gultig"
)
_EXPIRY = word_set("expiry expires expiration removed removal baja suppression caducidad")
_FREE_TEXT = Hint.REMARK | Hint.NAME | Hint.STREET | Hint.ADDRESS


def wanted_values(keep: Sequence[str], headings: Sequence[str], rows: Sequence[Cells]) -> dict[str, set[str]]:
    """By heading, the values to keep, as the file spells them. A heading may itself hold a colon."""
    by_key = {heading_key(heading): heading for heading in headings} | {
        heading: heading for heading in headings
    }
    wanted: dict[str, set[str]] = {}
    asked = []
    for pair in keep:
        cuts = [at for at, letter in enumerate(pair) if letter == ":"]
        found = (by_key.get(pair[:at]) or by_key.get(heading_key(pair[:at]) or ":") for at in reversed(cuts))
        heading, at = next(
            ((each, at) for each, at in zip(found, reversed(cuts), strict=True) if each), ("", 0)
        )
        if not heading:
            raise BadFile(
                message(
                    "kept_column_missing",
                    "there is no column {heading} to keep rows by",
                    heading=quoted(pair.split(":")[0]),
                )
            )
        asked.append((heading, pair[at + 1 :].strip()))
    for heading in dict(asked):
        texts, values = (
            {cells.get(heading, "") for cells in rows},
            [value for own, value in asked if own == heading],
        )
        alike = {folded(value) for value in values if value not in texts}
        wanted[heading] = {text for text in texts if text in values or folded(text) in alike}
        if not wanted[heading]:
            held = values_by_heading({heading: cells.get(heading, "")} for cells in rows).get(
                heading, Values({}, 0)
            )
            raise BadFile(
                message(
                    "kept_value_missing",
                    "no row has {value} in {heading}, which holds {values}",
                    value=quoted(values[0]),
                    heading=quoted(heading),
                    values=held.named(),
                )
            )
    return wanted


def check_kept(cells: Cells, wanted: Mapping[str, set[str]]) -> None:
    for heading, texts in wanted.items():
        if (text := cells.get(heading, "")) not in texts:
            raise Skip(
                message(
                    "row_not_kept",
                    "it is not kept: {heading} is {value}",
                    heading=quoted(heading),
                    value=quoted(text),
                )
            )


def uses_in(values: Values) -> set[Use]:
    return set(map(use_of, list(values.counts)[: 50 * MOST_KINDS]))


def are_kinds(values: Values) -> bool:
    return len(values.counts) <= MOST_KINDS and values.share(lambda text: len(text) <= LONGEST_KIND) > 0.9


class RowChoice:
    """Finds the columns of use and state. Those that the caller keeps rows by are not judged again."""

    def __init__(self, survey: Survey, wanted: Mapping[str, set[str]]) -> None:
        self.survey, self.wanted = survey, wanted
        self._headed = self._telling([source.heading for source in survey.layout["use"]])
        says_use = any(Use.GOODS in uses for uses in self._headed.values())
        if "use" not in survey.options.columns:
            for heading in survey.unread():
                if _says_use(heading, survey[heading], is_said=says_use):
                    survey.take("use", heading)
            for source in *survey.layout["name"], *survey.layout["street"]:
                if (
                    not says_use
                    and _is_mixed(survey[source.heading])
                    and survey[source.heading].are_categories
                ):
                    survey.take("use", source.heading)
        self.uses = self._telling([source.heading for source in survey.layout["use"]])
        for heading in () if "active" in survey.options.columns else survey.unread():
            if _says_state(heading, survey[heading]):
                survey.take("active", heading)
        self.states = [source.heading for source in survey.layout["active"] if source.heading not in wanted]
        self._ends = {each: _days_past(survey, each) for each in survey.headings if _is_end_date(each)}

    def _telling(self, headings: list[str]) -> dict[str, set[Use]]:
        found = {heading: uses_in(self.survey[heading]) for heading in headings if heading not in self.wanted}
        return {heading: uses for heading, uses in found.items() if uses - {Use.UNKNOWN}}

    def check(self, cells: Cells, note: Note) -> None:
        """Raises `Skip` for a row that is no loading area in use."""
        for heading in self.states:
            _check_state(heading, cells.get(heading, ""), note)
        for heading, past in self._ends.items():
            if (text := cells.get(heading, "")) in past:
                raise Skip(_inactive(heading, text))
        # A column that was found by its values can leave a row out, but never lets one in.
        if any(Use.GOODS in uses for uses in self._headed.values()) and self._headed != self.uses:
            _check_use(cells, self._headed)
        _check_use(cells, self.uses)


def _is_end_date(heading: str) -> bool:
    """Of the bay itself, unlike that of some works."""
    words = set(words_of(heading)) - _OF_VALIDITY
    return len(words) == 1 and (end_of(*words) == Hint.END or words <= _EXPIRY)


def _days_past(survey: Survey, heading: str) -> set[str]:
    texts = {text: re.split(r"[ T](?=\d\d:)", text)[0] for text in survey[heading].counts}
    dates, past = Dates(texts.values()), set()
    for text, day in () if heading in survey.settled else texts.items():
        # Databases write their first day where there is no date.
        with suppress(BadFile):
            if not day.isdecimal() and date(1971, 1, 1) < dates.day(heading, day) < survey.options.today:
                past.add(text)
    return past


def _inactive(heading: str, text: str) -> str:
    return message(
        "row_inactive", "it is inactive: {heading} is {value}", heading=quoted(heading), value=quoted(text)
    )


def _is_mixed(values: Values) -> bool:
    """Whether it plainly lists loading among other kinds of parking."""
    return (
        are_kinds(values)
        and any(map(says_loading, values.counts))
        and bool(uses_in(values) & {Use.OTHER, Use.NEVER})
        and values.share(lambda text: use_of(text) is not Use.UNKNOWN) >= 0.5
    )


def _says_use(heading: str, values: Values, *, is_said: bool) -> bool:
    """`is_said` is whether a column with a known heading marks rows for goods."""
    hints = hints_in(heading)
    if not are_kinds(values) or values.share(names_a_street) >= 0.5:
        return False
    if hints & EXPLAINED:
        return _is_mixed(values) and (values.are_categories or not hints & _FREE_TEXT)
    uses = uses_in(values)
    if is_said:
        return _is_mixed(values) or (Use.NEVER in uses and (values.are_categories or Use.GOODS in uses))
    if hints & Hint.KIND:
        return bool(uses - {Use.UNKNOWN, Use.NEUTRAL})
    return any(map(says_loading, values.counts)) or (
        Use.UNKNOWN not in uses and bool(uses & {Use.OTHER, Use.NEVER})
    )


def _is_of_a_day(heading: str, values: Values) -> bool:
    """Under Sunday, "closed" does not say that the bay is gone."""
    names_day = hints_in(heading) & Hint.DAY or WEEKDAYS.keys() & {
        each for each in words_of(heading) if each[2:]
    }
    return bool(names_day) or values.any(mentions_times)


def _says_state(heading: str, values: Values) -> bool:
    hints = hints_in(heading)
    if hints & EXPLAINED or not are_kinds(values) or _is_of_a_day(heading, values):
        return False
    if hints & Hint.STATE:
        return values.any(lambda text: in_use(text) is not None) and in_use(heading) is not False
    is_gone = values.any(lambda text: in_use(text) is False and yes_or_no(text) is None)
    return is_gone and values.share(lambda text: in_use(text) is not None) >= 0.5


def _check_state(heading: str, text: str, note: Note) -> None:
    if is_missing(text) or (state := in_use(text)):
        return
    if state is False:
        raise Skip(_inactive(heading, text))
    note(
        message(
            "row_taken_for_active",
            "{heading} is {value}, which is taken for active",
            heading=quoted(heading),
            value=quoted(text),
        )
    )


def _check_use(cells: Cells, columns: Mapping[str, set[Use]]) -> None:
    stated = [(heading, cells.get(heading, ""), use_of(cells.get(heading, ""))) for heading in columns]
    own = {use for _, _, use in stated}
    for heading, text, use in stated:
        if use is Use.NEVER or (use is Use.OTHER and Use.GOODS not in own):
            raise Skip(
                message(
                    "row_not_for_goods",
                    "it is not for goods: {heading} is {value}",
                    heading=quoted(heading),
                    value=quoted(text),
                )
            )
        # An empty cell counts against a row only in a list of all kinds of parking.
        telling = {Use.GOODS, Use.OTHER} if is_missing(text) else {Use.GOODS}
        if use is Use.UNKNOWN and telling <= columns[heading] and not own & {Use.GOODS, Use.NEUTRAL}:
            raise Skip(
                message(
                    "row_not_marked_for_goods",
                    "it is not marked for goods, as other rows are: {heading} is {value}",
                    heading=quoted(heading),
                    value=quoted(text),
                )
            )
