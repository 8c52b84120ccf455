"""A violation's photo."""

import json
import struct
import zlib
from io import BytesIO

import pytest
from PIL import ExifTags, Image, ImageFile

from app.core.db.database import connect, engine
from app.operations.backups import archive, restoring, saving
from app.operations.privacy.retention import apply_retention
from tests.support.clients import ok, refused
from tests.support.databases import contents, new_database, opened
from tests.support.photos import photo_path, picture, send_photo

SECRET = "Camera 4711"


@pytest.fixture
def violation(council, carrier, warden, time):
    """Of a van that has overstayed its booking."""
    booking = carrier.book(council.area(), "10:00", vehicle=carrier.vehicle("AB12"))
    time.set("2027-03-16T10:30")
    seen = {"plate": "AB12", "area": booking["area"], "note": "On the ramp"}
    return ok(warden.post("/v1/enforcement/violations", seen), 201)


def kept(warden, violation):
    reply = warden.get(photo_path(violation))
    assert (reply.status_code, reply.headers["content-type"]) == (200, "image/jpeg")
    return Image.open(BytesIO(reply.content)), reply.content


@pytest.mark.parametrize("kind", ["JPEG", "PNG", "WEBP"])
def test_a_photo_is_kept_upright_small_and_without_metadata(warden, violation, kind):
    exif = Image.Exif()
    # The camera was held so that the picture's left side is the top.
    exif.update({ExifTags.Base.Orientation: 6, ExifTags.Base.Model: SECRET})
    exif.get_ifd(ExifTags.IFD.GPSInfo)[ExifTags.GPS.GPSLatitude] = (48.0, 51.0, 0.0)
    sent = picture((2560, 640), kind, exif=exif, comment=SECRET, xmp=SECRET.encode()) + SECRET.encode()
    assert not violation["has_photo"]
    assert ok(send_photo(warden, violation, sent))["has_photo"]

    photo, content = kept(warden, violation)
    assert photo.size == (512, 2048)
    assert [photo.getpixel((256, y)) for y in (100, 1900)] == [(0, 0, 0), (255, 255, 255)]
    assert SECRET.encode() not in content
    assert [marker for marker, _ in photo.applist] == ["APP0"]


@pytest.mark.parametrize(
    ("kind", "mode"), [("JPEG", "CMYK"), ("JPEG", "L"), ("PNG", "P"), ("PNG", "RGBA"), ("PNG", "1")]
)
def test_every_kind_of_colour_is_taken(warden, violation, kind, mode):
    ok(send_photo(warden, violation, picture(kind=kind, mode=mode)))
    photo, _ = kept(warden, violation)
    assert [photo.getpixel((x, 150)) for x in (50, 350)] == [(0, 0, 0), (255, 255, 255)]


def test_sixteen_bit_grey_stays_grey(warden, violation):
    Image.new("I;16", (40, 30), 128 * 256).save(file := BytesIO(), "PNG")
    ok(send_photo(warden, violation, file.getvalue()))
    assert kept(warden, violation)[0].getpixel((5, 5)) == (128, 128, 128)


def test_what_is_no_photo_is_refused_and_the_earlier_one_stays(warden, violation):
    ok(send_photo(warden, violation, whole := picture()))
    for wrong in b"", b"<svg xmlns='http://www.w3.org/2000/svg'/>", picture(kind="TIFF"), whole[:-400]:
        refused(send_photo(warden, violation, wrong), 422, "invalid", "JPEG, PNG or WebP")
    refused(send_photo(warden, violation, whole.ljust(20_000_001)), 413, "body_too_large", "20 MB")
    assert kept(warden, violation)[0].size == (400, 300)


@pytest.mark.parametrize("side", [7212, 60_000])
def test_too_many_pixels_are_refused_before_any_is_decoded(warden, violation, monkeypatch, side):
    small = picture(kind="PNG")
    header = b"IHDR" + struct.pack(">II", side, side) + small[24:29]
    huge = small[:12] + header + struct.pack(">I", zlib.crc32(header)) + small[33:]
    monkeypatch.setattr(ImageFile.ImageFile, "load", lambda image: pytest.fail("it was decoded"))
    refused(send_photo(warden, violation, huge), 422, "invalid", "52 megapixels")


def test_only_wardens_and_the_council_see_it_and_each_look_is_recorded(council, carrier, warden, violation):
    ok(send_photo(warden, violation, picture()))
    refused(carrier.get(photo_path(violation)), 403, "forbidden")
    assert "photo" not in ok(carrier.get("/v1/export"))["violations"][0]
    assert kept(council, violation)[1] == kept(warden, violation)[1]
    looks = council.all("/v1/admin/audit", action="get_violation_photo")
    assert [look["subject"] for look in looks] == [violation["id"]] * 2

    assert not ok(warden.delete(photo_path(violation)))["has_photo"]
    refused(warden.get(photo_path(violation)), 404, "not_found", "no photo")


def test_it_outlasts_an_erasure_and_goes_with_retention(
    council, carrier, warden, violation, time, database_url
):
    council.city(retention_days=7)
    ok(send_photo(warden, violation, picture()))
    ok(council.delete(f"/v1/admin/carriers/{carrier.id}", confirm=True))
    time.advance(days=6)
    apply_retention()
    assert warden.all("/v1/enforcement/violations") == [violation | {"has_photo": True}]
    holding = {name for name, rows in contents(database_url).items() if "AB12" in str(rows)}
    assert holding == {"violations"}

    time.advance(days=2)
    apply_retention()
    assert warden.all("/v1/enforcement/violations") == [violation | {"plate": None, "note": None}]
    everything = json.dumps(contents(database_url), default=str)
    assert not any(trace in everything for trace in ("AB12", "On the ramp", "JFIF", b"JFIF".hex()))
    refused(send_photo(warden, violation, picture()), 422, "invalid", "too old")


def test_it_comes_back_from_a_backup(warden, violation, sockets, tmp_path):
    ok(send_photo(warden, violation, picture()))
    saving.save(engine(), file := tmp_path / "backup.zip")
    other = connect(url := new_database(sockets))
    with archive.opened(file) as backup:
        restoring.restore(other, *backup)
    other.dispose()
    with opened(url) as db:
        assert db.execute("SELECT photo FROM violations").fetchall() == [(kept(warden, violation)[1],)]
