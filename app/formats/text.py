"""From a file's bytes to text. Every reader decodes here, and nowhere else."""

import codecs
import re
from contextlib import suppress
from pathlib import Path

from app.core.languages.messages import message
from app.formats.errors import BadFile, quoted

MEGABYTE = 1_000_000
MAX_BYTES = 50 * MEGABYTE

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
)
_BINARY = re.compile(r"[\x00-\x08\x0e-\x19]")
_HIGH_RUN = re.compile(rb"[\x80-\xff]{4,}")
_DOS_END_OF_FILE = "\x1a"
# Python's own codecs. Some take quadratic time, and some give text that cannot be stored.
_NOT_FOR_FILES = {"idna", "punycode", "unicode-escape", "raw-unicode-escape", "utf-7"}


def read_bytes(path: str | Path, limit: int = MAX_BYTES) -> bytes:
    """A file's content. Never reads past the limit, so an endless pipe is refused too."""
    try:
        if Path(path).is_dir():
            raise BadFile(message("file_is_folder", "this is a folder; name the files in it"))
        with Path(path).open("rb") as file:
            data = file.read(limit + 1)
    except FileNotFoundError:
        raise BadFile(message("file_missing", "there is no such file")) from None
    except OSError as error:
        raise BadFile(
            message("file_unreadable", "the file cannot be read: {cause}", cause=error.strerror)
        ) from None
    check_size(len(data), limit)
    return data


def check_size(size: int, limit: int = MAX_BYTES) -> None:
    if size > limit:
        raise BadFile(
            message(
                "file_too_large", "the file is larger than {limit:g} MB; split it", limit=limit / MEGABYTE
            )
        )


def decode(data: bytes, encoding: str | None = None) -> str:
    """Text with `\\n` line ends and no byte-order mark.

    A mark decides; then `encoding`, if given; then UTF-16, UTF-8 and Windows-1252, by their looks.
    """
    check_size(len(data))
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    encoding = marked or encoding or _unmarked_utf16(data)
    text = _decode_as(data, encoding) if encoding else _decode_unmarked(data)
    text = text.lstrip("\ufeff").rstrip(_DOS_END_OF_FILE)
    # A file converted twice for Windows has two carriage returns a line.
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if found := _BINARY.search(text):
        line = text.count("\n", 0, found.start()) + 1
        byte = f"{ord(found[0]):#04x}"
        raise BadFile(
            message(
                "file_not_text",
                "line {line} holds the byte {byte}, so this is not a text file",
                line=line,
                byte=byte,
            )
        )
    return text


def _unmarked_utf16(data: bytes) -> str | None:
    """Digits, separators and Latin letters all have one zero byte in UTF-16, always on the same side."""
    even, odd = data[0:1000:2], data[1:1000:2]
    for high, low, name in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > len(high) / 2 and low.count(0) <= len(low) / 10:
            return name
    return None


def _decode_as(data: bytes, encoding: str) -> str:
    try:
        if codecs.lookup(encoding).name not in _NOT_FOR_FILES:
            return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise BadFile(
            message(
                "wrong_encoding",
                "line {line} is not valid {encoding}; save the file again as UTF-8",
                line=line,
                encoding=encoding,
            )
        ) from None
    except (LookupError, ValueError):
        pass
    raise BadFile(
        message(
            "encoding_unknown",
            "{encoding} is not a known encoding; try utf-8 or windows-1252",
            encoding=quoted(encoding),
        )
    )


def _decode_unmarked(data: bytes) -> str:
    """Nearly any bytes pass as Windows-1252, so it is taken only where the text looks Western."""
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
    lenient = data.decode("utf-8", "replace")
    broken = lenient.count("\ufffd")
    sound = len(lenient) - len(lenient.encode("ascii", "ignore")) - broken
    if sound < broken and not _looks_like_another_script(data):
        with suppress(UnicodeDecodeError):
            return data.decode("windows-1252")
    raise BadFile(
        message(
            "encoding_not_recognised",
            "line {line} is not UTF-8, and the file is not Windows-1252 either; save it as UTF-8, or "
            "name its code page with the option encoding",
            line=line,
        )
    )


def _looks_like_another_script(data: bytes) -> bool:
    """Western accents stand alone or in pairs. Cyrillic, Greek or Chinese text is all high bytes."""
    sample = data[:MEGABYTE]
    in_words = sum(len(run) for run in _HIGH_RUN.findall(sample) if len(set(run)) > 2)
    return 2 * in_words > sum(byte > 0x7F for byte in sample)
