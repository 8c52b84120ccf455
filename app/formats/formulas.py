"""Keeps users' text from running as a formula when a spreadsheet opens it, and undoes that on reading."""

import re

# A spreadsheet set to another separator also begins a cell after a semicolon, a tab or a line end.
_CELL_START = r"(^|[;\t\r\n])( *+)"
_SIGN = r"(?='*+[=+\-@\uff1d\uff0b\uff0d\uff20])"
_UNGUARDED = re.compile(_CELL_START + _SIGN)
_GUARDED = re.compile(f"{_CELL_START}'{_SIGN}")
_KEPT_AS_TEXT = re.compile(r'="([^"]*)"')


def guarded(text: str) -> str:
    """`=1+1` becomes `'=1+1`. Text that looks guarded already gets one more mark, so that none is lost."""
    # Nearly all text ends here, at a tenth of the pattern's cost.
    if text[:1].isalnum() and ";" not in text and text.isprintable():
        return text
    return _UNGUARDED.sub(r"\1\2'", text.lstrip())


def unguarded(text: str) -> str:
    # `="007"` is how other programs keep Excel from dropping the zeros.
    if text.startswith("=") and (kept := _KEPT_AS_TEXT.fullmatch(text)):
        return kept[1]
    return _GUARDED.sub(r"\1\2", text) if "'" in text else text
