"""`scripts/catalogue [CODE]`: begins a language's catalogue, or brings them all up to date."""

import argparse
import calendar
import re
from collections.abc import Iterator
from io import BytesIO
from pathlib import Path

from babel import Locale, UnknownLocaleError
from babel.messages import Catalog
from babel.messages.extract import extract
from babel.messages.pofile import PoFileError, read_po, write_po

from app.cli.sentences import sentences_in
from app.core.languages import language
from app.core.languages.language import ENGLISH, SAID, has_its_blanks
from app.core.phrases import BLANK

APP = Path(__file__).parents[1]

_MARKS = {"_": None, "N_": None, "gettext": None, "ngettext": (1, 2), "NP_": ((1, "c"), 2)}
_MARKED = re.compile(r"\b(N?P?_|ngettext)\(")
# What these say is read by programs, by operators or at the command line, or is a study's file error.
_ENGLISH_ONLY = re.compile(
    r"(backups|cds|cli|engine|metrics|studies|study_kinds|locales)/|(api|health)\.py"
    r"|core/(audit|database|downloads|errors|idempotency|logs|openapi|phrases|settings)\.py"
    r"|formats/(areas/headings|day_|opl|district_|group_|opl|first_come_|workbook_writer)"
    r"|web/rendering\.py"
)
# Names that the service makes up. They stay as they are, like any other name.
_NAMES = "Loading area", "Former carrier"
# What reaches a sentence as a value, is too short to be found, or is said by pydantic.
_ALSO_SAID = (
    *("pending", "confirmed", "declined", "withdrawn", "cancelled", "checked out", "released"),
    *("file", "body", "carrier", "vehicle", "metres", "centimetres", "feet"),
    *("columns", "sheets", "the value", "the feature", "the zone"),
    *("row {number}", "feature {number}", "zone {number}", "Row {number}: {detail}", "Skipped: {reason}"),
    *("{one} and {other}", "{one} or {other}", "{some} and {count} more", "Declined"),
    *(f"{{day}} {month}" for month in calendar.month_name[1:]),
    "Field required",
    "Input should be {choices}",
    "Input should be greater than {limit}",
    "Input should be greater than or equal to {limit}",
    "Input should be less than {limit}",
    "Input should be less than or equal to {limit}",
    "Input should be a valid integer",
    "Input should be a valid number",
    "String should have at least 1 character",
    "String should have at most {limit} characters",
)
_HEADER = r"""{comment}
msgid ""
msgstr ""
"Language: {code}\n"
"Content-Type: text/plain; charset=utf-8\n"
"Plural-Forms: {plurals}\n"

"""


def _shape(pattern: str) -> str:
    return BLANK.sub("{}", pattern)


def _said() -> Iterator[tuple[str, str]]:
    for path in sorted(APP.rglob("*.py")):
        if not _ENGLISH_ONLY.match(place := path.relative_to(APP).as_posix()):
            patterns = sentences_in(path.read_text("utf-8"))
            yield from ((place, pattern) for pattern in patterns if not pattern.startswith(_NAMES))
    yield from (("cli/catalogue.py", pattern) for pattern in _ALSO_SAID)


def extracted() -> Catalog:
    """Every entry, untranslated, with the first file that has it."""
    entries = Catalog()
    for method, ending in ("jinja2.ext:babel_extract", "*.html"), ("python", "*.py"):
        for path in sorted(APP.rglob(ending)):
            if _MARKED.search(source := path.read_text("utf-8")):
                found = extract(method, BytesIO(source.encode()), _MARKS, options={"silent": "false"})
                for _, text, _, context in found:
                    if not entries.get(text, context):
                        entries.add(text, locations=[(path.relative_to(APP).as_posix(), 0)], context=context)
    shapes: dict[str, tuple[str, str]] = {}
    for place, pattern in _said():
        shapes.setdefault(_shape(pattern), (place, pattern))
    for place, pattern in shapes.values():
        entries.add(pattern, locations=[(place, 0)], context=SAID)
    return entries


def read(code: str) -> Catalog:
    path = language.CATALOGUES / f"{code}.po"
    if not path.exists():
        return Catalog(code, header_comment=f"# baybook in {Locale.parse(code).english_name}.")
    with path.open("rb") as file:
        return read_po(file, locale=code, abort_invalid=True)


def _renamed(translation: str, old: str, new: str) -> str:
    names = {one[0]: other[0] for one, other in zip(BLANK.findall(old), BLANK.findall(new), strict=True)}
    return BLANK.sub(lambda blank: f"{{{names.get(blank[1], blank[1])}{blank[2] or ''}}}", translation)


def updated(old: Catalog, entries: Catalog) -> Catalog:
    """A translation outlives a change to the names of its blanks, but not one to its words."""
    new = Catalog(old.locale, header_comment=old.header_comment)
    new.mime_headers = [("Plural-Forms", old.plural_forms)]
    by_shape = {_shape(str(entry.id)): entry for entry in old if entry.context == SAID}
    for entry in entries:
        if not entry.id:
            continue
        is_said = entry.context == SAID
        was = by_shape.get(_shape(str(entry.id))) if is_said else old.get(entry.id, entry.context)
        made = new.add(entry.id, locations=entry.locations, context=entry.context)
        # The checks of other tools know neither `!t` nor that a blank can be left out.
        made.flags.discard("python-brace-format")
        if was and was.pluralizable == entry.pluralizable:
            made.string = _renamed(str(was.string), str(was.id), str(entry.id)) if is_said else was.string
            made.user_comments = was.user_comments
            made.flags |= was.flags & {"fuzzy"}
    return new


def write(catalogue: Catalog) -> None:
    """With no dates and no line numbers, so that a diff shows only what changed."""
    code, entries = str(catalogue.locale), BytesIO()
    write_po(entries, catalogue, width=0, omit_header=True, include_lineno=False)
    header = _HEADER.format(comment=catalogue.header_comment, code=code, plurals=catalogue.plural_forms)
    draft = language.CATALOGUES / f".{code}.tmp"
    draft.write_bytes(header.encode() + entries.getvalue().rstrip() + b"\n")
    draft.replace(language.CATALOGUES / f"{code}.po")


def untranslated(catalogue: Catalog) -> list[str]:
    """Also the entries that are not used, being marked fuzzy or having the wrong blanks."""
    return [str(entry.id) for entry in catalogue if entry.id and (entry.fuzzy or not has_its_blanks(entry))]


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="scripts/catalogue", description=__doc__)
    parser.add_argument("code", nargs="?", help="such as fr or pt_BR")
    codes = sorted(path.stem for path in language.CATALOGUES.glob("*.po"))
    if (given := parser.parse_args(arguments).code) is not None:
        try:
            codes = [str(Locale.parse(given.replace("-", "_")))]
        except (ValueError, UnknownLocaleError):
            parser.error(f"{given!r} is not a language's code, such as fr or pt_BR")
        if codes == [ENGLISH]:
            parser.error("English is the source, and has no catalogue")
    entries = extracted()
    for code in codes:
        try:
            write(catalogue := updated(read(code), entries))
        except (PoFileError, UnicodeError) as error:
            parser.error(f"{code}.po cannot be read, and is left as it is: {error}")
        print(f"{code}.po: {len(catalogue)} entries, {len(untranslated(catalogue))} still to translate")
        for entry in catalogue:
            if entry.id and any(entry.string or "") and not has_its_blanks(entry):
                print(f"  The blanks differ, so this is shown in English: {entry.id}")


if __name__ == "__main__":
    main()
