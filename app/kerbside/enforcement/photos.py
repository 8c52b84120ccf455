"""Turns an upload into the photo that is kept: upright, small, and with nothing but its pixels."""

import struct
from io import BytesIO

from anyio import CapacityLimiter
from PIL import ExifTags, Image, ImageOps

from app.core.errors import Problem, invalid
from app.core.languages.messages import message
from app.core.limits.body_limit import file_too_large

# Both admit the full picture of a phone with a 50-megapixel camera.
MAX_BYTES, MAX_MEGAPIXELS = 20_000_000, 52
# Enough to read a plate across the street, in about half a megabyte.
LONGEST_SIDE, QUALITY = 2048, 85
MEDIA_TYPE = "image/jpeg"
# Pillow's other readers are never run.
FORMATS = "JPEG", "PNG", "WEBP"
# The largest photo takes some hundreds of megabytes to decode.
DECODING = CapacityLimiter(1)


def cleaned(upload: bytes) -> bytes:
    """Its pixels are counted from its header, before any is decoded."""
    if len(upload) > MAX_BYTES:
        raise Problem(413, "body_too_large", file_too_large(MAX_BYTES), field="file")
    try:
        with Image.open(BytesIO(upload), formats=FORMATS) as sent:
            if sent.width * sent.height > MAX_MEGAPIXELS * 10**6:
                raise _too_many_pixels()
            photo = _pixels_of(sent)
    except Image.DecompressionBombError:
        raise _too_many_pixels() from None
    except (OSError, ValueError, SyntaxError, TypeError, struct.error):
        detail = message(
            "photo_unreadable", "This is not a whole JPEG, PNG or WebP picture. Take the photo again."
        )
        raise invalid("file", detail) from None
    photo.save(kept := BytesIO(), "JPEG", quality=QUALITY)
    return kept.getvalue()


def _pixels_of(sent: Image.Image) -> Image.Image:
    # A JPEG can be decoded at a fraction of its size.
    scale = min(1, LONGEST_SIDE / max(sent.size))
    sent.draft("RGB", (max(1, int(sent.width * scale)), max(1, int(sent.height * scale))))
    # Converting 16-bit grey would clip it to white.
    photo = (sent.point(lambda grey: grey / 256) if sent.mode == "I;16" else sent).convert("RGB")
    photo.thumbnail((LONGEST_SIDE, LONGEST_SIDE))
    # Pillow would copy a comment from here into the new file, and fail on a camera's malformed tag.
    photo.info.clear()
    photo.getexif()[ExifTags.Base.Orientation] = sent.getexif().get(ExifTags.Base.Orientation, 1)
    ImageOps.exif_transpose(photo, in_place=True)
    return photo


def _too_many_pixels() -> Problem:
    detail = message(
        "photo_too_many_pixels",
        "A photo may have {most} megapixels at most. Take it at a lower resolution.",
        most=MAX_MEGAPIXELS,
    )
    return invalid("file", detail)
