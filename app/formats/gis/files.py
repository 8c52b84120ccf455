"""Recognises a Shapefile, a GeoPackage or KML, also inside an archive, and hands GDAL nothing but that."""

import re
import sqlite3
import zlib
from contextlib import closing
from io import BytesIO
from pathlib import PurePosixPath
from zipfile import BadZipFile, ZipFile

from app.core.languages.messages import message
from app.formats.errors import BadFile, quoted
from app.formats.gis.kml import is_kml, read_kml
from app.formats.gis.layers import Feature, Layers, check_count, damaged, read_layer
from app.formats.text import MEGABYTE, check_size, decode
from app.formats.workbook_limits import MAX_SHEETS, MAX_UNPACKED_BYTES

_ZIP, _SQLITE, _SHAPES = b"PK\x03\x04", b"SQLite format 3\0", b"\0\0\x27\x0a"
_SIDE_FILES = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_FORMATS = {".shp": "shapefile", ".gpkg": "geopackage", ".kml": "kml"}


def read_layers(data: bytes, encoding: str | None = None, *, convert: bool = True) -> Layers | None:
    """None for any other kind of file. Without `convert`, positions stay as they are written."""
    if data.startswith(_SHAPES):
        raise _incomplete(".dbf")
    if data.startswith(_ZIP):
        return _read_archive(data, encoding, convert)
    if data.startswith(_SQLITE):
        layers = Layers("geopackage")
        layers.add(_read_geopackage(data, layers, convert))
    elif is_kml(data):
        layers = Layers("kml")
        layers.add(read_kml(data, encoding))
    else:
        return None
    return layers


def _read_archive(data: bytes, encoding: str | None, convert: bool) -> Layers | None:
    try:
        archive = ZipFile(BytesIO(data))
    except (BadZipFile, ValueError, NotImplementedError):
        # The reader of workbooks names the damage.
        return None
    members = {
        PurePosixPath(member.filename.replace("\\", "/").lower()): member
        for member in archive.infolist()
        # A Mac adds a hidden twin of each file.
        if not re.search(r"(^|[/\\])(__MACOSX|\._)", member.filename)
    }
    suffix = next((each for each in _FORMATS if any(path.suffix == each for path in members)), None)
    if suffix is None or PurePosixPath("xl/workbook.xml") in members:
        return None
    paths = [path for path in members if path.suffix == suffix]
    _check_layers(len(paths))
    if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise BadFile(
            message(
                "archive_too_large",
                "the archive unpacks to more than {most} MB; split it",
                most=MAX_UNPACKED_BYTES // MEGABYTE,
            )
        )

    def unpacked(path: PurePosixPath) -> bytes:
        try:
            # A member is never read past the size that it states.
            with archive.open(members[path]) as file:
                return file.read(members[path].file_size)
        except (BadZipFile, zlib.error, OSError, RuntimeError, EOFError, ValueError) as error:
            raise damaged(error) from None

    layers = Layers(_FORMATS[suffix])
    found: dict[str, list[Feature]] = {}
    for path in paths:
        if suffix == ".shp":
            parts = {
                each: unpacked(own) for each in _SIDE_FILES if (own := path.with_suffix(each)) in members
            }
            name = PurePosixPath(members[path].filename.replace("\\", "/")).stem
            own_layers = {name: _read_shapefile(parts, encoding, layers, convert)}
        elif suffix == ".gpkg":
            own_layers = _read_geopackage(unpacked(path), layers, convert)
        else:
            check_size(members[path].file_size)
            own_layers = read_kml(unpacked(path), encoding)
        for name, features in own_layers.items():
            found.setdefault(name, []).extend(features)
        check_count(sum(map(len, found.values())))
    layers.add(found)
    return layers


def _check_layers(count: int) -> None:
    if count > MAX_SHEETS:
        raise BadFile(
            message(
                "too_many_layers",
                "the file has more than {most} layers; keep the one with the areas",
                most=MAX_SHEETS,
            )
        )


def _incomplete(suffix: str) -> BadFile:
    return BadFile(
        message(
            "shapefile_incomplete",
            "the Shapefile lacks its {suffix} file; "
            "send the .shp, .shx, .dbf and .prj files in one ZIP archive",
            suffix=suffix,
        )
    )


def _read_shapefile(
    parts: dict[str, bytes], encoding: str | None, layers: Layers, convert: bool
) -> list[Feature]:
    for suffix in ".dbf", ".shx":
        if suffix not in parts:
            raise _incomplete(suffix)
    # A header of 100 bytes, which holds the file's length in words, and then 8 bytes of index for each shape.
    shapes, table = parts[".shp"], parts[".dbf"]
    if not shapes.startswith(_SHAPES) or len(shapes) < 2 * int.from_bytes(shapes[24:28]):
        raise damaged(".shp")
    count, start, width = (int.from_bytes(table[at:end], "little") for at, end in ((4, 8), (8, 10), (10, 12)))
    check_count(count)
    if len(table) < start + count * width or count != (len(parts[".shx"]) - 100) // 8:
        raise damaged(".dbf")
    if encoding:
        decode(b"", encoding)
    elif ".cpg" not in parts and not table[start:].isascii() and _is_utf8(table[start:]):
        encoding = "utf-8"
    packed = BytesIO()
    with ZipFile(packed, "w") as archive:
        for suffix, content in parts.items():
            archive.writestr(f"layer{suffix}", content)
    return read_layer(packed.getvalue(), layers.notes, convert=convert, encoding=encoding)


def _is_utf8(data: bytes) -> bool:
    return "\ufffd" not in data.decode("utf-8", "replace")


def _read_geopackage(data: bytes, layers: Layers, convert: bool) -> dict[str, list[Feature]]:
    # Marks it as having no write-ahead log, which a file in memory cannot have.
    data = data[:18] + b"\1\1" + data[20:]
    try:
        with closing(sqlite3.connect(":memory:")) as database:
            database.deserialize(data)
            # A view or a virtual table is a program, which could run for ever or open another file.
            programs = (
                "SELECT name FROM sqlite_master WHERE type IN ('table', 'view') AND coalesce(rootpage, 0) = 0"
            )
            unread = {str(name).lower() for (name,) in database.execute(programs)}
            if own := [name for name in unread if name.startswith("gpkg_")]:
                raise damaged(own[0])
            listed = "SELECT table_name, data_type FROM gpkg_contents WHERE data_type IN (?, ?)"
            rows = database.execute(listed, ("features", "attributes")).fetchmany(MAX_SHEETS + 1)
    except sqlite3.Error as error:
        raise damaged(error) from None
    _check_layers(len(rows))
    names, drawn = [str(name) for name, _ in rows], {name for name, kind in rows if kind == "features"}
    found: dict[str, list[Feature]] = {}
    for name in names:
        if name.lower() in unread or (drawn and name not in drawn):
            layers.notes.append(message("layer_not_read", "The layer {name} is not read", name=quoted(name)))
        else:
            found[name] = read_layer(data, layers.notes, convert=convert, layer=name, with_ids=True)
            check_count(sum(map(len, found.values())))
    return found
