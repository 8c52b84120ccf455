"""A user's text, made safe to show on a terminal, in a picture, in a mail or in a calendar."""

import unicodedata


def printable(text: str) -> str:
    """Spell out control characters, so that an id can neither move the cursor nor reorder a line."""
    spelt = "".join(
        letter if letter.isprintable() or unicodedata.category(letter) == "Zs" else ascii(letter)[1:-1]
        for letter in text
    )
    # A message that needs no change stays a message.
    return text if spelt == text else spelt


def one_line(text: str) -> str:
    """Every kind of line break becomes a space."""
    return printable(" ".join(text.split()))


def counted(count: int, noun: str) -> str:
    """For the command line, which speaks only English."""
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"
