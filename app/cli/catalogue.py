"""`scripts/catalogue [CODE]`: begins a language's catalogue, or brings them all up to date."""

import argparse
import re
from collections.abc import Iterator
from io import BytesIO
from pathlib import Path
from typing import Any

from babel import Locale, UnknownLocaleError
from babel.messages import Catalog, Message
from babel.messages.extract import extract
from babel.messages.pofile import PoFileError, read_po, write_po

from app.core.languages import language
from app.core.languages.language import ENGLISH, MESSAGE, has_its_blanks, is_message

APP = Path(__file__).parents[1]

_Keywords = dict[str, Any]
_MARKS: _Keywords = {"_": None, "N_": None, "gettext": None, "ngettext": (1, 2), "NP_": ((1, "c"), 2)}
_MESSAGES: _Keywords = {"message": ((1, "c"), 2), "plural": ((1, "c"), 2, 3)}
_STRICT = {"silent": "false"}
_HEADER = r"""{comment}
msgid ""
msgstr ""
"Language: {code}\n"
"Content-Type: text/plain; charset=utf-8\n"
"Plural-Forms: {plurals}\n"

"""


def _found() -> Iterator[tuple[str, Any, str | None]]:
    """The file, the English and the context of every marked text and every message."""
    for path in sorted(APP.rglob("*.html")) + sorted(APP.rglob("*.py")):
        source, place = path.read_bytes(), path.relative_to(APP).as_posix()
        method = "python" if path.suffix == ".py" else "jinja2.ext:babel_extract"
        for keywords, prefix in (_MARKS, ""), (_MESSAGES, MESSAGE):
            if re.search(rf"\b({'|'.join(keywords)})\(".encode(), source):
                for _, text, _, context in extract(method, BytesIO(source), keywords, options=_STRICT):
                    yield place, text, context and prefix + context


def extracted() -> Catalog:
    """Every entry, untranslated, with the first file that has it."""
    entries, wordings = Catalog(), dict[str, Any]()
    for place, text, context in _found():
        if context and context.startswith(MESSAGE) and wordings.setdefault(context, text) != text:
            raise ValueError(f"{place}: the id of the {context} is already used for {wordings[context]!r}")
        if not entries.get(text, context):
            entries.add(text, locations=[(place, 0)], context=context)
    return entries


def read(code: str) -> Catalog:
    path = language.CATALOGUES / f"{code}.po"
    if not path.exists():
        return Catalog(code, header_comment=f"# baybook in {Locale.parse(code).english_name}.")
    with path.open("rb") as file:
        return read_po(file, locale=code, abort_invalid=True)


def updated(old: Catalog, entries: Catalog) -> Catalog:
    """A message keeps its translation when its English is reworded, with a comment for the translator."""
    new = Catalog(old.locale, header_comment=old.header_comment)
    new.mime_headers = [("Plural-Forms", old.plural_forms)]
    by_id = {entry.context: entry for entry in old if is_message(entry)}
    for entry in entries:
        if not entry.id:
            continue
        was = by_id.get(entry.context) or old.get(entry.id, entry.context)
        made = new.add(entry.id, locations=entry.locations, context=entry.context)
        # Other tools' checks do not know that a plural form may leave its number out.
        made.flags.discard("python-brace-format")
        if was and was.pluralizable == entry.pluralizable:
            made.string, made.user_comments = was.string, list(was.user_comments)
            made.flags |= was.flags & {"fuzzy"}
            if is_message(entry) and _english(was) != _english(entry):
                made.user_comments.append(f"The English was: {_english(was)}")
    return new


def _english(entry: Message) -> str:
    return entry.id if isinstance(entry.id, str) else " / ".join(entry.id)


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
