"""Text from a user's file, made safe to show on a terminal or in a picture."""

import unicodedata


def printable(text: str) -> str:
    """Spell out control characters, so that an id can neither move the cursor nor reorder a line."""
    return "".join(
        letter if letter.isprintable() or unicodedata.category(letter) == "Zs" else ascii(letter)[1:-1]
        for letter in text
    )
