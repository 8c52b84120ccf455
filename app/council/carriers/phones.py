"""A telephone number is kept as it was typed, since each country groups its digits in its own way."""

import re
import unicodedata
from typing import Annotated

from pydantic import AfterValidator

from app.core.http.fields import Name
from app.core.languages.messages import message

_WRITTEN = re.compile(r"\(?\+?[0-9 ()./-]+")
# From a switchboard's short number to E.164's 15 digits after an international prefix.
_DIGITS = range(3, 19)
_LONGEST = 40


def dialled(phone: str) -> str:
    """For a `tel:` link. The (0) of +44 (0)20 is not dialled."""
    return re.sub(r"[^0-9+]", "", phone.replace("(0)", "") if "+" in phone else phone)


def _phone(typed: str) -> str:
    # A number that is copied from a phone's contacts comes with invisible marks, and with other dashes.
    kinds = ((each, unicodedata.category(each)) for each in unicodedata.normalize("NFKC", typed))
    phone = " ".join("".join("-" if kind == "Pd" else each for each, kind in kinds if kind != "Cf").split())
    if len(phone) > _LONGEST or not _WRITTEN.fullmatch(phone) or sum(map(str.isdigit, phone)) not in _DIGITS:
        raise ValueError(
            message(
                "not_a_phone",
                "{value} is not one telephone number such as +44 20 7946 0000",
                value=repr(typed[:_LONGEST]),
            )
        )
    return phone


Phone = Annotated[Name, AfterValidator(_phone)]
